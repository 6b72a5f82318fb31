//! The exact linear solver for a piecewise loss: proximal point on the dual, Newton inside.
//!
//! Each round adds −Σ cᵢ(uᵢ − uᵢ⁰)² / 2σ to the dual, which smooths the hinges; solves that
//! [`Subproblem`] roughly; then moves the centres u⁰ to the slopes and raises σ. It stops when the
//! duality gap, recomputed from all rows, is within the tolerance.
//!
//! Reference: Rockafellar (1976), *Augmented Lagrangians and applications of the proximal point
//! algorithm in convex programming*.

mod crossings;
mod curvature;
mod pieces;
mod rounds;
mod row_system;
mod rows;
mod subproblem;
mod warm_start;

use self::rounds::Rounds;
use self::rows::Rows;
use self::subproblem::Subproblem;
use self::warm_start::{Earlier, Trend, ladder};
use super::Design;
use super::pulls::Tally;
use super::screening::{Exchange, Restricted};
use crate::loss::Piecewise;
use crate::penalty::{Penalty, length};
use crate::simd::dot;
use crate::solver::certificate::{Certificate, Terms, Totals, midpoint_shift, stretch_for};
use crate::solver::{Limits, NullFit, PathSolver, Solution};
use crate::{Result, Status};

/// The gap at which a rung of the [`ladder`] is left.
const RUNG_TOLERANCE: f64 = 1e-3;
/// Failed certificates at one λ before the fit counts as stalled.
const MAX_ATTEMPTS: u32 = 20;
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
/// Each failed certificate widens the working sets by this factor, until they hold every row.
const CAUTION_PER_ATTEMPT: f64 = 3.0;
/// Under this objective, the rounding of scores that sit on a hinge would show in it.
const TINY_OBJECTIVE: f64 = 1e-7;
/// A slope within this share of its range from a corner may be there but for the tolerance.
const NEAR_CORNER: f64 = 0.25;

/// Under an L1 penalty the scores can stand still for several λ and then move, so at least this
/// much movement is expected.
const LEAST_L1_MOVEMENT: f64 = 0.02;
/// A coefficient that tends to 0 reaches it only in the limit. Groups that move the scores by less
/// than these are set to 0, if the fit stays certified.
const NEGLIGIBLE_EFFECTS: [f64; 2] = [1e-4, 1e-6];

pub(crate) struct Proximal<'a> {
    design: Design<'a>,
    loss: &'a Piecewise,
    limits: &'a Limits,
    problem: Subproblem,
    rows: Rows,
    /// Of the last certificate.
    tally: Tally,
    scratch: Vec<f64>,
    /// The objective of the solution at hand, once there is one.
    objective: Option<f64>,
    earlier: Option<Earlier>,
    /// With its objective.
    null: Option<(NullFit, f64)>,
    iterations: usize,
}

impl<'a> Proximal<'a> {
    pub fn new(design: Design<'a>, loss: &'a Piecewise, limits: &'a Limits) -> Self {
        Self::with(design, loss, None, limits)
    }

    /// One that takes [`composite`](super::composite) steps. The design must not be rotated.
    pub fn composite(
        design: Design<'a>,
        loss: &'a Piecewise,
        penalty: Penalty,
        limits: &'a Limits,
    ) -> Self {
        Self::with(design, loss, Some(penalty), limits)
    }

    /// Begins at the best fit with no coefficients, and goes back to it while it is certified.
    pub fn starting_from_null(self, null: NullFit) -> Self {
        let set = &self.design.set;
        let slopes = Vec::from_iter(set.labels.iter().map(|&y| null.slopes[usize::from(y)]));
        let point = null.point(set.columns);
        let mut solver = self.starting_from(point, &slopes);
        let objective = Totals::piecewise(solver.loss, solver.terms(), [1.0; 2]).loss;
        solver.null = Some((null, objective));
        solver
    }

    /// Begins at a point (w, b) with these slopes, and not at rest.
    pub fn starting_from(mut self, point: Vec<f64>, slopes: &[f64]) -> Self {
        self.problem.point = point;
        self.rows.set_slopes(&self.design.set, &self.problem.pieces, slopes);
        self.refresh();
        self
    }

    fn with(
        design: Design<'a>,
        loss: &'a Piecewise,
        composite: Option<Penalty>,
        limits: &'a Limits,
    ) -> Self {
        let problem = Subproblem::new(&design, loss, composite);
        let rows = Rows::at_rest(&design.set, &problem.pieces);
        let tally = Tally::new(&design.set);
        Self {
            design,
            loss,
            limits,
            problem,
            rows,
            tally,
            scratch: Vec::new(),
            objective: None,
            earlier: None,
            null: None,
            iterations: 0,
        }
    }

