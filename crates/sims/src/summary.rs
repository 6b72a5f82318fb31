//! Medians over the replications, and their bootstrap.

use anyhow::Result;
use rand::RngExt;
use readout::{interval_95, median, standard_deviation};
use serde::Serialize;

use crate::config::Plan;
use crate::random::{Purpose, stream};
use crate::replication::{CellResults, Outcome};

const RESAMPLES: usize = 2_000;
/// With fewer replications, a bootstrap of medians has too few values to give an interval.
pub(crate) const MIN_REPLICATIONS: usize = 10;

/// A row of `summary.csv`. The four measures are medians too.
#[derive(Debug, Serialize)]
pub(crate) struct Summary<'a> {
    pub setting: &'a str,
    pub dimension: usize,
    pub method: &'a str,
    pub median: f64,
    pub standard_error: Option<f64>,
    pub bayes: f64,
    pub training_rows: usize,
    cut_count: usize,
    replications: usize,
    pub excess_risk: Option<f64>,
    pub excess_surrogate_risk: Option<f64>,
    pub risk_bound: Option<f64>,
    pub score_distance: Option<f64>,
    /// The baseline's median less this one, and its paired 95% interval.
    gain: Option<f64>,
    gain_low: Option<f64>,
    gain_high: Option<f64>,
}

/// A statistic of the replications, and the same in each bootstrap resample.
#[derive(Debug, Clone)]
pub(crate) struct Estimate {
    pub value: f64,
    pub resampled: Vec<f64>,
}

impl Estimate {
    /// A method's median test loss. A cell's methods share their resamples, which pairs them.
    pub fn median_loss(plan: &Plan, results: &CellResults<'_>, method: usize) -> Self {
        let losses = Vec::from_iter(results.of_method(method).map(|outcome| outcome.test_loss));
        let mut rng = stream(plan.seed, results.cell, Purpose::Bootstrap);
        let mut resample = |_| {
            median(&Vec::from_iter(
                losses.iter().map(|_| losses[rng.random_range(0..losses.len())]),
            ))
        };
        Self { value: median(&losses), resampled: (0..RESAMPLES).map(&mut resample).collect() }
    }

    /// By how much this loss is below the baseline's.
    pub fn gain_over(self, baseline: Self) -> Self {
        Self::combine([(1.0, baseline), (-1.0, self)])
    }

    /// Σ factor × estimate.
    pub fn combine(terms: impl IntoIterator<Item = (f64, Self)>) -> Self {
        terms.into_iter().fold(
            Self { value: 0.0, resampled: vec![0.0; RESAMPLES] },
            |mut sum, (factor, term)| {
                sum.value += factor * term.value;
                sum.resampled
                    .iter_mut()
                    .zip(term.resampled)
                    .for_each(|(total, value)| *total += factor * value);
                sum
            },
        )
    }
}

pub(crate) fn summarise<'a>(
    plan: &'a Plan,
    results: &[CellResults<'a>],
) -> Result<Vec<Summary<'a>>> {
    let mut summaries = Vec::new();
    for results in results {
        let cell = results.cell;
        let baseline = plan.baseline.map(|baseline| Estimate::median_loss(plan, results, baseline));
        for (index, method) in plan.methods.iter().enumerate() {
            let loss = Estimate::median_loss(plan, results, index);
            let trainer = method.trainer(&cell.setting.cuts)?;
            let other = baseline.clone().filter(|_| plan.baseline != Some(index));
            let gain = other.map(|baseline| loss.clone().gain_over(baseline));
            let interval = gain.as_ref().map(|gain| interval_95(&gain.resampled));
            let interval = interval.filter(|_| cell.setting.replications >= MIN_REPLICATIONS);
            let median_of = |measure: fn(&Outcome<'_>) -> Option<f64>| {
                let values = Vec::from_iter(results.of_method(index).filter_map(measure));
                (!values.is_empty()).then(|| median(&values))
            };
            summaries.push(Summary {
                setting: &cell.setting.name,
                dimension: cell.dimension,
                method: &method.name,
                median: loss.value,
                standard_error: (cell.setting.replications > 1)
                    .then(|| standard_deviation(&loss.resampled)),
                bayes: cell.setting.population.bayes_loss(trainer.surrogate().cuts()),
                training_rows: cell.training_rows,
                cut_count: trainer.surrogate().thresholds().len(),
                replications: cell.setting.replications,
                excess_risk: median_of(|outcome| outcome.excess_risk),
                excess_surrogate_risk: median_of(|outcome| outcome.excess_surrogate_risk),
                risk_bound: median_of(|outcome| outcome.risk_bound),
                score_distance: median_of(|outcome| outcome.score_distance),
                gain: gain.map(|gain| gain.value),
                gain_low: interval.map(|ends| ends.0),
                gain_high: interval.map(|ends| ends.1),
            });
        }
    }
    Ok(summaries)
}
