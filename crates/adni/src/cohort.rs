//! From any source to one row per subject, with a diagnosis.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;

use anyhow::Result;
use tables::{Features, Table, same_value};

use crate::loader::{Selection, Source};

pub(crate) struct Cohort {
    pub table: Table,
    pub subjects: Vec<Subject>,
    pub selection: Selection,
    pub synthetic: bool,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
    not_features: Vec<String>,
    categorical: Vec<String>,
}

pub(crate) struct Subject {
    pub row: usize,
    pub id: String,
    /// Its place among the config's diagnoses.
    pub diagnosis: usize,
}

impl Cohort {
    pub fn select(source: Source, diagnoses: &[String]) -> Result<Self> {
        let Source { table, layout, selection: made, synthetic, inputs } = source;
        let id = layout.id.iter().find_map(|name| table.find(name));
        if id.is_none() && !layout.id.is_empty() {
            runkit::warn(format!(
                "{}: no id column among {:?}, so subjects are numbered by row",
                table.source(),
                layout.id
            ));
        }
        let name =
            |row: usize| id.and_then(|id| id.text(row)).map_or((row + 1).to_string(), String::from);
        let ids = layout.id.iter().filter(|name| table.find(name).is_some());
        let not_features = Vec::from_iter(
            ids.chain([&layout.group]).chain(&layout.drop).chain(layout.only.keys()).cloned(),
        );

        let mut rows = Vec::from_iter(0..table.row_count());
        let mut selection = Selection::of("rows in the table", rows.len());
        for (column, wanted) in &layout.only {
            let cells = table.column(column)?;
            selection.keep(&mut rows, format!("with {column} = {wanted}"), |&row| {
                let matches = cells.text(row).is_some_and(|text| same_value(&text, wanted));
                (!matches).then(|| (name(row), format!("no row with {column} = {wanted}")))
            });
        }
        let group = table.column(&layout.group)?;
        selection.keep(&mut rows, format!("with a value for {}", group.name()), |&row| {
            group.is_missing(row).then(|| (name(row), "no diagnosis".into()))
        });
        let value = |row: usize| group.text(row).unwrap_or_default();
        let diagnosis = |row: usize| {
            let labels =
                |name| [name].into_iter().chain(layout.labels.get(name).into_iter().flatten());
            diagnoses
                .iter()
                .position(|name| labels(name).any(|label| same_value(label, &value(row))))
        };
        let unknown = Vec::from_iter(
            rows.iter().filter(|&&row| diagnosis(row).is_none()).map(|&row| value(row)),
        );
        if !unknown.is_empty() {
            let values = Vec::from_iter(BTreeSet::from_iter(&unknown).into_iter().take(12));
            runkit::warn(format!(
                "{}: dropped {} of the rows, whose {} is not among the config's diagnoses: {values:?}",
                table.source(),
                unknown.len(),
                group.name()
            ));
            selection.keep(&mut rows, "with one of the config's diagnoses", |&row| {
                diagnosis(row)
                    .is_none()
                    .then(|| (name(row), format!("the diagnosis {} is not analysed", value(row))))
            });
        }
        let unmeasured = unmeasured(&features(&table, &not_features, &layout.categorical)?, &rows);
        if made.is_none() && !unmeasured.is_empty() {
            selection.keep(&mut rows, "with at least half of the measurements", |row| {
                unmeasured
                    .contains(row)
                    .then(|| (name(*row), "no scan: most measurements are missing".into()))
            });
        }

        let mut seen = HashSet::new();
        if let Some(id) = id
            && let Some(&row) =
                rows.iter().find(|&&row| !id.is_missing(row) && !seen.insert(name(row)))
        {
            let problem = format!(
                "{:?} has an earlier row; keep one row per subject, for instance with `only`",
                name(row)
            );
            return Err(table.error_at(row, id, problem).into());
        }
        let subjects = rows
            .iter()
            .filter_map(|&row| Some(Subject { row, id: name(row), diagnosis: diagnosis(row)? }));
        let subjects = Vec::from_iter(subjects);
        // A subject with several rows is excluded only if none is left, and for the last of its reasons.
        let mut reasons = BTreeMap::from_iter(selection.excluded);
        subjects.iter().for_each(|subject| drop(reasons.remove(&subject.id)));
        selection.excluded = reasons.into_iter().collect();
        for end in [0, diagnoses.len() - 1] {
            if !subjects.iter().any(|subject| subject.diagnosis == end) {
                return Err(table
                    .error(format!(
                        "no subject has the diagnosis {:?}; check `diagnoses` and `labels`",
                        diagnoses[end]
                    ))
                    .into());
            }
        }
        let selection = made.unwrap_or(selection);
        Ok(Self {
            table,
            subjects,
            selection,
            synthetic,
            inputs,
            not_features,
            categorical: layout.categorical,
        })
    }

    pub fn features(&self) -> Result<Features<'_>> {
        features(&self.table, &self.not_features, &self.categorical)
    }
}

fn features<'t>(
    table: &'t Table,
    excluded: &[String],
    categorical: &[String],
) -> Result<Features<'t>> {
    let [excluded, categorical] =
        [excluded, categorical].map(|names| Vec::from_iter(names.iter().map(String::as_str)));
    Ok(Features::select(table, &excluded, &categorical)?)
}

/// The rows that lack most of the numbers that others have, and so would be scored on medians.
fn unmeasured(features: &Features<'_>, rows: &[usize]) -> HashSet<usize> {
    let numeric = features.columns().enumerate().filter(|(_, (_, is_categorical))| !is_categorical);
    let mut columns = Vec::from_iter(numeric.map(|(place, _)| features.values(place, rows)));
    columns.retain(|values| values.iter().any(|value| !value.is_nan()));
    let lacks_most =
        |&k: &usize| 2 * columns.iter().filter(|values| values[k].is_nan()).count() > columns.len();
    (0..rows.len()).filter(lacks_most).map(|k| rows[k]).collect()
}
