use std::fmt;

use crate::error::check_size;
use crate::{Cuts, Error, Result};

/// A condition that a loss must meet to target a set of cuts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// Theorem 3, (C1): the slopes are ordered along the cuts.
    SlopeOrder,
    /// Theorem 3, (C2): the two classes' inner hinges coincide, and all hinges rise.
    HingeAlignment,
    /// Theorem 3, (C3): each pair of slopes stands in its cut's ratio.
    SlopeRatio,
    /// Theorem 2: at each threshold the slopes exist, are negative and stand in the cut's ratio.
    Consistency,
}

impl Condition {
    pub(super) fn broken(self, reason: String) -> Error {
        Error::Inconsistent { condition: self, reason }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::SlopeOrder => "(C1) of Theorem 3, the order of the slopes",
            Self::HingeAlignment => "(C2) of Theorem 3, the alignment of the hinges",
            Self::SlopeRatio => "(C3) of Theorem 3, the ratio of the slopes",
            Self::Consistency => "the condition of Theorem 2",
        })
    }
}

/// Theorem 2: whether a convex `loss(positive, score)` is consistent for the cuts at these thresholds.
///
/// Slopes are taken by finite differences, so a cut is checked to about 1e-5. Convexity is assumed.
pub fn check_consistency(
    loss: impl Fn(bool, f64) -> f64,
    cuts: &Cuts,
    thresholds: &[f64],
) -> Result<()> {
    check_size("thresholds, one per cut", cuts.values().len(), thresholds.len())?;
    for (&cut, &threshold) in cuts.values().iter().zip(thresholds) {
        let broken = |fault: &str| {
            let reason = format!("at the threshold {threshold} for the cut {cut}, {fault}");
            Err(Condition::Consistency.broken(reason))
        };
        let slope = |positive: bool| derivative(|score| loss(positive, score), threshold);
        let (Some(falling), Some(rising)) = (slope(true), slope(false)) else {
            return broken("the loss has no derivative");
        };
        if falling >= 0.0 || rising <= 0.0 {
            return broken("the loss does not fall as the margin grows");
        }
        let targeted = rising / (rising - falling);
        if (targeted - cut).abs() > 1e-5 {
            return broken(&format!("the slopes target {targeted:.6} instead"));
        }
    }
    Ok(())
}

/// The slope, if the differences on the left and on the right agree.
fn derivative(function: impl Fn(f64) -> f64, at: f64) -> Option<f64> {
    let step = 1e-7 * (1.0 + at.abs());
    let left = (function(at) - function(at - step)) / step;
    let right = (function(at + step) - function(at)) / step;
    ((left - right).abs() <= 1e-3 * (left.abs() + right.abs())).then_some((left + right) / 2.0)
}
