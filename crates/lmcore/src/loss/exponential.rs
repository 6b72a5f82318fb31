use std::f64::consts::FRAC_1_SQRT_2;

use super::logistic::Logistic;
use super::smooth::x_ln_x;
use super::{RiskBound, SmoothLoss};
use crate::simd::exp;

#[derive(Debug)]
pub(super) struct Exponential;

impl SmoothLoss for Exponential {
    fn name(&self) -> &'static str {
        "exponential"
    }

    #[inline(always)]
    fn value(&self, margin: f64) -> f64 {
        exp(-margin)
    }

    #[inline(always)]
    fn slope(&self, margin: f64) -> f64 {
        -exp(-margin)
    }

    fn curvature(&self, margin: f64) -> f64 {
        exp(-margin)
    }

    #[inline(always)]
    fn conjugate(&self, slope: f64) -> f64 {
        x_ln_x(-slope) + slope
    }

    fn threshold(&self, probability: f64) -> f64 {
        0.5 * Logistic.threshold(probability)
    }

    fn probability(&self, score: f64) -> f64 {
        Logistic.probability(2.0 * score)
    }

    /// The least risk 2√(p(1 − p)) has curvature at most −4, so the excess is at least 2(p − π)².
    fn risk_bound(&self) -> RiskBound {
        RiskBound::new(FRAC_1_SQRT_2, 2.0)
    }
}
