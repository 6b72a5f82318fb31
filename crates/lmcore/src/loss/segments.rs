//! A user's own piecewise linear loss, checked against Theorem 3.

use serde::{Deserialize, Serialize};

use super::{Condition, Piecewise};
use crate::error::check_size;
use crate::{Cuts, Error, Result};

/// Allows for intercepts and slopes that were computed in floating point.
const TOLERANCE: f64 = 1e-9;

/// The line A + B·z in the margin z that a piecewise linear loss follows around one cut.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Segment {
    /// A.
    pub intercept: f64,
    /// B, which must be negative.
    pub slope: f64,
}

impl Segment {
    /// The line `intercept + slope × margin`.
    pub fn new(intercept: f64, slope: f64) -> Self {
        Self { intercept, slope }
    }

    fn crossing(self, other: Self) -> f64 {
        (self.intercept - other.intercept) / (other.slope - self.slope)
    }
}

pub(super) fn checked(
    cuts: &Cuts,
    positive: &[Segment],
    negative: &[Segment],
) -> Result<Piecewise> {
    let count = cuts.values().len();
    check_size("segments for the positive class, one per cut", count, positive.len())?;
    check_size("segments for the negative class, one per cut", count, negative.len())?;
    let usable =
        |line: &&Segment| line.intercept.is_finite() && line.slope.is_finite() && line.slope < 0.0;
    if let Some(line) = positive.iter().chain(negative).find(|line| !usable(line)) {
        let reason = format!("{line:?} needs finite numbers and a slope below 0");
        return Err(Error::setting("segments", reason));
    }
    check_slope_order(positive, negative)?;
    let hinges = aligned_hinges(positive, negative)?;
    for ((cut, plus), minus) in cuts.values().iter().zip(positive).zip(negative) {
        let targeted = minus.slope / (minus.slope + plus.slope);
        if (targeted - cut).abs() > TOLERANCE {
            let reason = format!("the slopes for the cut {cut} target {targeted} instead");
            return Err(Condition::SlopeRatio.broken(reason));
        }
    }
    Ok(Piecewise::new(hinges, positive, negative))
}

fn check_slope_order(positive: &[Segment], negative: &[Segment]) -> Result<()> {
    for k in 1..positive.len() {
        let fault = if positive[k].slope < positive[k - 1].slope {
            "the positive class's slope falls"
        } else if negative[k].slope > negative[k - 1].slope {
            "the negative class's slope rises"
        } else {
            continue;
        };
        return Err(Condition::SlopeOrder.broken(format!("{fault} from cut {k} to cut {}", k + 1)));
    }
    Ok(())
}

/// H₀ … H_K as scores, if both classes agree on the inner ones and all of them rise.
fn aligned_hinges(positive: &[Segment], negative: &[Segment]) -> Result<Vec<f64>> {
    let zero = Segment::new(0.0, 0.0);
    let mut hinges = vec![-negative[0].crossing(zero)];
    for k in 1..positive.len() {
        let plus = positive[k - 1].crossing(positive[k]);
        let minus = -negative[k - 1].crossing(negative[k]);
        let aligned = (plus - minus).abs() <= TOLERANCE * (1.0 + plus.abs());
        if !(aligned && plus.is_finite()) {
            return Err(Condition::HingeAlignment.broken(format!(
                "between cuts {k} and {}, the positive class bends at the score {plus} \
                 and the negative class at {minus}",
                k + 1
            )));
        }
        hinges.push(plus);
    }
    hinges.push(positive[positive.len() - 1].crossing(zero));
    if !(hinges.is_sorted_by(|a, b| a < b) && hinges.iter().all(|hinge| hinge.is_finite())) {
        let reason = format!("the hinges {hinges:?} do not rise");
        return Err(Condition::HingeAlignment.broken(reason));
    }
    Ok(hinges)
}
