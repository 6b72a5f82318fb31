use super::{RiskBound, SmoothLoss};

#[derive(Debug)]
pub(super) struct Dwd;

impl SmoothLoss for Dwd {
    fn name(&self) -> &'static str {
        "dwd"
    }

    fn value(&self, margin: f64) -> f64 {
        if margin < 0.5 { 1.0 - margin } else { 0.25 / margin }
    }

    fn slope(&self, margin: f64) -> f64 {
        -0.25 / margin.max(0.5).powi(2)
    }

    fn curvature(&self, margin: f64) -> f64 {
        if margin < 0.5 { 0.0 } else { 0.5 / margin.powi(3) }
    }

    fn conjugate(&self, slope: f64) -> f64 {
        -slope.abs().sqrt()
    }

    fn threshold(&self, probability: f64) -> f64 {
        let odds = probability / (1.0 - probability);
        match probability.total_cmp(&0.5) {
            std::cmp::Ordering::Greater => 0.5 * odds.sqrt(),
            std::cmp::Ordering::Equal => 0.0,
            std::cmp::Ordering::Less => -0.5 / odds.sqrt(),
        }
    }

    /// Every score from −½ to ½ is optimal at p = ½, so all of them estimate ½.
    fn probability(&self, score: f64) -> f64 {
        let other_class = 1.0 / (1.0 + 4.0 * score.abs().max(0.5).powi(2));
        // A positive score stays a hair above ½, so that it agrees with its group.
        if score > 0.0 { (1.0 - other_class).max(0.5f64.next_up()) } else { other_class }
    }

    fn straight_below(&self) -> Option<f64> {
        Some(0.5)
    }

    /// The least risk min(p, 1 − p) + √(p(1 − p)) has curvature at most −2.
    fn risk_bound(&self) -> RiskBound {
        RiskBound::new(1.0, 2.0)
    }
}
