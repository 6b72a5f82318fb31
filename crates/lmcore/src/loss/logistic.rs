use std::f64::consts::FRAC_1_SQRT_2;

use super::smooth::x_ln_x;
use super::{RiskBound, SmoothLoss};
use crate::simd::{exp, ln_1p};

#[derive(Debug)]
pub(super) struct Logistic;

impl SmoothLoss for Logistic {
    fn name(&self) -> &'static str {
        "logistic"
    }

    #[inline(always)]
    fn value(&self, margin: f64) -> f64 {
        (-margin).max(0.0) + ln_1p(exp(-margin.abs()))
    }

    #[inline(always)]
    fn slope(&self, margin: f64) -> f64 {
        -1.0 / (1.0 + exp(margin))
    }

    fn curvature(&self, margin: f64) -> f64 {
        let odds = exp(-margin.abs());
        odds / (1.0 + odds).powi(2)
    }

    #[inline(always)]
    fn conjugate(&self, slope: f64) -> f64 {
        x_ln_x(-slope) + (1.0 + slope) * ln_1p(slope.max(f64::EPSILON - 1.0))
    }

    fn threshold(&self, probability: f64) -> f64 {
        crate::links::logit(probability)
    }

    fn probability(&self, score: f64) -> f64 {
        crate::links::sigmoid(score)
    }

    /// The excess risk is a Kullback–Leibler divergence, at least 2(p − π)² by Pinsker.
    fn risk_bound(&self) -> RiskBound {
        RiskBound::new(FRAC_1_SQRT_2, 2.0)
    }
}
