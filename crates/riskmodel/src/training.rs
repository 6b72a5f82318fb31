//! The part of a table that `fit`, `compare` and `path` learn from.

use std::fmt;

use tables::{Classes, Features, Table};

use crate::cases::{Case, WeightedRows};
use crate::directions::Directions;
use crate::study::Study;
use crate::{Monitor, Options, Result};

pub(crate) struct TrainingData<'t> {
    table: &'t Table,
    pub classes: Classes,
    features: Features<'t>,
    cases: Vec<Case>,
    standardize: bool,
    pub directions: Directions,
}

/// The rows, columns and labels that were used.
#[derive(Debug, Clone)]
pub(crate) struct Usage {
    table_rows: usize,
    rows: usize,
    positives: usize,
    columns: usize,
    features: Option<usize>,
    classes: Classes,
}

impl<'t> TrainingData<'t> {
    pub fn new(table: &'t Table, options: &Options, monitor: &Monitor) -> Result<Self> {
        monitor.warn_of(table, table.notes());
        let weighted = WeightedRows::new(table, options.weights.as_deref(), monitor)?;
        let positive = options.positive.as_deref();
        let classes = Classes::find(table, &options.label, positive, &weighted.rows)?;
        let cases = weighted.cases(&classes, options.subject.as_deref(), monitor)?;

        let roles = [&options.id, &options.weights, &options.subject].into_iter().flatten();
        let mut excluded = column_list(table, &options.drop);
        excluded.extend(roles.chain([&options.label]).map(String::as_str));
        let categorical = column_list(table, &options.categorical);
        let features = Features::select(table, &excluded, &categorical)?;
        monitor.warn_of(table, features.notes());
        let directions = Directions::new(&options.monotone, table, &features)?;
        Ok(Self { table, classes, features, cases, standardize: options.standardize, directions })
    }

    pub fn study(&self) -> Study<'_> {
        let mut study =
            Study::new(self.table, &self.features, self.cases.clone(), self.standardize);
        study.directions = self.directions.clone();
        study
    }

    pub fn usage(&self, (columns, features): (usize, Option<usize>)) -> Usage {
        Usage {
            table_rows: self.table.row_count(),
            rows: self.cases.len(),
            positives: self.cases.iter().filter(|case| case.positive).count(),
            columns,
            features,
            classes: self.classes.clone(),
        }
    }
}

/// `a,b` means two columns, unless one has that very name.
fn column_list<'a>(table: &Table, words: &'a [String]) -> Vec<&'a str> {
    let names = |word: &'a String| {
        word.splitn(if table.find(word).is_some() { 1 } else { usize::MAX }, ',')
    };
    words.iter().flat_map(names).collect()
}

impl fmt::Display for Usage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { table_rows, rows, positives, columns, features, classes } = self;
        let features = features.map_or(String::new(), |count| format!(" as {count} features"));
        writeln!(formatter, "Used {rows} of {table_rows} rows, and {columns} columns{features}.")?;
        writeln!(
            formatter,
            "Positive label: {} = {:?} in {positives} rows, against {:?} in {}.",
            classes.column.escape_debug(),
            classes.positive,
            classes.negative,
            rows - positives,
        )
    }
}
