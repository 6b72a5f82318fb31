//! Where a smooth loss's path is heading, from its last few solutions.
//!
//! Between the λ at which a coefficient comes or goes, the path is smooth in ln λ.

use crate::simd::{add_scaled, dot};
use crate::solver::l1::strong_rules::{Exchange, MAX_REACH};

/// Bends grow like this where the coefficients double with each halving of λ.
const MAX_TRUST: f64 = 2.0;

/// Three give a bend, and the fourth shows how far a bend can be trusted.
const STOPS: usize = 4;

#[derive(Default)]
pub(crate) struct Trail(Vec<Stop>);

struct Stop {
    log_lambda: f64,
    point: Vec<f64>,
    /// The loss's gradient. Empty if it is not known for the present columns.
    pull: Vec<f64>,
}

pub(crate) struct Forecast {
    pub point: Vec<f64>,
    /// The loss's gradient there, as exact as the point is near the path.
    pub pull: Option<Vec<f64>>,
}

impl Trail {
    pub fn record(&mut self, lambda: f64, point: Vec<f64>, pull: Vec<f64>) {
        let log_lambda = lambda.ln();
        self.0.retain(|stop| stop.log_lambda != log_lambda);
        if self.0.len() == STOPS {
            self.0.remove(0);
        }
        self.0.push(Stop { log_lambda, point, pull });
    }

    pub fn change_columns(&mut self, exchange: &Exchange) {
        for stop in &mut self.0 {
            stop.point = exchange.carry(&stop.point);
            stop.pull.clear();
        }
    }

    /// Goes on along the last stretch, and bends as much as the bend before foretold the last.
    pub fn forecast(&self, lambda: f64) -> Option<Forecast> {
        let [.., earlier, last] = &self.0[..] else { return None };
        let at = lambda.ln();
        let ahead = at - last.log_lambda;
        let reach = ahead / (last.log_lambda - earlier.log_lambda);
        if !(reach > 0.0 && reach < MAX_REACH) {
            return None;
        }
        let stretch = &self.0[self.0.len() - 2..];
        let trust = self.trust_in_bend();
        let ahead_of = |part: fn(&Stop) -> &[f64]| {
            let mut values = part(last).to_vec();
            add_scaled(&mut values, ahead, &divided_difference(stretch, part));
            if trust > 0.0 {
                let bend = divided_difference(&self.0[1..], part);
                add_scaled(&mut values, trust * ahead * (at - earlier.log_lambda), &bend);
            }
            values
        };
        let is_known = self.0.iter().all(|stop| !stop.pull.is_empty());
        let pull = is_known.then(|| ahead_of(|stop| &stop.pull));
        Some(Forecast { point: ahead_of(|stop| &stop.point), pull })
    }

    /// The regression of the last bend on the one before. Kinks and loose solutions bring it to 0.
    fn trust_in_bend(&self) -> f64 {
        if self.0.len() < STOPS {
            return 0.0;
        }
        let before = divided_difference(&self.0[..STOPS - 1], |stop| &stop.point);
        let last = divided_difference(&self.0[1..], |stop| &stop.point);
        let slope = dot(&before, &last) / dot(&before, &before).max(f64::MIN_POSITIVE);
        slope.clamp(0.0, MAX_TRUST)
    }
}

/// The leading coefficient of the polynomial in ln λ through one part of these stops.
fn divided_difference(stops: &[Stop], part: fn(&Stop) -> &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; part(&stops[0]).len()];
    for stop in stops {
        let distances = stops.iter().map(|other| stop.log_lambda - other.log_lambda);
        let product: f64 = distances.filter(|&distance| distance != 0.0).product();
        add_scaled(&mut sum, product.recip(), part(stop));
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_is_foreseen_exactly_on_an_uneven_grid() {
        let parabola =
            |lambda: f64| vec![1.0 + lambda.ln() * (0.5 * lambda.ln() - 2.0), lambda.ln()];
        let mut trail = Trail::default();
        for lambda in [9.0, 5.0, 2.0, 1.0, 1.0, 0.7] {
            trail.record(lambda, parabola(lambda), parabola(lambda));
        }
        let Forecast { point, pull } = trail.forecast(0.4).unwrap();
        assert!(
            point.iter().zip(parabola(0.4)).all(|(found, exact)| (found - exact).abs() < 1e-12)
        );
        assert_eq!(pull, Some(point));
        assert!(trail.forecast(0.7).is_none() && trail.forecast(1e-3).is_none());
    }
}
