use lmcore::Surrogate;
use tables::Table;

use crate::model::scores;
use crate::{Monitor, Result, RiskModel};

/// What a model says of one row.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// Higher means more risk. Everything else here follows from it.
    pub score: f64,
    /// From 0 to the number of cuts.
    pub group: usize,
    /// The group promises a risk above this,
    pub p_low: f64,
    /// and up to this.
    pub p_high: f64,
    /// Of the positive label, if the model estimates one.
    pub probability: Option<f64>,
}

impl Prediction {
    fn new(surrogate: &Surrogate, score: f64) -> Self {
        let group = surrogate.group(score);
        let (p_low, p_high) = surrogate.cuts().interval(group);
        Self { score, group, p_low, p_high, probability: surrogate.probability(score) }
    }
}

impl RiskModel {
    /// A prediction for each of the table's rows, in order. Columns are matched by name.
    pub fn predict(&self, table: &Table, monitor: &Monitor) -> Result<Vec<Prediction>> {
        monitor.warn_of(table, table.notes());
        let bound = self.kind.scorer().bind(table)?;
        let rows = Vec::from_iter(0..table.row_count());
        monitor.warn_of(table, bound.notes(&rows));
        let scores = scores(&*bound, table, &rows, monitor)?;
        let surrogate = self.surrogate();
        Ok(scores.into_iter().map(|score| Prediction::new(surrogate, score)).collect())
    }
}
