//! From a file and column names to labelled cases.

use anyhow::Result;
use riskmodel::study::{Case, Study};
use tables::{Classes, Features, ReadOptions, Table};

use crate::arguments::{Source, Training};

pub(crate) fn warn_of<T: AsRef<str>>(table: &Table, notes: impl IntoIterator<Item = T>) {
    notes
        .into_iter()
        .for_each(|note| runkit::warn(format!("{}: {}", table.source(), note.as_ref())));
}

/// Reads a table, keeping the named columns exactly as written.
pub(crate) fn read(source: &Source, verbatim: &[&Option<String>]) -> Result<Table> {
    let mut options = ReadOptions::default();
    options.verbatim = verbatim.iter().copied().flatten().cloned().collect();
    options.sheet = source.sheet.clone();
    let table = Table::read(&source.data, &options)?;
    warn_of(&table, table.notes());
    Ok(table)
}

/// The rows that count: each with its weight, which is above 0.
pub(crate) fn weighted_rows(table: &Table, weights: Option<&str>) -> Result<Vec<(usize, f64)>> {
    let Some(name) = weights else {
        return Ok((0..table.row_count()).map(|row| (row, 1.0)).collect());
    };
    let column = table.column(name)?;
    let weights = table.numbers(column)?;
    if let Some(row) = weights.iter().position(|weight| weight.is_nan() || *weight < 0.0) {
        return Err(table
            .error_at(row, column, "a weight must be a number from 0 up; correct it")
            .into());
    }
    let rows = Vec::from_iter(weights.iter().copied().enumerate().filter(|row| row.1 > 0.0));
    if rows.is_empty() {
        return Err(table.error(format!("every weight in {name:?} is 0")).into());
    }
    if rows.len() < weights.len() {
        warn_of(
            table,
            [format!("dropped {} of the rows for a weight of 0", weights.len() - rows.len())],
        );
    }
    Ok(rows)
}

/// Those of `rows` that have a label.
pub(crate) fn cases(
    table: &Table,
    classes: &Classes,
    rows: &[(usize, f64)],
    subject: Option<&str>,
) -> Result<Vec<Case>> {
    let labels = classes.labels(table, &Vec::from_iter(rows.iter().map(|row| row.0)))?;
    let subjects =
        subject.map(|name| table.column(name)).transpose()?.map(|column| (column, column.ranks()));
    let mut cases = Vec::new();
    for (&(row, weight), positive) in
        rows.iter().zip(labels).filter_map(|(row, label)| Some((row, label?)))
    {
        if let Some((column, _)) =
            subjects.as_ref().filter(|(column, _)| column.text(row).is_none())
        {
            return Err(table.error_at(row, column, "the subject is missing; fill it in").into());
        }
        cases.push(Case {
            row,
            positive,
            weight,
            subject: subjects.as_ref().map(|(_, ranks)| ranks[row]),
        });
    }
    if cases.is_empty() {
        return Err(table.error(format!("no row has a label in {:?}", classes.column)).into());
    }
    if cases.len() < rows.len() {
        warn_of(
            table,
            [format!("dropped {} of the rows for a missing label", rows.len() - cases.len())],
        );
    }
    Ok(cases)
}

/// The table that `fit`, `compare` and `path` learn from.
pub(crate) struct TrainingData<'t> {
    pub table: &'t Table,
    pub classes: Classes,
    features: Features<'t>,
    cases: Vec<Case>,
    standardize: bool,
}

impl Training {
    pub fn read_table(&self) -> Result<Table> {
        read(&self.source, &[&self.id, &self.subject])
    }

    pub fn data<'t>(&self, table: &'t Table) -> Result<TrainingData<'t>> {
        let rows = weighted_rows(table, self.weights.as_deref())?;
        let classes = Classes::find(
            table,
            &self.label,
            self.positive.as_deref(),
            &Vec::from_iter(rows.iter().map(|row| row.0)),
        )?;
        let cases = cases(table, &classes, &rows, self.subject.as_deref())?;
        let mut excluded = column_list(table, &self.drop);
        excluded.extend(
            [&self.id, &self.weights, &self.subject]
                .into_iter()
                .flatten()
                .chain([&self.label])
                .map(String::as_str),
        );
        let features = Features::select(table, &excluded, &column_list(table, &self.categorical))?;
        warn_of(table, features.notes());
        Ok(TrainingData { table, classes, features, cases, standardize: !self.no_standardize })
    }
}

/// `a,b` means two columns, unless one has that very name.
fn column_list<'a>(table: &Table, words: &'a [String]) -> Vec<&'a str> {
    let names = |word: &'a String| {
        word.splitn(if table.find(word).is_some() { 1 } else { usize::MAX }, ',')
    };
    words.iter().flat_map(names).collect()
}

/// All cases, as the solver sees them.
pub(crate) struct Prepared<'a> {
    pub study: Study<'a>,
    pub preparation: tables::Preparation,
    pub sample: lmcore::Sample<'static>,
}

impl TrainingData<'_> {
    pub fn prepare(&self) -> Result<Prepared<'_>> {
        let study = Study::new(self.table, &self.features, self.cases.clone(), self.standardize);
        let (preparation, sample) = study.prepare()?;
        warn_of(self.table, preparation.note());
        warn_of(self.table, preparation.encoder(self.table)?.notes(&study.each(|case| case.row)));
        Ok(Prepared { study, preparation, sample })
    }

    /// The rows, columns and labels that are used.
    pub fn describe(&self, preparation: &tables::Preparation) -> String {
        let positives = self.cases.iter().filter(|case| case.positive).count();
        format!(
            "Used {} of {} rows, and {} columns as {} features.\nPositive label: {} = {:?} in {positives} rows, against {:?} in {}.\n",
            self.cases.len(),
            self.table.row_count(),
            preparation.column_names().len(),
            preparation.feature_count(),
            self.classes.column.escape_debug(),
            self.classes.positive,
            self.classes.negative,
            self.cases.len() - positives,
        )
    }
}
