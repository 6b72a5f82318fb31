//! A polars data frame as a table.

use polars::prelude::{DataFrame, DataType, PolarsResult, Series};

use super::options::ReadOptions;
use crate::parse::floats::shortest_decimal;
use crate::parse::notation;
use crate::table::column::Role;
use crate::{Column, Error, Result, Table};

const SOURCE: &str = "the data frame";

impl Table {
    /// The frame's columns, read as the same table would be from a Parquet file.
    ///
    /// Of the options, `verbatim` and `missing` apply.
    pub fn from_frame(frame: &DataFrame, options: &ReadOptions) -> Result<Self> {
        let columns = frame.columns().iter().map(|given| {
            let mut column = options.column(given.name());
            fill(&mut column, given.as_materialized_series()).map_err(|cause| {
                Error::at(SOURCE, format!("column {:?}: {cause}", given.name()))
            })?;
            Ok(column)
        });
        let mut columns = columns.collect::<Result<Vec<_>>>()?;
        notation::settle(&mut columns, None, options.notation);
        let mut table = Self::new(SOURCE, columns)?;
        table.blank_codes(&options.missing);
        Ok(table)
    }
}

fn fill(column: &mut Column, series: &Series) -> PolarsResult<()> {
    match series.dtype() {
        kind if kind.is_nested() => {
            column.role = Role::Unreadable("lists");
            (0..series.len()).for_each(|_| column.push_number(f64::NAN));
        }
        DataType::Float32 if !column.is_verbatim() => {
            let cells = series.f32()?.iter();
            cells.for_each(|cell| column.push_number(cell.map_or(f64::NAN, shortest_decimal)));
        }
        kind if kind.is_primitive_numeric() && !column.is_verbatim() => {
            let numbers = series.cast(&DataType::Float64)?;
            numbers.f64()?.iter().for_each(|cell| column.push_number(cell.unwrap_or(f64::NAN)));
        }
        kind => {
            if kind.is_categorical() || kind.is_enum() {
                column.role = Role::Categories;
            }
            if let DataType::Enum(categories, _) = kind {
                column.order = categories.categories().values_iter().map(String::from).collect();
            }
            let texts = series.cast(&DataType::String)?;
            texts.str()?.iter().for_each(|text| column.push(text.unwrap_or_default()));
        }
    }
    Ok(())
}
