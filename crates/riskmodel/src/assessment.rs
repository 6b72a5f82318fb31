//! How well scores sort labelled cases. `evaluate --json` prints these fields by name.

use lmcore::{Cuts, GroupCount, GroupTable, Surrogate, auc};
use serde::Serialize;

use crate::cases::Case;
use crate::{Estimate, Result};

/// How well a model's groups sort labelled cases. Counts are sums of weights.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Assessment {
    /// The rows with a label and a weight above 0.
    pub rows: usize,
    /// The probabilities that divide the groups.
    pub cuts: Cuts,
    /// The share of cases with the positive label.
    pub base_rate: f64,
    /// The mean charge for the cuts that a case is on the wrong side of.
    pub theoretical_loss: Estimate,
    /// The same with everyone in the group of these cases' base rate.
    pub base_rate_loss: Estimate,
    /// None if a class is absent.
    pub auc: Option<f64>,
    /// From the lowest risk up.
    pub groups: Vec<GroupRow>,
    /// From the lowest cut up.
    pub by_cut: Vec<CutRow>,
    /// For the cuts d and 1 − d.
    pub reject_option: Option<RejectOption>,
}

/// What happened to the cases in one group.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct GroupRow {
    /// From 0 to the number of cuts.
    pub group: usize,
    /// It promises a risk above this,
    pub p_low: f64,
    /// and up to this.
    pub p_high: f64,
    /// All cases.
    pub count: f64,
    /// Positive cases.
    pub events: f64,
    /// Their share, unless the group is empty.
    pub rate: Option<f64>,
    /// Wilson's 95% interval.
    pub rate_interval: Option<(f64, f64)>,
    /// The interval misses the promised range.
    pub flagged: bool,
}

/// The decision "act on every group above this cut".
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CutRow {
    /// A probability.
    pub cut: f64,
    /// The share of positive cases that are acted on.
    pub sensitivity: Option<f64>,
    /// The share of negative cases that are not.
    pub specificity: Option<f64>,
    /// True alarms per case, less the false ones weighted by the cut's odds.
    pub net_benefit: f64,
    /// Of acting on everyone; acting on no one has 0.
    pub net_benefit_of_all: f64,
}

/// The middle of three groups, read as declining to decide.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RejectOption {
    /// Of declining, against 1 for an error.
    pub cost: f64,
    /// The share of cases that are decided.
    pub coverage: f64,
    /// None if no case is.
    pub error_among_decided: Option<f64>,
}

fn share(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

/// Each case's theoretical loss.
pub(crate) fn losses(surrogate: &Surrogate, scores: &[f64], cases: &[Case]) -> Vec<f64> {
    scores
        .iter()
        .zip(cases)
        .map(|(&score, case)| surrogate.theoretical_loss(case.positive, score))
        .collect()
}

impl Assessment {
    pub(crate) fn new(
        surrogate: &Surrogate,
        scores: &[f64],
        cases: &[Case],
        seed: u64,
    ) -> Result<Self> {
        let (labels, weights): (Vec<_>, Vec<_>) =
            cases.iter().map(|case| (case.positive, case.weight)).unzip();
        let cuts = surrogate.cuts();
        let groups = Vec::from_iter(scores.iter().map(|&score| surrogate.group(score)));
        let table = GroupTable::new(cuts, &groups, &labels, Some(&weights))?;
        let counts = table.groups();
        let total = table.total();
        let base_rate = total.events / total.count;
        let base_losses = Vec::from_iter(
            labels.iter().map(|&label| cuts.theoretical_loss(label, cuts.bayes_group(base_rate))),
        );
        let group_row = |(group, tally): (usize, &GroupCount)| GroupRow {
            group,
            p_low: cuts.interval(group).0,
            p_high: cuts.interval(group).1,
            count: tally.count,
            events: tally.events,
            rate: tally.rate(),
            rate_interval: tally.rate_interval(),
            flagged: table.misses_promise(group),
        };
        Ok(Self {
            rows: cases.len(),
            cuts: cuts.clone(),
            base_rate,
            theoretical_loss: Estimate::of_mean(&losses(surrogate, scores, cases), cases, seed),
            base_rate_loss: Estimate::of_mean(&base_losses, cases, seed),
            auc: auc(scores, &labels, Some(&weights))?,
            groups: counts.iter().enumerate().map(group_row).collect(),
            by_cut: cuts
                .values()
                .iter()
                .enumerate()
                .map(|(k, &cut)| CutRow::new(cut, &counts[k + 1..], total))
                .collect(),
            reject_option: cuts.reject_cost().map(|cost| {
                let decided = counts[0].count + counts[2].count;
                let errors = counts[0].events + (counts[2].count - counts[2].events);
                RejectOption {
                    cost,
                    coverage: decided / total.count,
                    error_among_decided: share(errors, decided),
                }
            }),
        })
    }
}

impl CutRow {
    fn new(cut: f64, above: &[GroupCount], total: GroupCount) -> Self {
        let caught: f64 = above.iter().map(|group| group.events).sum();
        let false_alarms: f64 = above.iter().map(|group| group.count - group.events).sum();
        let negatives = total.count - total.events;
        let benefit = |caught: f64, false_alarms: f64| {
            (caught - false_alarms * cut / (1.0 - cut)) / total.count
        };
        Self {
            cut,
            sensitivity: share(caught, total.events),
            specificity: share(negatives - false_alarms, negatives),
            net_benefit: benefit(caught, false_alarms),
            net_benefit_of_all: benefit(total.events, negatives),
        }
    }
}
