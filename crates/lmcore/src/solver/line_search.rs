//! Minimising a convex function along a line, from its derivative.

use crate::loss::{SmoothLoss, sign};
use crate::training_set::TrainingSet;

/// A step will do once the derivative has shrunk to this share of its first size.
const FLAT_ENOUGH: f64 = 0.02;
/// If it is past the minimum, it must also be within about this share of it.
const CLOSE: f64 = 0.1;
/// Enough to halve a bracket down to rounding, so only a broken probe meets it.
const MAX_PROBES: usize = 100;
/// Newton's move must be within this share of the last one, or bisection would be as quick.
const CONTRACTION: f64 = 0.6;
/// With no lower end yet, the minimum may be orders of magnitude away, so shrink faster than by 2.
const BACKTRACK: f64 = 8.0;

/// A step in [0, 1] where the derivative is near 0, or 1 if it is still negative there.
///
/// `probe(t)` gives the first and second derivative, and `initial` is the first at 0.
/// Newton's iteration is kept inside a bracket, which is halved whenever it would crawl.
pub(super) fn step_length(initial: f64, mut probe: impl FnMut(f64) -> (f64, f64)) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    let mut step = 1.0;
    // Longer than the bracket, so that any first move inside it is taken.
    let mut last_move = 2.0;
    for _ in 0..MAX_PROBES {
        let (derivative, curvature) = probe(step);
        // A loss's slope is bounded, so a small positive derivative can lie far past the minimum.
        let close = derivative <= 0.0
            || derivative <= CLOSE * step * curvature
            || step - low <= CLOSE * low;
        if (close && derivative.abs() <= -FLAT_ENOUGH * initial)
            || (step == 1.0 && derivative < 0.0)
        {
            return step;
        }
        if derivative < 0.0 {
            low = step;
        } else {
            high = step;
        }
        let newton = step - derivative / curvature;
        let next =
            if low < newton && newton < high && (newton - step).abs() < CONTRACTION * last_move {
                newton
            } else if low == 0.0 {
                high / BACKTRACK
            } else {
                low.midpoint(high)
            };
        (last_move, step) = ((next - step).abs(), next);
    }
    low
}

/// The objective of a smooth loss along a line on which the scores move by `changes`.
pub(super) struct SmoothLine<'a> {
    pub loss: &'a dyn SmoothLoss,
    pub set: &'a TrainingSet<'a>,
    pub scores: &'a [f64],
    pub changes: &'a [f64],
    /// The penalty's first and second derivative at the start.
    pub penalty: (f64, f64),
}

impl SmoothLine<'_> {
    pub fn probe(&self, step: f64) -> (f64, f64) {
        let (mut derivative, mut curvature) =
            (self.penalty.0 + step * self.penalty.1, self.penalty.1);
        let rows = self.set.labels.iter().zip(&self.set.weights);
        for ((&label, weight), (score, change)) in rows.zip(self.scores.iter().zip(self.changes)) {
            let margin = sign(label) * (score + step * change);
            derivative += weight * sign(label) * change * self.loss.slope(margin);
            curvature += weight * change * change * self.loss.curvature(margin);
        }
        (derivative, curvature)
    }
}
