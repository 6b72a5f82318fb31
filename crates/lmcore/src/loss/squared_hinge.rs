use super::{RiskBound, SmoothLoss};

#[derive(Debug)]
pub(super) struct SquaredHinge;

impl SmoothLoss for SquaredHinge {
    fn name(&self) -> &'static str {
        "squared_hinge"
    }

    fn value(&self, margin: f64) -> f64 {
        (1.0 - margin).max(0.0).powi(2)
    }

    fn slope(&self, margin: f64) -> f64 {
        -2.0 * (1.0 - margin).max(0.0)
    }

    fn curvature(&self, margin: f64) -> f64 {
        if margin < 1.0 { 2.0 } else { 0.0 }
    }

    fn conjugate(&self, slope: f64) -> f64 {
        slope + slope * slope / 4.0
    }

    fn threshold(&self, probability: f64) -> f64 {
        2.0 * probability - 1.0
    }

    fn probability(&self, score: f64) -> f64 {
        ((score + 1.0) / 2.0).clamp(0.0, 1.0)
    }

    /// The excess risk at a threshold is exactly 4(p − π)².
    fn risk_bound(&self) -> RiskBound {
        RiskBound::new(0.5, 2.0)
    }
}
