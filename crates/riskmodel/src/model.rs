use lmcore::Surrogate;
use rayon::prelude::*;
use tables::{Classes, ReadOptions, Table};

use crate::error::Placed;
use crate::kinds::{Bound, Kind};
use crate::model_file::{Roles, TrainingRecord};
use crate::options::verbatim;
use crate::{ModelKind, Monitor, Result};

/// A fitted model, with all that it needs to score a table's raw columns.
///
/// [`fit`](crate::fit) makes one, and [`RiskModel::load`] reads one that `lmc fit` saved.
#[derive(Debug, Clone)]
pub struct RiskModel {
    pub(crate) labels: Classes,
    pub(crate) roles: Roles,
    pub(crate) training: TrainingRecord,
    pub(crate) kind: Kind,
}

impl RiskModel {
    /// The outcome whose risk it tells.
    pub fn labels(&self) -> &Classes {
        &self.labels
    }

    /// The kind of its score.
    pub fn kind(&self) -> ModelKind {
        match self.kind {
            Kind::Linear(_) => ModelKind::Linear,
            Kind::Additive(_) => ModelKind::Additive,
            Kind::Blend(_) => ModelKind::Blend,
        }
    }

    /// Its loss, its cuts, and the thresholds that turn a score into a group.
    pub fn surrogate(&self) -> &Surrogate {
        self.kind.scorer().surrogate()
    }

    /// The columns that a table must have to be scored.
    pub fn columns(&self) -> Vec<&str> {
        self.kind.scorer().columns()
    }

    /// The column that named the training rows, if one did.
    pub fn id_column(&self) -> Option<&str> {
        self.roles.id.as_deref()
    }

    /// How to read a table for this model, so that ids and subjects stay as they are written.
    pub fn read_options(&self) -> ReadOptions {
        verbatim([&self.roles.id, &self.roles.subject])
    }
}

/// The scores of these rows of `table`, in order.
pub(crate) fn scores(
    bound: &dyn Bound,
    table: &Table,
    rows: &[usize],
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let chunks = rows.par_chunks(bound.chunk()).map(|rows| {
        monitor.check_cancelled()?;
        let first = rows[0] + 1;
        bound.scores(rows).at(format_args!("{}: in the data rows from {first} on", table.source()))
    });
    Ok(chunks.collect::<Result<Vec<_>>>()?.concat())
}

/// In hexadecimal. It tells a model its own training rows.
pub(crate) fn fingerprint(bound: &dyn Bound, rows: &[usize]) -> String {
    let hashes = rows.par_chunks(bound.chunk()).map(|rows| bound.fingerprint(rows));
    format!("{:x}", hashes.reduce(|| 0, u64::wrapping_add))
}
