//! What every loader gives: a table, how it is laid out, and where it came from.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;
use tables::{ReadOptions, Table};

use crate::config::TableConfig;

/// The id and diagnosis columns of a table that is made here rather than read.
pub(crate) const ID: &str = "id";
pub(crate) const GROUP: &str = "diagnosis";

pub(crate) struct Source {
    pub table: Table,
    pub layout: TableConfig,
    /// The selection that made the table, if a loader made it.
    pub selection: Option<Selection>,
    pub synthetic: bool,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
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

/// Who was left out at each step, and why.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    pub steps: Vec<Step>,
    /// Each subject's id and reason.
    pub excluded: Vec<(String, String)>,
    /// Subjects whose diagnosis at screening is not that at baseline, where both are known.
    pub disagreements: Option<usize>,
}

impl Selection {
    pub fn of(step: &str, count: usize) -> Self {
        Self { steps: vec![Step::new(step, count)], ..Self::default() }
    }

    /// Drops those for whom `fault` gives an id and a reason, and counts the rest as a step.
    pub fn keep<T>(
        &mut self,
        members: &mut Vec<T>,
        step: impl Into<String>,
        fault: impl Fn(&T) -> Option<(String, String)>,
    ) {
        members
            .retain(|member| fault(member).map(|excluded| self.excluded.push(excluded)).is_none());
        self.steps.push(Step::new(step, members.len()));
    }
}

pub(crate) fn read_table(path: &Path, options: &ReadOptions) -> Result<Table> {
    let table = Table::read(path, options)?;
    table.notes().iter().for_each(|note| runkit::warn(format!("{}: {note}", table.source())));
    Ok(table)
}
