//! The findings, with no subject's own data. They are printed, and stored as `summary.json`.

use anyhow::Result;
use lmcore::{Cuts, auc};
use readout::{interval_95, mean, median};
use serde::Serialize;

use crate::analysis::Analysis;
use crate::cohort::Cohort;
use crate::config::{Config, Kind};
use crate::loader::Step;

/// A subject's group counts as stable if at least this share of repeats agree on it.
pub(crate) const STABLE: f64 = 0.9;

#[derive(Debug, Serialize)]
pub(crate) struct Summary {
    pub title: String,
    pub synthetic: bool,
    pub seed: u64,
    pub replications: usize,
    pub folds: usize,
    pub steps: Vec<Step>,
    /// Between screening and baseline, if the table has both.
    pub diagnosis_disagreements: Option<usize>,
    pub model: Kind,
    pub l1_ratio: f64,
    pub feature_count: usize,
    pub diagnoses: Vec<String>,
    pub cuts: Cuts,
    pub thresholds: Vec<f64>,
    pub lambda: f64,
    pub by_diagnosis: Vec<DiagnosisRow>,
    /// Whether the median score rises with every diagnosis that has subjects.
    pub in_expected_order: bool,
    /// Each λ that was chosen, and in how many repeats.
    pub lambda_counts: Vec<(f64, usize)>,
    pub mean_stability: f64,
    pub stable_share: f64,
    pub nested_piecewise: Spread,
    pub nested_logistic: Spread,
    /// Piecewise minus logistic, repeat by repeat.
    pub nested_difference: Spread,
    pub base_rate_loss: f64,
    pub explained_variance: [f64; 2],
}

#[derive(Debug, Serialize)]
pub(crate) struct DiagnosisRow {
    pub diagnosis: String,
    /// Subjects in each risk group.
    pub counts: Vec<usize>,
    pub median_score: Option<f64>,
    /// The chance that one of them outscores a subject with the diagnosis before.
    pub above_previous: Option<f64>,
}

/// A mean over the repeats, and the range of their central 95%.
#[derive(Debug, Serialize)]
pub(crate) struct Spread {
    pub mean: f64,
    pub range: (f64, f64),
}

impl Summary {
    pub fn new(config: &Config, cohort: &Cohort, analysis: &Analysis) -> Result<Self> {
        let (by_diagnosis, repeats) =
            (diagnosis_rows(config, cohort, analysis)?, &analysis.repeats);
        let spread = |pick: fn([f64; 2]) -> f64| {
            let values = Vec::from_iter(repeats.iter().map(|repeat| pick(repeat.nested_losses)));
            Spread { mean: mean(&values), range: interval_95(&values) }
        };
        let mut lambdas = Vec::from_iter(repeats.iter().map(|repeat| repeat.fit.lambda));
        lambdas.sort_by(f64::total_cmp);
        let is_unmarked = cohort.synthetic && !config.title.to_lowercase().contains("synthetic");
        Ok(Self {
            title: if is_unmarked {
                format!("Synthetic data: {}", config.title)
            } else {
                config.title.clone()
            },
            synthetic: cohort.synthetic,
            seed: config.seed,
            replications: repeats.len(),
            folds: config.folds,
            steps: cohort.selection.steps.clone(),
            diagnosis_disagreements: cohort.selection.disagreements,
            model: config.model,
            l1_ratio: config.l1_ratio,
            feature_count: analysis.feature_count,
            diagnoses: config.diagnoses.clone(),
            cuts: analysis.surrogate.cuts().clone(),
            thresholds: analysis.surrogate.thresholds().to_vec(),
            lambda: repeats[0].fit.lambda,
            in_expected_order: by_diagnosis
                .iter()
                .filter_map(|row| row.median_score)
                .is_sorted_by(|a, b| a < b),
            by_diagnosis,
            lambda_counts: lambdas
                .chunk_by(|a, b| a == b)
                .map(|same| (same[0], same.len()))
                .collect(),
            mean_stability: mean(&analysis.stability),
            stable_share: mean(&Vec::from_iter(
                analysis.stability.iter().map(|&share| f64::from(share >= STABLE)),
            )),
            nested_piecewise: spread(|losses| losses[0]),
            nested_logistic: spread(|losses| losses[1]),
            nested_difference: spread(|losses| losses[0] - losses[1]),
            base_rate_loss: analysis.base_rate_loss,
            explained_variance: analysis.explained_variance,
        })
    }
}

fn diagnosis_rows(
    config: &Config,
    cohort: &Cohort,
    analysis: &Analysis,
) -> Result<Vec<DiagnosisRow>> {
    let (mut rows, mut previous) = (Vec::new(), Vec::new());
    for (index, diagnosis) in config.diagnoses.iter().enumerate() {
        let members = cohort
            .subjects
            .iter()
            .zip(&analysis.scores)
            .filter(|(subject, _)| subject.diagnosis == index);
        let scores = Vec::from_iter(members.map(|(_, &score)| score));
        let mut counts = vec![0; analysis.surrogate.cuts().group_count()];
        scores.iter().for_each(|&score| counts[analysis.surrogate.group(score)] += 1);
        let mut row = DiagnosisRow {
            diagnosis: diagnosis.clone(),
            counts,
            median_score: None,
            above_previous: None,
        };
        if !scores.is_empty() {
            let is_later = [vec![false; previous.len()], vec![true; scores.len()]].concat();
            row.above_previous = auc(&[&previous[..], &scores].concat(), &is_later, None)?;
            row.median_score = Some(median(&scores));
            previous = scores;
        }
        rows.push(row);
    }
    Ok(rows)
}