    fn solve_to(&mut self, lambda: f64, limits: &Limits) -> Result<(Certificate, Status)> {
        // The optimum is concave in λ, so it falls no faster than λ does.
        let mut scale =
            self.objective.map_or(1.0, |objective| objective * lambda / self.problem.lambda);
        self.problem.scale = scale;
        let (max_sigma, mut expected) = self.start(lambda);
        let mut attempts = 0;
        loop {
            let iterations_before = self.iterations;
            let mut rounds = Rounds {
                set: &self.design.set,
                limits,
                problem: &mut self.problem,
                iterations: &mut self.iterations,
                max_sigma,
                caution: CAUTION_PER_ATTEMPT.powi(attempts as i32),
            };
            rounds.solve(&mut self.rows, limits.tolerance * scale, expected)?;
            attempts += 1;
            expected = 0.0;
            let certificate = self.certify();
            let exhausted = self.iterations >= limits.newton_steps();
            if let Some(status) = limits.verdict(&certificate, exhausted, attempts == MAX_ATTEMPTS)
            {
                self.objective = Some(certificate.objective);
                return Ok((certificate, status));
            }
            scale = if self.iterations == iterations_before {
                // The rounds saw nothing to do, so their estimate of the gap is too hopeful.
                scale * limits.tolerance / certificate.gap / 2.0
            } else {
                scale.min(certificate.objective / f64::from(attempts))
            };
            self.problem.scale = certificate.objective;
            self.problem.settle(&self.design.set, &mut self.rows);
        }
    }

    /// Sets up the first round at a new λ, and returns the largest σ that rounding allows and how
    /// far the scores are still expected to move.
    fn start(&mut self, lambda: f64) -> (f64, f64) {
        let (problem, rows) = (&mut self.problem, &mut self.rows);
        let mut trend = self
            .earlier
            .as_mut()
            .map(|earlier| earlier.extrapolate(problem, rows, &self.tally.slopes, lambda));
        if let Some(trend) = trend.as_mut().filter(|_| problem.composite.is_some()) {
            trend.movement = trend.movement.max(LEAST_L1_MOVEMENT);
        }
        if trend.is_none() {
            self.earlier = self.objective.map(|_| Earlier::new(problem, rows, &self.tally.slopes));
            rows.live.iter_mut().for_each(|row| row.centre = row.slope);
        }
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
        problem.set_lambda(lambda);
        problem.pieces.set_sigma(sigma.min(max_sigma));
        problem.settle(&self.design.set, rows);
        if trend.is_some() {
            if problem.stop_at_zero() {
                rows.aim(&self.design.set, &problem.direction);
            }
            problem.search(&self.design.set, rows);
        }
        (max_sigma, trend.map_or(0.0, |trend| LEFT_OVER * trend.movement))
    }

    /// Recomputes every score from the features, and the pull from the slopes.
    fn refresh(&mut self) {
        let (set, problem) = (&self.design.set, &mut self.problem);
        self.rows.rescore(set, &problem.point);
        self.rows.write_slopes(&problem.pieces, &mut self.scratch);
        self.tally.update(set, &self.scratch);
        let pull = self.tally.pulls.combined([1.0; 2]);
        problem.pull.iter_mut().zip(pull).for_each(|(old, new)| *old = new);
    }

    fn certify(&mut self) -> Certificate {
        self.refresh();
        if self.corners_may_cancel()
            && let Some(shift) = midpoint_shift(self.loss, self.terms())
        {
            self.transform(1.0, shift);
        }
        let certificate = self.certificate(1.0, 0.0);
        if certificate.gap <= self.limits.tolerance && certificate.objective > TINY_OBJECTIVE {
            return certificate;
        }

        let (stretch, shift) = stretch_for(self.loss, self.limits.tolerance);
        let stretched = self.certificate(stretch, shift);
        if stretched.gap > self.limits.tolerance {
            return certificate;
        }
        self.transform(stretch, shift);
        stretched
    }

    /// A quick test for a [`midpoint_shift`], which a row well inside its range of slopes rules out.
    fn corners_may_cancel(&self) -> bool {
        self.rows.live.iter().all(|row| {
            let (low, high) = self.problem.pieces.of(row).slopes;
            (row.slope - low).min(high - row.slope) <= NEAR_CORNER * (high - low)
        })
    }

