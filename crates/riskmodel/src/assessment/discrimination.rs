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
    /// None if a class is absent.
    pub fn new(scores: &[f64], design: Design<'_>) -> Option<Self> {
        let cases = design.cases;
        let totals =
            [false, true].map(|class| design.sum(|k| f64::from(cases[k].positive == class)));
        if totals.contains(&0.0) {
            return None;
        }
        let mut order = Vec::from_iter(scores.iter().copied().zip(0..cases.len()));
        order.par_sort_by(|a, b| a.0.total_cmp(&b.0));
        // The share of the other class that each case is ranked rightly against.
        let mut placements = vec![0.0; cases.len()];
        let mut below = [0.0; 2];
        let mut wins = 0.0;
        for tied in order.chunk_by(|a, b| a.0 == b.0) {
            let mut here = [0.0; 2];
            tied.iter().for_each(|&(_, k)| here[usize::from(cases[k].positive)] += cases[k].weight);
            let passed = [0, 1].map(|class| below[class] + here[class] / 2.0);
            let own = [1.0 - passed[1] / totals[1], passed[0] / totals[0]];
            tied.iter().for_each(|&(_, k)| placements[k] = own[usize::from(cases[k].positive)]);
            wins += here[1] * passed[0];
            below = [below[0] + here[0], below[1] + here[1]];
        }
        let value = wins / (below[0] * below[1]);
        let influences = placements.iter().zip(cases);
        let influences =
            influences.map(|(own, case)| (own - value) / totals[usize::from(case.positive)]);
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
