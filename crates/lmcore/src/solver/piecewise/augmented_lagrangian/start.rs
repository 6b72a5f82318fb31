//! The first round at a new λ: where it begins, and how much it smooths.

use super::AugmentedLagrangian;
use super::warm_start::{Earlier, Trend};
use crate::penalty::stop_at_zero;

/// The scores' movement that an extrapolation leaves to do, as a share of that at the last λ.
const LEFT_OVER: f64 = 0.4;
/// The first σ, over the stiffness λ / spread. Less wastes rounds on smooth subproblems; more
/// leaves so few rows on a ramp that Newton's model misleads.
const FIRST_SIGMA: f64 = 300.0;
/// Ramps about as wide as the scores will move keep Newton's model true. They must also hold more
/// rows than there are columns, so they are narrower by this times √(rows / columns), up to a limit.
const NARROWING: f64 = 0.1;
const MAX_NARROWING: f64 = 2.0;
/// Past this stiffness the scores hardly move, and a larger σ would only lose digits.
const MAX_STIFFNESS: f64 = 1e3;
/// The first σ is at most this many slopes per unit of score, though the path may stand still.
const MAX_FIRST_SIGMA: f64 = 1e3;
/// A slope on a ramp is a difference of numbers of size σ. At this many slopes it keeps nine digits.
const MAX_SIGMA: f64 = 1e7;
/// Under an L1 penalty the scores can stand still for several λ and then move, so at least this
/// much movement is expected.
const LEAST_L1_MOVEMENT: f64 = 0.02;

impl AugmentedLagrangian<'_> {
    /// Sets up the first round at a new λ, and returns the largest σ that rounding allows and how
    /// far the scores are still expected to move. `guess` serves while the path has no trend.
    pub(super) fn start(&mut self, lambda: f64, guess: Option<Trend>) -> (f64, f64) {
        let (problem, rows) = (&mut self.problem, &mut self.rows);
        let mut trend = self
            .earlier
            .as_mut()
            .map(|earlier| earlier.extrapolate(problem, rows, &self.running.slopes, lambda));
        if let Some(trend) = trend.as_mut().filter(|_| problem.composite.is_some()) {
            trend.movement = trend.movement.max(LEAST_L1_MOVEMENT);
        }
        if trend.is_none() {
            self.earlier =
                self.objective.map(|_| Earlier::new(problem, rows, &self.running.slopes));
            rows.live.iter_mut().for_each(|row| row.centre = row.slope);
        }
        let (sigma, max_sigma) = self.sigmas(lambda, trend.or(guess));
        let Self { problem, rows, design, .. } = self;
        problem.set_lambda(lambda);
        problem.pieces.set_sigma(sigma);
        problem.settle(&design.set, rows);
        if trend.is_some() {
            let w = &problem.point[..design.set.columns];
            if problem.composite.is_some() && stop_at_zero(w, &mut problem.direction) {
                rows.aim(&design.set, &problem.direction);
            }
            problem.search(&design.set, rows);
        }
        (max_sigma, trend.or(guess).map_or(0.0, |trend| LEFT_OVER * trend.movement))
    }

    /// The first σ and the largest.
    pub(super) fn sigmas(&self, lambda: f64, trend: Option<Trend>) -> (f64, f64) {
        // Moving every slope by 1 moves the scores by about the inverse of this.
        let stiffness = (lambda / self.design.spread).min(MAX_STIFFNESS);
        let mut sigma = FIRST_SIGMA * stiffness;
        let mut slope_scale = self.loss.class(true).slopes[0].abs();
        if let Some(Trend { movement, largest_slope }) = trend {
            let rise = largest_slope / (self.loss.class(true).hinges.len() as f64).sqrt();
            let set = &self.design.set;
            let tallness = (set.rows() as f64 / set.columns as f64).sqrt();
            let ramp_width = movement / (NARROWING * tallness).min(MAX_NARROWING);
            slope_scale = largest_slope.max(stiffness.min(slope_scale));
            sigma = sigma.max((rise / ramp_width).min(MAX_FIRST_SIGMA * slope_scale));
        }
        let max_sigma = MAX_SIGMA * slope_scale;
        (sigma.min(max_sigma), max_sigma)
    }
}
