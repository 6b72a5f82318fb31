//! SAS's .sas7bdat, through the sas7bdat crate.

use std::ops::ControlFlow;

use sas7bdat::{CellValue, Dataset};

use super::assembler::Assembler;
use super::batch::Batch;
use super::guard::damaged;
use super::labelled::time_text;
use super::source::Source;
use crate::dressed::{self, SECONDS_PER_DAY};
use crate::limits::check_shape;
use crate::{Column, Result};

pub(super) fn read(source: &Source, assembler: &mut Assembler<'_>) -> Result<()> {
    let failed = |cause: sas7bdat::Error| damaged(&source.name, "a SAS file", cause);
    let dataset = Dataset::from_bytes(source.whole()?).map_err(failed)?;
    let rows = dataset.metadata().row_count as usize;
    check_shape(rows, dataset.columns().len()).map_err(|problem| source.error(problem))?;
    let mut columns =
        Vec::from_iter(dataset.columns().iter().map(|one| assembler.options.column(&one.name)));
    let scan = dataset.visit_rows(|row| {
        columns.iter_mut().zip(row.iter()).for_each(|(column, value)| push(column, value));
        Ok(ControlFlow::Continue(()))
    });
    scan.map_err(failed)?;
    assembler.push(Batch::of(columns))
}

fn push(column: &mut Column, value: &CellValue<'_>) {
    match value {
        CellValue::Str(text) => column.push(text),
        CellValue::Bytes(bytes) => column.push(&String::from_utf8_lossy(bytes)),
        CellValue::Date(date) => {
            column.push(&time_text(f64::from(date.days_since_sas_epoch) * SECONDS_PER_DAY))
        }
        CellValue::DateTime(time) => column.push(&time_text(time.seconds_since_sas_epoch as f64)),
        CellValue::Time(time) => {
            column.push_number(dressed::span(time.seconds_since_midnight.into()))
        }
        CellValue::Int32(number) => column.push_number(f64::from(*number)),
        CellValue::Int64(number) => column.push_number(*number as f64),
        CellValue::Float64(number) => column.push_number(*number),
        CellValue::Null => column.push(""),
    }
}
