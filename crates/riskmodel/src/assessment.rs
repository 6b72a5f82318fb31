//! How well scores sort labelled cases. `evaluate --json` prints these fields by name.

use crate::study::Case;
use anyhow::Result;
use lmcore::{Cuts, GroupCount, GroupTable, Surrogate, auc};
use serde::Serialize;

use crate::bootstrap::Estimate;

#[derive(Debug, Serialize)]
pub struct Assessment {
    pub rows: usize,
    pub cuts: Cuts,
    pub base_rate: f64,
    pub theoretical_loss: Estimate,
    /// With everyone in the group of these cases' base rate.
    pub base_rate_loss: Estimate,
    pub auc: Option<f64>,
    pub groups: Vec<GroupRow>,
    pub by_cut: Vec<CutRow>,
    pub reject_option: Option<RejectOption>,
}

#[derive(Debug, Serialize)]
pub struct GroupRow {
    pub group: usize,
    pub p_low: f64,
    pub p_high: f64,
    pub count: f64,
    pub events: f64,
    pub rate: Option<f64>,
    /// Wilson's 95% interval.
    pub rate_interval: Option<(f64, f64)>,
    /// The interval misses the promised range.
    pub flagged: bool,
}

/// The decision "act on every group above this cut".
#[derive(Debug, Serialize)]
pub struct CutRow {
    pub cut: f64,
    pub sensitivity: Option<f64>,
    pub specificity: Option<f64>,
    pub net_benefit: f64,
    /// Of acting on everyone; acting on no one has 0.
    pub net_benefit_of_all: f64,
}

#[derive(Debug, Serialize)]
pub struct RejectOption {
    pub cost: f64,
    pub coverage: f64,
    pub error_among_decided: Option<f64>,
}

fn share(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

/// Each case's theoretical loss.
pub fn losses(surrogate: &Surrogate, scores: &[f64], cases: &[Case]) -> Vec<f64> {
    scores
        .iter()
        .zip(cases)
        .map(|(&score, case)| surrogate.theoretical_loss(case.positive, score))
        .collect()
}

impl Assessment {
    pub fn new(surrogate: &Surrogate, scores: &[f64], cases: &[Case], seed: u64) -> Result<Self> {
        let (labels, weights): (Vec<_>, Vec<_>) =
            cases.iter().map(|case| (case.positive, case.weight)).unzip();
        let (cuts, groups) =
            (surrogate.cuts(), Vec::from_iter(scores.iter().map(|&score| surrogate.group(score))));
        let table = GroupTable::new(cuts, &groups, &labels, Some(&weights))?;
        let (counts, total) = (table.groups(), table.total());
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