    fn terms(&self) -> Terms<'_> {
        Terms::new(&self.design.set, &self.rows.watched.scores, &self.tally.slopes)
    }

    fn certificate(&self, stretch: f64, shift: f64) -> Certificate {
        let terms = self.terms().transformed(stretch, shift);
        let w = &self.problem.point[..self.design.set.columns];
        if let Some(penalty) = &self.problem.composite
            && let Some(dual) = self
                .problem
                .dual(&Vec::from_iter(self.tally.pulls.combined(self.tally.pulls.balance())))
        {
            let factors = self.tally.pulls.balance().map(|factor| dual.scale * factor);
            let totals = Totals::piecewise(self.loss, terms, factors);
            let stretched = Vec::from_iter(w.iter().map(|value| stretch * value));
            return Certificate::penalised(
                totals,
                penalty.value(self.problem.lambda, &stretched),
                dual.conjugate,
            );
        }
        let totals = Totals::piecewise(self.loss, terms, self.tally.pulls.balance());
        Certificate::new(
            totals,
            self.problem.lambda,
            stretch * stretch * dot(w, w),
            self.tally.pulls.squared_norm(),
        )
    }

    /// Moves to a certified point with more zeros than this one's, if it finds any.
    fn prune(&mut self, objective: f64) -> Option<Certificate> {
        let penalty = self.problem.composite.clone().filter(|penalty| !penalty.is_ridge())?;
        let columns = self.design.set.columns;
        if let Some((null, null_objective)) = self.null
            && null_objective <= objective * (1.0 + self.limits.tolerance)
            && let Some(certificate) = self.try_point(null.point(columns))
        {
            return Some(certificate);
        }
        NEGLIGIBLE_EFFECTS.into_iter().find_map(|negligible| {
            let mut point = self.problem.point.clone();
            for group in penalty.groups(columns) {
                let deviations = &self.design.deviations[group.clone()];
                if length(&point[group.clone()]) * length(deviations) < negligible {
                    point[group].fill(0.0);
                }
            }
            self.try_point(point)
        })
    }

    /// Moves to a point if its coefficients are new and it is certified.
    fn try_point(&mut self, point: Vec<f64>) -> Option<Certificate> {
        let columns = self.design.set.columns;
        if point[..columns] == self.problem.point[..columns] {
            return None;
        }
        let before = std::mem::replace(&mut self.problem.point, point);
        let certificate = self.certify();
        if certificate.gap <= self.limits.tolerance {
            return Some(certificate);
        }
        self.problem.point = before;
        self.refresh();
        None
    }

    fn transform(&mut self, stretch: f64, shift: f64) {
        self.rows.transform(stretch, shift);
        self.problem.point.iter_mut().for_each(|value| *value *= stretch);
        self.problem.point[self.design.set.columns] += shift;
    }
}

impl PathSolver for Proximal<'_> {
    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        self.iterations = 0;
        // A composite start may already be optimal, and its ladder need begin no higher than that.
        let mut from = self.objective.map_or(self.design.spread, |_| self.problem.lambda);
        if self.objective.is_none()
            && let Some(penalty) = &self.problem.composite
        {
            let Subproblem { point, pull, .. } = &self.problem;
            let forces = penalty.groups(point.len() - 1).map(|group| penalty.force(group, pull));
            let is_warm = point[..point.len() - 1].iter().any(|&value| value != 0.0);
            from = if is_warm {
                lambda
            } else {
                from.min(forces.fold(0.0, f64::max) / penalty.l1_ratio)
            };
        }
        for rung in ladder(from, lambda) {
            self.solve_to(rung, &Limits { tolerance: RUNG_TOLERANCE, ..self.limits.clone() })?;
        }
        let (certificate, status) = self.solve_to(lambda, self.limits)?;
        let certificate = self.prune(certificate.objective).unwrap_or(certificate);
        let status =
            if certificate.gap <= self.limits.tolerance { Status::Converged } else { status };
        let (coefficients, intercept) = self.design.restore(&self.problem.point);
        Ok(Solution {
            lambda,
            coefficients,
            intercept,
            certificate,
            iterations: self.iterations,
            status,
        })
    }
}

impl<'a> Restricted<'a> for Proximal<'a> {
    const MAX_SHARE: f64 = 1.0;

    fn balanced_slopes(&self) -> Vec<f64> {
        let balance = self.tally.pulls.balance();
        let slopes = self.tally.slopes.iter().zip(&self.design.set.labels);
        slopes.map(|(slope, &label)| slope * balance[usize::from(label)]).collect()
    }

    fn change_columns(&mut self, design: Design<'a>, penalty: Penalty, exchange: &Exchange) {
        let point = exchange.carry(&self.problem.point);
        let lambda = self.problem.lambda;
        self.problem = Subproblem::new(&design, self.loss, Some(penalty));
        self.problem.set_lambda(lambda);
        self.earlier.iter_mut().for_each(|earlier| earlier.change_columns(exchange));
        self.problem.point = point;
        self.tally = Tally::new(&design.set);
        self.design = design;
        self.rows.live.iter_mut().for_each(|row| row.in_hessian = false);
        self.refresh();
    }
}
