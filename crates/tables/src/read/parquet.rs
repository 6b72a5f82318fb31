//! Parquet, through polars.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use polars::prelude::{self as pl, DataType, ParquetReader, PolarsError, PolarsResult, SerReader};

use super::{ReadOptions, Source};
use crate::limits::check_shape;
use crate::{Column, Error, Result, Table, decimals};

/// pandas stores a frame's row names under this.
const ROW_NAMES: &str = "__index_level_0__";

pub(super) fn read(mut source: Source, options: &ReadOptions) -> Result<Table> {
    let bytes = source.start(u64::MAX)?;
    // Polars panics on some damaged files.
    let decoded = catch_unwind(AssertUnwindSafe(|| decode(bytes, options)))
        .unwrap_or_else(|_| Err(PolarsError::ComputeError("it is damaged".into())));
    let mut columns = decoded
        .map_err(|error| Error::at(&source.name, format!("cannot read it as Parquet: {error}")))?;
    decimals::settle(&mut columns, false);
    let count = columns.len();
    columns.retain(|column| column.name() != ROW_NAMES || column.is_verbatim());
    let mut table = Table::new(source.name, columns)?;
    if table.columns().len() < count {
        table.notes.push("dropped the pandas index as row names".into());
    }
    Ok(table)
}

fn decode(bytes: Vec<u8>, options: &ReadOptions) -> PolarsResult<Vec<Column>> {
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    check_shape(reader.num_rows()?, reader.schema()?.len())
        .map_err(|problem| PolarsError::ComputeError(problem.into()))?;
    reader.finish()?.into_columns().into_iter().map(|column| convert(&column, options)).collect()
}

fn convert(source: &pl::Column, options: &ReadOptions) -> PolarsResult<Column> {
    let name = crate::cell::trim(source.name());
    let verbatim = options.is_verbatim(name);
    if (source.dtype().is_primitive_numeric() || source.dtype().is_decimal()) && !verbatim {
        let numbers = source.cast(&DataType::Float64)?;
        let mut values = Vec::with_capacity(source.len());
        for chunk in numbers.f64()?.downcast_iter() {
            values.extend(chunk.iter().map(|value| value.copied().unwrap_or(f64::NAN)));
        }
        return Ok(Column::from_numbers(name, values));
    }
    let unfit = |_| {
        PolarsError::ComputeError(
            format!("column {name:?} holds {}, not numbers or text; remove it", source.dtype())
                .into(),
        )
    };
    let mut column = Column::empty(name.into(), verbatim);
    for text in source.cast(&DataType::String).map_err(unfit)?.str()?.iter() {
        column.push(text.unwrap_or_default());
    }
    Ok(column)
}
