use tables::{Table, Tally};

use super::RiskModel;
use super::guarantee::Rule;
use crate::kinds::{Bound, scores};
use crate::{Monitor, Result};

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
    /// If the model has a guaranteed rule for that.
    pub ruled_out: Option<bool>,
    /// The same.
    pub ruled_in: Option<bool>,
}

impl Prediction {
    pub(crate) fn new(model: &RiskModel, score: f64) -> Self {
        let surrogate = model.surrogate();
        let covers = |rule: &Option<Rule>| rule.as_ref().map(|rule| rule.covers(score));
        let group = surrogate.group(score);
        let (p_low, p_high) = surrogate.cuts().interval(group);
        Self {
            score,
            group,
            p_low,
            p_high,
            probability: surrogate.probability(score),
            ruled_out: covers(&model.guarantee.rule_out),
            ruled_in: covers(&model.guarantee.rule_in),
        }
    }
}

impl RiskModel {
    /// A prediction for each of the table's rows, in order. Columns are matched by name.
    pub fn predict(&self, table: &Table, monitor: &Monitor) -> Result<Vec<Prediction>> {
        let mut scoring = self.scoring(monitor);
        let predictions = scoring.predict(table)?;
        scoring.finish();
        Ok(predictions)
    }

    /// For a table that comes in parts, as from [`Table::read_parts`].
    pub fn scoring<'a>(&'a self, monitor: &'a Monitor) -> Scoring<'a> {
        Scoring { model: self, monitor, tally: Tally::default(), source: String::new() }
    }
}

/// Scores a table part by part, and warns once of all that was odd in it.
#[derive(Debug)]
pub struct Scoring<'a> {
    pub(crate) model: &'a RiskModel,
    pub(crate) monitor: &'a Monitor,
    tally: Tally,
    source: String,
}

impl Scoring<'_> {
    /// A prediction for each of the part's rows, in order.
    pub fn predict(&mut self, part: &Table) -> Result<Vec<Prediction>> {
        let (model, monitor) = (self.model, self.monitor);
        let scores =
            self.with_bound(part, |bound, table, rows| scores(bound, table, rows, monitor))?;
        Ok(scores.into_iter().map(|score| Prediction::new(model, score)).collect())
    }

    pub(crate) fn with_bound<T>(
        &mut self,
        part: &Table,
        job: impl FnOnce(&dyn Bound, &Table, &[usize]) -> Result<T>,
    ) -> Result<T> {
        let table = self.model.interpret(part, self.monitor)?;
        let bound = self.model.kind.scorer().bind(&table)?;
        let rows = Vec::from_iter(0..table.row_count());
        self.tally.merge(self.model.tally(&*bound, &table, &rows));
        self.source = table.source().into();
        job(&*bound, &table, &rows)
    }

    /// Gives the warnings, with their counts over all parts.
    pub fn finish(self) {
        for sentence in self.tally.sentences() {
            self.monitor.warn(format!("{}: {sentence}", self.source));
        }
    }
}
