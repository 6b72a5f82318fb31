//! The area under the ROC curve, with DeLong's variance.

use rayon::prelude::*;

use super::design::{Design, Z, wilson};
use crate::Estimate;
use crate::kinds::evidence::{logit, sigmoid};

pub(super) struct Auc {
    pub value: f64,
    /// Of each case.
    pub influences: Vec<f64>,
}

impl Auc {
    /// The mean over the cases' folds, since scores from different fits are not on one scale.
    ///
    /// None if a class is absent.
    pub fn new(scores: &[f64], design: Design<'_>) -> Option<Self> {
        let cases = design.cases;
        let mut order = Vec::from_iter(scores.iter().copied().zip(0..cases.len()));
        order.par_sort_by(|a, b| cases[a.1].fold.cmp(&cases[b.1].fold).then(a.0.total_cmp(&b.0)));
        // The share of the other class that each case is ranked rightly against, and its own share of its class.
        let mut placements = vec![(0.0, 0.0); cases.len()];
        let mut areas = Vec::new();
        let weigh = |members: &[(f64, usize)]| {
            let mut weights = [0.0; 2];
            members
                .iter()
                .for_each(|&(_, k)| weights[usize::from(cases[k].positive)] += cases[k].weight);
            weights
        };
        for fold in order.chunk_by(|a, b| cases[a.1].fold == cases[b.1].fold) {
            let totals = weigh(fold);
            if totals.contains(&0.0) {
                continue;
            }
            let (mut below, mut wins) = ([0.0; 2], 0.0);
            for tied in fold.chunk_by(|a, b| a.0 == b.0) {
                let here = weigh(tied);
                let passed = [0, 1].map(|class| below[class] + here[class] / 2.0);
                let own = [
                    (1.0 - passed[1] / totals[1], totals[0].recip()),
                    (passed[0] / totals[0], totals[1].recip()),
                ];
                tied.iter().for_each(|&(_, k)| placements[k] = own[usize::from(cases[k].positive)]);
                wins += here[1] * passed[0];
                below = [below[0] + here[0], below[1] + here[1]];
            }
            areas.push(wins / (below[0] * below[1]));
        }
        let value = (!areas.is_empty()).then(|| readout::mean(&areas))?;
        let influences =
            placements.iter().map(|(own, share)| (own - value) * share / areas.len() as f64);
        Some(Self { value, influences: influences.collect() })
    }

    /// Its interval is symmetric in log-odds, so it stays between 0 and 1.
    pub fn estimate(&self, design: Design<'_>) -> Estimate {
        let value = self.value;
        let half = Z * design.standard_error(|k| self.influences[k]) / (value * (1.0 - value));
        if !(half > 0.0 && half.is_finite()) {
            // Perfect separation leaves no variance to see, so the smaller class sets the doubt.
            let counts = [false, true]
                .map(|class| design.effective_count(|k| design.cases[k].positive == class));
            return Estimate { value, ..wilson(value.clamp(0.0, 1.0), counts[0].min(counts[1])) };
        }
        Estimate { value, low: sigmoid(logit(value) - half), high: sigmoid(logit(value) + half) }
    }
}
