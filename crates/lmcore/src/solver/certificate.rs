//! The duality gap, computed the same way for every solver.
//!
//! For slopes with Σ cᵢuᵢ = 0, the dual objective −Σ cᵢφ*(uᵢ) − ‖Σ cᵢuᵢxᵢ‖² / 2λ is a lower bound
//! on the optimum, wherever the slopes came from.

use crate::loss::{Piecewise, SmoothLoss, sign};
use crate::simd::{dot, vectorized};
use crate::training_set::TrainingSet;

/// A sum within this share of its terms' sizes is 0, up to the rounding of very many rows.
const CANCELLED: f64 = 1e-11;

#[derive(Debug, Clone, Copy)]
pub(super) struct Certificate {
    pub objective: f64,
    /// Relative to the objective.
    pub gap: f64,
}

/// The weighted sums of the loss at the scores and of its conjugate at balanced slopes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub loss: f64,
    pub conjugate: f64,
}

/// The rows' scores and slopes under a piecewise loss.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    set: &'a TrainingSet<'a>,
    scores: &'a [f64],
    slopes: &'a [f64],
    stretch: f64,
    shift: f64,
}

impl<'a> Terms<'a> {
    pub fn new(set: &'a TrainingSet<'a>, scores: &'a [f64], slopes: &'a [f64]) -> Self {
        Self { set, scores, slopes, stretch: 1.0, shift: 0.0 }
    }

    /// As they would be with each score f replaced by stretch × f + shift.
    pub fn transformed(self, stretch: f64, shift: f64) -> Self {
        Self { stretch, shift, ..self }
    }
}

impl Certificate {
    /// `squared_norm` is ‖w‖², and `squared_gradient` is ‖Σ cᵢuᵢxᵢ‖² at the balanced slopes.
    pub fn new(totals: Totals, lambda: f64, squared_norm: f64, squared_gradient: f64) -> Self {
        Self::penalised(totals, lambda * squared_norm / 2.0, squared_gradient / (2.0 * lambda))
    }

    /// For any penalty, from its value at w and its conjugate's at −Σ cᵢuᵢxᵢ.
    pub fn penalised(totals: Totals, penalty: f64, conjugate: f64) -> Self {
        let objective = totals.loss + penalty;
        let dual = -totals.conjugate - conjugate;
        // Only rounding puts the dual above the primal, and then that excess is the uncertainty.
        let gap = (objective - dual).abs() / objective;
        // No loss is negative, so 0 is always a lower bound. `min` also turns NaN into 1.
        Self { objective, gap: gap.min(1.0) }
    }
}

impl Totals {
    pub fn piecewise(loss: &Piecewise, terms: Terms<'_>, balance: [f64; 2]) -> Self {
        const BLOCK: usize = 128;
        let mut totals = Self::default();
        let [mut signs, mut scores, mut slopes] = [[0.0; BLOCK]; 3];
        for (block, weights) in terms.set.weights.chunks(BLOCK).enumerate() {
            let start = block * BLOCK;
            let rows = terms.set.labels[start..]
                .iter()
                .zip(&terms.scores[start..])
                .zip(&terms.slopes[start..]);
            vectorized(
                #[inline(always)]
                || {
                    for (k, ((&label, score), slope)) in (0..BLOCK).zip(rows) {
                        signs[k] = sign(label);
                        scores[k] = terms.stretch * score + terms.shift;
                        slopes[k] = slope * if label { balance[1] } else { balance[0] };
                    }
                },
            );
            let [values, conjugates] = loss.values_and_conjugates(&signs, &scores, &slopes);
            totals.loss += dot(weights, &values);
            totals.conjugate += dot(weights, &conjugates);
        }
        totals
    }

    pub fn smooth(
        loss: &dyn SmoothLoss,
        labels: &[bool],
        weights: &[f64],
        scores: &[f64],
        balanced_slopes: &[f64],
    ) -> Self {
        let [loss, conjugate] = loss.totals(labels, weights, scores, balanced_slopes);
        Self { loss, conjugate }
    }
}

/// A factor for each class's slopes that makes Σ cᵢuᵢ = 0, given each class's Σ cᵢuᵢ.
///
/// The heavier class shrinks toward 0, which keeps every slope in the conjugate's domain.
pub(super) fn balance([negative, positive]: [f64; 2]) -> [f64; 2] {
    let (negative, positive) = (negative.abs(), positive.abs());
    if negative > positive {
        [positive / negative, 1.0]
    } else if positive > negative {
        [1.0, negative / positive]
    } else {
        [1.0, 1.0]
    }
}

/// A factor and a shift that stretch the scores a little about the middle of the hinges.
///
/// With separable classes the objective can be so small that rows which miss their hinge only by
/// rounding spoil it. This puts them on the flat side, and spends half of the tolerance on the penalty.
pub(super) fn stretch_for(loss: &Piecewise, tolerance: f64) -> (f64, f64) {
    let stretch = 1.0 + tolerance / 4.0;
    (stretch, (1.0 - stretch) * loss.hinges[0].midpoint(loss.hinges[loss.hinges.len() - 1]))
}

/// Each class's Σ cᵢuᵢ.
pub(super) fn class_sums(set: &TrainingSet<'_>, slopes: &[f64]) -> [f64; 2] {
    let class_gradients = set.weights.iter().zip(slopes).map(|(weight, slope)| weight * slope);
    set.labels.iter().zip(class_gradients).fold(
        [0.0; 2],
        |[negative, positive], (&label, loss_gradient)| {
            let share = f64::from(label);
            [negative + (1.0 - share) * loss_gradient, positive + share * loss_gradient]
        },
    )
}

/// Where a whole interval of intercepts is optimal for these scores, the shift to its midpoint.
///
/// That happens when the rows' nearest segments have slopes that cancel.
pub(super) fn midpoint_shift(loss: &Piecewise, terms: Terms<'_>) -> Option<f64> {
    let (mut low, mut high, mut sum, mut size) = (f64::NEG_INFINITY, f64::INFINITY, 0.0, 0.0);
    for (row, (&slope, weight)) in terms.slopes.iter().zip(&terms.set.weights).enumerate() {
        let line = loss.class(terms.set.labels[row]);
        let score = terms.stretch * terms.scores[row] + terms.shift;
        let hinge = line.hinge_of(slope);
        let segment =
            hinge + usize::from(slope > line.slopes[hinge].midpoint(line.slopes[hinge + 1]));
        let (from, to) = line.span(segment);
        (low, high) = (low.max(from - score), high.min(to - score));
        if low > high {
            return None;
        }
        sum += weight * line.slopes[segment];
        size += weight * line.slopes[segment].abs();
    }
    (sum.abs() <= CANCELLED * size && (high - low).is_finite()).then(|| low.midpoint(high))
}

/// The same for a smooth loss with a straight part, on which every row can lie if the classes balance.
pub(super) fn smooth_midpoint_shift(
    loss: &dyn SmoothLoss,
    set: &TrainingSet<'_>,
    scores: &[f64],
) -> Option<f64> {
    let edge = loss.straight_below()?;
    let (mut room, mut imbalance) = ([f64::INFINITY; 2], 0.0);
    for ((&label, weight), score) in set.labels.iter().zip(&set.weights).zip(scores) {
        room[usize::from(label)] = room[usize::from(label)].min(edge - sign(label) * score);
        imbalance += sign(label) * weight;
    }
    (imbalance.abs() <= CANCELLED && -room[0] <= room[1]).then(|| room[1].midpoint(-room[0]))
}
