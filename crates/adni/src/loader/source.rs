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
    pub steps: Option<Vec<Step>>,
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

pub(crate) fn read_table(path: &Path, options: &ReadOptions) -> Result<Table> {
    let table = Table::read(path, options)?;
    table.notes().iter().for_each(|note| runkit::warn(format!("{}: {note}", table.source())));
    Ok(table)
}
