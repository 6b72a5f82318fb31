//! How many cases a prediction model needs.
//!
//! Reference: Riley and others (2020), *Calculating the sample size required for developing a
//! clinical prediction model*.

use lmcore::internal::Z;
use statrs::distribution::{ContinuousCDF, Normal};

use super::links::{log_loss, logit};

/// The three criteria.
#[derive(Clone, Copy)]
pub(crate) struct Criteria {
    /// The least calibration slope to be expected on new cases.
    pub shrinkage: f64,
    /// The most by which Nagelkerke's R² may flatter.
    pub optimism: f64,
    /// The margin of error of the overall risk.
    pub margin: f64,
}

pub(crate) const RILEY: Criteria = Criteria { shrinkage: 0.9, optimism: 0.05, margin: 0.05 };

impl Criteria {
    /// For an outcome of this `rate`, and Cox and Snell's `r_squared`.
    pub fn cases_per_parameter(self, rate: f64, r_squared: f64) -> f64 {
        let shrinkage =
            self.shrinkage.max(r_squared / (r_squared + self.optimism * largest_r_squared(rate)));
        ((shrinkage - 1.0) * (1.0 - r_squared / shrinkage).ln()).recip()
    }

    pub fn cases(self, parameters: f64, rate: f64, r_squared: f64) -> f64 {
        let for_the_rate = (Z / self.margin).powi(2) * rate * (1.0 - rate);
        (parameters * self.cases_per_parameter(rate, r_squared)).max(for_the_rate).ceil()
    }
}

/// Cox and Snell's, of a perfect model.
pub(crate) fn largest_r_squared(rate: f64) -> f64 {
    1.0 - (2.0 * (rate * rate.ln() + (1.0 - rate) * (1.0 - rate).ln())).exp()
}

/// Cox and Snell's, of a score with this AUC that is normal within each class.
pub(crate) fn r_squared_of_auc(auc: f64, rate: f64) -> f64 {
    const POINTS: u32 = 200;
    let normal = Normal::standard();
    let gap = std::f64::consts::SQRT_2 * normal.inverse_cdf(auc.clamp(0.5, 0.999));
    let losses = (0..POINTS).map(|k| {
        let noise = gap * normal.inverse_cdf((f64::from(k) + 0.5) / f64::from(POINTS));
        let loss =
            |class: bool, side: f64| log_loss(class, logit(rate) + noise + side * gap * gap / 2.0);
        rate * loss(true, 1.0) + (1.0 - rate) * loss(false, -1.0)
    });
    1.0 - (1.0 - largest_r_squared(rate)) * (2.0 * losses.sum::<f64>() / f64::from(POINTS)).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worked example of the authors' package pmsampsize, which simulates the last figure.
    #[test]
    fn it_gives_the_published_sizes() {
        assert_eq!(RILEY.cases(24.0, 0.174, 0.288), 662.0);
        assert_eq!(Criteria { optimism: 1.0, ..RILEY }.cases(24.0, 0.174, 0.288), 623.0);
        assert_eq!(RILEY.cases(1.0, 0.174, 0.288), 221.0);
        assert!((RILEY.cases(24.0, 0.174, r_squared_of_auc(0.89, 0.174)) - 660.0).abs() <= 3.0);
    }
}
