//! From any source to one row per subject, with a diagnosis.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use serde::Serialize;
use tables::{Features, ReadOptions, Table, same_value};

use crate::config::{Config, Data, TableConfig};
use crate::{adnimerge, synthetic};

/// The id and diagnosis columns of a table that is made here rather than read.
pub(crate) const ID: &str = "id";
pub(crate) const GROUP: &str = "diagnosis";

const ADNI_ACCESS: &str =
    "ADNI's data may not be redistributed: apply for access at https://adni.loni.usc.edu.";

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

/// How many were left after one step of the selection.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Step {
    pub step: String,
    pub kept: usize,
}

impl Step {
    pub fn new(step: impl Into<String>, kept: usize) -> Self {
        Self { step: step.into(), kept }
    }
}

pub(crate) fn read_table(path: &Path, options: &ReadOptions) -> Result<Table> {
    let table = Table::read(path, options)?;
    table.notes().iter().for_each(|note| runkit::warn(format!("{}: {note}", table.source())));
    Ok(table)
}

fn choose_file<'a>(
    flag: Option<&'a Path>,
    configured: Option<&'a Path>,
    access: Option<&str>,
) -> Result<&'a Path> {
    let Some(path) = flag.or(configured) else {
        bail!(
            "this analysis needs its table: give it with --data FILE.\n{}\n\
             These run without: configs/alzheimer-csf.toml (real, open data) and configs/adni-synthetic.toml.",
            access.unwrap_or(ADNI_ACCESS)
        );
    };
    Ok(path)
}

impl Cohort {
    pub fn load(config: &Config, data: Option<&Path>) -> Result<Self> {
        let made = |categorical: &[String]| TableConfig {
            group: GROUP.into(),
            id: vec![ID.into()],
            categorical: categorical.to_vec(),
            ..TableConfig::default()
        };
        match &config.data {
            Data::Table(layout) => {
                let path = choose_file(data, layout.file.as_deref(), layout.access.as_deref())?;
                let mut options = ReadOptions::default();
                (options.verbatim, options.sheet) = (layout.id.clone(), layout.sheet.clone());
                let cohort = Self::select(read_table(path, &options)?, layout, &config.diagnoses)?;
                Ok(Self { inputs: vec![path.into()], ..cohort })
            }
            Data::Adnimerge(settings) => {
                let path = choose_file(data, settings.file.as_deref(), None)?;
                let (table, steps) = adnimerge::load(path, settings)?;
                let inputs = [path]
                    .into_iter()
                    .chain(settings.freesurfer_file())
                    .map(PathBuf::from)
                    .collect();
                Ok(Self {
                    steps,
                    inputs,
                    ..Self::select(table, &made(&settings.categorical), &config.diagnoses)?
                })
            }
            Data::Synthetic(settings) => {
                ensure!(
                    data.is_none(),
                    "this config makes synthetic data, so it takes no --data; use configs/adni.toml"
                );
                let table = synthetic::table(settings, &config.diagnoses, config.seed)?;
                let steps = vec![Step::new("synthetic subjects", table.row_count())];
                Ok(Self {
                    steps,
                    synthetic: true,
                    ..Self::select(table, &made(&[]), &config.diagnoses)?
                })
            }
        }
    }

    fn select(table: Table, layout: &TableConfig, diagnoses: &[String]) -> Result<Self> {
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
            steps,
            synthetic: false,
            inputs: Vec::new(),
            not_features,
            categorical: layout.categorical.clone(),
        })
    }

    pub fn features(&self) -> Result<Features<'_>> {
        let [excluded, categorical] = [&self.not_features, &self.categorical]
            .map(|names| Vec::from_iter(names.iter().map(String::as_str)));
        Ok(Features::select(&self.table, &excluded, &categorical)?)
    }
}
