//! Where a smooth loss's path is heading, from its last few solutions.
//!
//! Between the λ at which a coefficient comes or goes, the path is smooth in ln λ.

use crate::simd::{add_scaled, dot};
use crate::solver::l1::strong_rules::{ColumnMap, MAX_REACH};

/// The most weight on the quadratic term. That term grows by this much where the coefficients double
/// with each halving of λ.
const MAX_QUADRATIC_WEIGHT: f64 = 2.0;

/// Three give a quadratic term, and the fourth shows how well such a term predicts.
const POINTS_KEPT: usize = 4;

#[derive(Default)]
pub(crate) struct PathExtrapolation(Vec<PathPoint>);

struct PathPoint {
    log_lambda: f64,
    point: Vec<f64>,
    /// The loss's gradient. Empty if it is not known for the present columns.
    loss_gradient: Vec<f64>,
}

pub(crate) struct Forecast {
    pub point: Vec<f64>,
    /// The loss's gradient there, as exact as the point is near the path.
    pub loss_gradient: Option<Vec<f64>>,
}

impl PathExtrapolation {
    pub fn record(&mut self, lambda: f64, point: Vec<f64>, loss_gradient: Vec<f64>) {
        let log_lambda = lambda.ln();
        self.0.retain(|known| known.log_lambda != log_lambda);
        if self.0.len() == POINTS_KEPT {
            self.0.remove(0);
        }
        self.0.push(PathPoint { log_lambda, point, loss_gradient });
    }

    pub fn change_columns(&mut self, column_map: &ColumnMap) {
        for known in &mut self.0 {
            known.point = column_map.carry(&known.point);
            known.loss_gradient.clear();
        }
    }

    /// Extrapolates linearly in ln λ, plus as much of the quadratic term as held true at the last step.
    pub fn forecast(&self, lambda: f64) -> Option<Forecast> {
        let [.., earlier, last] = &self.0[..] else { return None };
        let at = lambda.ln();
        let ahead = at - last.log_lambda;
        let reach = ahead / (last.log_lambda - earlier.log_lambda);
        if !(reach > 0.0 && reach < MAX_REACH) {
            return None;
        }
        let stretch = &self.0[self.0.len() - 2..];
        let weight = self.quadratic_weight();
        let ahead_of = |part: fn(&PathPoint) -> &[f64]| {
            let mut values = part(last).to_vec();
            add_scaled(&mut values, ahead, &divided_difference(stretch, part));
            if weight > 0.0 {
                let quadratic = divided_difference(&self.0[1..], part);
                add_scaled(&mut values, weight * ahead * (at - earlier.log_lambda), &quadratic);
            }
            values
        };
        let is_known = self.0.iter().all(|known| !known.loss_gradient.is_empty());
        let loss_gradient = is_known.then(|| ahead_of(|known| &known.loss_gradient));
        Some(Forecast { point: ahead_of(|known| &known.point), loss_gradient })
    }

    /// The regression of the last quadratic term on the one before. Kinks and loose solutions bring it to 0.
    fn quadratic_weight(&self) -> f64 {
        if self.0.len() < POINTS_KEPT {
            return 0.0;
        }
        let before = divided_difference(&self.0[..POINTS_KEPT - 1], |known| &known.point);
        let last = divided_difference(&self.0[1..], |known| &known.point);
        let slope = dot(&before, &last) / dot(&before, &before).max(f64::MIN_POSITIVE);
        slope.clamp(0.0, MAX_QUADRATIC_WEIGHT)
    }
}

/// The leading coefficient of the polynomial in ln λ through one part of these points.
fn divided_difference(points: &[PathPoint], part: fn(&PathPoint) -> &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; part(&points[0]).len()];
    for known in points {
        let distances = points.iter().map(|other| known.log_lambda - other.log_lambda);
        let product: f64 = distances.filter(|&distance| distance != 0.0).product();
        add_scaled(&mut sum, product.recip(), part(known));
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_is_extrapolated_exactly_on_an_uneven_grid() {
        let parabola =
            |lambda: f64| vec![1.0 + lambda.ln() * (0.5 * lambda.ln() - 2.0), lambda.ln()];
        let mut extrapolation = PathExtrapolation::default();
        for lambda in [9.0, 5.0, 2.0, 1.0, 1.0, 0.7] {
            extrapolation.record(lambda, parabola(lambda), parabola(lambda));
        }
        let Forecast { point, loss_gradient } = extrapolation.forecast(0.4).unwrap();
        assert!(
            point.iter().zip(parabola(0.4)).all(|(found, exact)| (found - exact).abs() < 1e-12)
        );
        assert_eq!(loss_gradient, Some(point));
        assert!(extrapolation.forecast(0.7).is_none() && extrapolation.forecast(1e-3).is_none());
    }
}
