//! How much each member of a blend counts.

use serde::{Deserialize, Serialize};

use crate::stats::logistic::{Derivatives, Newton, Observation, dot};

/// Times the squared distance from equal weights, against the summed loss: worth a few dozen cases.
const SHRINKAGE: f64 = 5.0;

/// The start is near the optimum, and steps this short keep the quadratic model true.
const NEWTON: Newton = Newton { max_steps: 50, longest_step: 0.25, tolerance: 1e-5 };
/// The members are correlated, so one coordinate at a time takes many sweeps. Each is cheap.
const MAX_SWEEPS: usize = 300;

/// The blend's log-odds are the intercept plus each member's times its weight.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Weights {
    pub additive: f64,
    pub trees: f64,
    pub rbf: f64,
    pub intercept: f64,
}

/// One case, with the score that each member gave it out of fold.
pub(crate) struct Vote {
    pub scores: [f64; 3],
    pub positive: bool,
    pub weight: f64,
}

impl Weights {
    /// The non-negative weights with the least logistic loss, shrunk toward equal ones.
    /// The votes stand for this many `cases`.
    pub fn learn(votes: &[Vote], cases: f64) -> Self {
        let total: f64 = votes.iter().map(|vote| vote.weight).sum();
        let per_case = cases / total;
        let mean =
            |k: usize| votes.iter().map(|vote| vote.weight * vote.scores[k]).sum::<f64>() / total;
        let means = [0, 1, 2].map(mean);
        // Centred, so that the intercept, which comes last, moves apart from the weights.
        let observations = Vec::from_iter(votes.iter().map(|vote| {
            let [a, b, c] = [0, 1, 2].map(|k| vote.scores[k] - means[k]);
            Observation {
                inputs: [a, b, c, 1.0],
                offset: 0.0,
                positive: vote.positive,
                weight: per_case * vote.weight,
            }
        }));
        let shrinkage = 2.0 * SHRINKAGE;
        let start = [1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, means.iter().sum::<f64>() / 3.0];
        let mut point = start;
        NEWTON.minimise(
            &mut point,
            &observations,
            |point, Derivatives { mut gradient, mut hessian }| {
                for member in 0..3 {
                    gradient[member] += shrinkage * (point[member] - start[member]);
                    hessian[member][member] += shrinkage;
                }
                // Keeps the intercept's step finite when the classes are separated.
                hessian[3][3] += 1.0;
                Some(bounded_step(point, &gradient, &hessian))
            },
        );
        let [additive, trees, rbf, level] = point;
        Self { additive, trees, rbf, intercept: level - dot(&point, &means) }
    }

    pub fn combine(&self, [additive, trees, rbf]: &[Vec<f64>; 3]) -> Vec<f64> {
        let members = additive.iter().zip(trees).zip(rbf);
        members
            .map(|((a, t), r)| self.intercept + self.additive * a + self.trees * t + self.rbf * r)
            .collect()
    }
}

/// The quadratic model's best step that leaves no weight below 0, by coordinate descent.
fn bounded_step(point: &[f64; 4], gradient: &[f64; 4], hessian: &[[f64; 4]; 4]) -> [f64; 4] {
    let mut step = [0.0; 4];
    for k in (0..MAX_SWEEPS).flat_map(|_| 0..4) {
        let least = if k < 3 { -point[k] } else { f64::NEG_INFINITY };
        step[k] = (step[k] - (gradient[k] + dot(&hessian[k], &step)) / hessian[k][k]).max(least);
    }
    step
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::links::sigmoid;

    #[test]
    fn the_true_score_gets_all_the_weight_and_a_reversed_one_none() {
        let votes = (0..20_000).flat_map(|k| {
            let truth = f64::from(k % 41 - 20) / 5.0;
            let scores = [truth + 1.0, f64::from(k % 7), f64::from(k % 3) - truth];
            [true, false].map(|positive| Vote {
                scores,
                positive,
                weight: sigmoid(if positive { truth } else { -truth }),
            })
        });
        let Weights { additive, trees, rbf, intercept } =
            Weights::learn(&Vec::from_iter(votes), 40_000.0);
        assert!((additive - 1.0).abs() < 0.01 && (intercept + 1.0).abs() < 0.02);
        assert!(trees < 0.01 && (0.0..0.01).contains(&rbf));
    }
}
