//! From any source to one row per subject, with a diagnosis.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use anyhow::Result;
use tables::{Features, Table, same_value};

use crate::loader::{Source, Step};

pub(crate) struct Cohort {
    pub table: Table,
    pub subjects: Vec<Subject>,
    pub steps: Vec<Step>,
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
        let Source { table, layout, steps: loader_steps, synthetic, inputs } = source;
        let mut rows = Vec::from_iter(0..table.row_count());
        let mut steps = vec![Step::new("rows in the table", rows.len())];
        for (name, wanted) in &layout.only {
            let column = table.column(name)?;
            rows.retain(|&row| column.text(row).is_some_and(|text| same_value(&text, wanted)));
            steps.push(Step::new(format!("with {name} = {wanted}"), rows.len()));
        }
        let group = table.column(&layout.group)?;
        rows.retain(|&row| group.text(row).is_some());
        steps.push(Step::new(format!("with a value for {}", group.name()), rows.len()));

        let id = layout.id.iter().find_map(|name| table.find(name));
        if id.is_none() && !layout.id.is_empty() {
            runkit::warn(format!(
                "{}: no id column among {:?}, so subjects are numbered by row",
                table.source(),
                layout.id
            ));
        }
        let (mut subjects, mut unknown, mut ids) = (Vec::new(), BTreeSet::new(), HashSet::new());
        for &row in &rows {
            let value = group.text(row).unwrap_or_default();
            let stands_for = |name: &String| {
                [name]
                    .into_iter()
                    .chain(layout.labels.get(name).into_iter().flatten())
                    .any(|label| same_value(label, &value))
            };
            let Some(diagnosis) = diagnoses.iter().position(stands_for) else {
                unknown.insert(value.into_owned());
                continue;
            };
            let name = id.and_then(|id| id.text(row)).map(String::from);
            if let Some((id, name)) =
                id.zip(name.clone()).filter(|(_, name)| !ids.insert(name.clone()))
            {
                return Err(table.error_at(row, id, format!("{name:?} has an earlier row; keep one row per subject, for instance with `only`")).into());
            }
            subjects.push(Subject {
                row,
                id: name.unwrap_or_else(|| (row + 1).to_string()),
                diagnosis,
            });
        }
        if !unknown.is_empty() {
            let (count, values) =
                (rows.len() - subjects.len(), Vec::from_iter(unknown.iter().take(12)));
            runkit::warn(format!(
                "{}: dropped {count} of the rows, whose {} is not among the config's diagnoses: {values:?}",
                table.source(),
                group.name()
            ));
            steps.push(Step::new("with one of the config's diagnoses", subjects.len()));
        }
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
        let ids = layout.id.iter().filter(|name| table.find(name).is_some());
        let not_features = ids
            .chain([&layout.group])
            .chain(&layout.drop)
            .chain(layout.only.keys())
            .cloned()
            .collect();
        Ok(Self {
            table,
            subjects,
            steps: loader_steps.unwrap_or(steps),
            synthetic,
            inputs,
            not_features,
            categorical: layout.categorical,
        })
    }

    pub fn features(&self) -> Result<Features<'_>> {
        let [excluded, categorical] = [&self.not_features, &self.categorical]
            .map(|names| Vec::from_iter(names.iter().map(String::as_str)));
        Ok(Features::select(&self.table, &excluded, &categorical)?)
    }
}
