//! SPSS's .sav and .zsav, through ambers.

use std::io::BufReader;

use ambers::{MissingSpec, Value};

use super::assembler::Assembler;
use super::batch::Batch;
use super::guard::damaged;
use super::labelled::with_labels;
use super::source::Source;
use crate::limits::check_shape;
use crate::{Column, Result};

const BATCH_ROWS: usize = 1_024;

pub(super) fn read(source: &Source, assembler: &mut Assembler<'_>) -> Result<()> {
    let failed = |cause: &dyn std::fmt::Display| damaged(&source.name, "an SPSS file", cause);
    let scanner = ambers::scan_sav_from_reader(BufReader::new(source.rewound()?), BATCH_ROWS);
    let mut scanner = scanner.map_err(|cause| failed(&cause))?;
    let metadata = scanner.metadata().clone();
    let names = &metadata.variable_names;
    let promised = metadata.number_rows.and_then(|rows| usize::try_from(rows).ok());
    assembler.expect(promised.unwrap_or(0), names.len())?;
    let mut columns = Vec::from_iter(names.iter().map(|name| assembler.options.column(name)));
    let mut rows = 0;
    while let Some(records) = scanner.next_batch().map_err(|cause| failed(&cause))? {
        rows += records.num_rows();
        check_shape(rows, names.len()).map_err(|problem| source.error(problem))?;
        for (column, array) in columns.iter_mut().zip(records.columns()) {
            super::arrow::fill(column, array).map_err(|cause| failed(&cause))?;
        }
    }
    if promised.is_some_and(|promised| rows < promised) {
        return Err(failed(&"it is cut short"));
    }
    let columns = columns.into_iter().zip(names).map(|(mut column, name)| {
        if let Some(codes) = metadata.variable_missing_values.get(name) {
            let keeps = |row| !codes.iter().any(|code| is_coded(&column, row, code));
            let evidence = column.evidence.clone();
            column = column.keeping(rows, keeps);
            column.evidence = evidence;
        }
        let labels = metadata.variable_value_labels.get(name);
        with_labels(column, |value| Some(labels?.get(&Value::Numeric(value))?.as_str()))
    });
    assembler.push(Batch::of(columns.collect()))
}

/// Whether a cell is one that the file declares to be missing.
fn is_coded(column: &Column, row: usize, code: &MissingSpec) -> bool {
    match code {
        MissingSpec::Value(value) => column.numbers[row] == *value,
        MissingSpec::Range { lo, hi } => (*lo..=*hi).contains(&column.numbers[row]),
        MissingSpec::StringValue(code) => {
            column.text(row).is_some_and(|text| crate::same_value(&text, code))
        }
    }
}
