use std::fmt::Debug;

use super::RiskBound;
use crate::simd::{dot, ln, vectorized};

/// +1 for a positive case and −1 for a negative one, so that the margin is sign × score.
#[inline(always)]
pub(crate) fn sign(positive: bool) -> f64 {
    if positive { 1.0 } else { -1.0 }
}

/// A convex, differentiable, falling function of the margin whose infimum is 0.
pub(crate) trait SmoothLoss: Debug + Sync {
    fn name(&self) -> &'static str;

    fn value(&self, margin: f64) -> f64;

    fn slope(&self, margin: f64) -> f64;

    fn curvature(&self, margin: f64) -> f64;

    /// The convex conjugate, at a slope that the loss takes or approaches.
    fn conjugate(&self, slope: f64) -> f64;

    /// The score with the least expected loss at a probability strictly between 0 and 1.
    fn threshold(&self, probability: f64) -> f64;

    /// The inverse of [`Self::threshold`].
    fn probability(&self, score: f64) -> f64;

    fn risk_bound(&self) -> RiskBound;

    /// The margin below which the loss is a straight line, if there is one.
    fn straight_below(&self) -> Option<f64> {
        None
    }

    /// The derivative in the score for each row: one dynamic call for a whole block.
    fn score_slopes(&self, labels: &[bool], scores: &[f64], slopes: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for ((slope, &label), score) in slopes.iter_mut().zip(labels).zip(scores) {
                    *slope = sign(label) * self.slope(sign(label) * score);
                }
            },
        );
    }

    /// The weighted sums of the loss and of its conjugate.
    fn totals(&self, labels: &[bool], weights: &[f64], scores: &[f64], slopes: &[f64]) -> [f64; 2] {
        const BLOCK: usize = 256;
        let (mut totals, mut values, mut conjugates) = ([0.0; 2], [0.0; BLOCK], [0.0; BLOCK]);
        for (block, weights) in weights.chunks(BLOCK).enumerate() {
            let start = block * BLOCK;
            let rows = labels[start..].iter().zip(&scores[start..]).zip(&slopes[start..]);
            vectorized(
                #[inline(always)]
                || {
                    for ((value, conjugate), ((&label, score), slope)) in
                        values.iter_mut().zip(&mut conjugates).zip(rows)
                    {
                        *value = self.value(sign(label) * score);
                        *conjugate = self.conjugate(sign(label) * slope);
                    }
                },
            );
            totals = [totals[0] + dot(weights, &values), totals[1] + dot(weights, &conjugates)];
        }
        totals
    }
}

/// x ln x, with its limit 0 at 0.
#[inline(always)]
pub(super) fn x_ln_x(x: f64) -> f64 {
    x * ln(x.max(f64::MIN_POSITIVE))
}
