//! The exact linear solver for a piecewise loss: a semismooth Newton augmented Lagrangian method,
//! which is the proximal point method on the dual with Newton's method inside.
//!
//! Each round adds −Σ cᵢ(uᵢ − uᵢ⁰)² / 2σ to the dual, which smooths the hinges; solves that
//! [`Subproblem`] roughly; then moves the centres u⁰ to the slopes and raises σ. It stops when the
//! duality gap, recomputed from all rows, is within the tolerance.
//!
//! Reference: Rockafellar (1976), *Augmented Lagrangians and applications of the proximal point
//! algorithm in convex programming*; Li, Sun and Toh (2018), *A highly efficient semismooth Newton
//! augmented Lagrangian method for solving Lasso problems*.

mod certify;
mod crossings;
mod curvature;
mod pieces;
mod prune;
mod rounds;
mod row_system;
mod rows;
mod start;
mod subproblem;
mod subsample_start;
mod warm_start;

use self::rounds::Rounds;
use self::rows::Rows;
use self::subproblem::Subproblem;
use self::warm_start::{Earlier, Trend, ladder};
use crate::loss::Piecewise;
use crate::penalty::Penalty;
use crate::solver::certificate::{Certificate, Totals};
use crate::solver::l1::strong_rules::{ColumnMap, Restricted};
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::linalg::gradients::RunningGradients;
use crate::solver::{Limits, NullFit, PathSolver, Solution};
use crate::{Result, Status};

/// The gap at which a rung of the [`ladder`] is left.
const RUNG_TOLERANCE: f64 = 1e-3;
/// Failed certificates at one λ before the fit counts as stalled.
const MAX_ATTEMPTS: u32 = 20;
/// Each failed certificate widens the working sets by this factor, until they hold every row.
const CAUTION_PER_ATTEMPT: f64 = 3.0;

pub(crate) struct AugmentedLagrangian<'a> {
    design: DesignMatrix<'a>,
    loss: &'a Piecewise,
    limits: &'a Limits,
    problem: Subproblem,
    rows: Rows,
    /// Of the last certificate.
    running: RunningGradients,
    scratch: Vec<f64>,
    /// The objective of the solution at hand, once there is one.
    objective: Option<f64>,
    earlier: Option<Earlier>,
    /// With its objective.
    null: Option<(NullFit, f64)>,
    iterations: usize,
}

impl<'a> AugmentedLagrangian<'a> {
    pub fn new(design: DesignMatrix<'a>, loss: &'a Piecewise, limits: &'a Limits) -> Self {
        Self::with(design, loss, None, limits)
    }

    /// One that takes [`composite`](super::composite) steps. The design must not be rotated.
    pub fn composite(
        design: DesignMatrix<'a>,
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
        design: DesignMatrix<'a>,
        loss: &'a Piecewise,
        composite: Option<Penalty>,
        limits: &'a Limits,
    ) -> Self {
        let problem = Subproblem::new(&design, loss, composite);
        let rows = Rows::at_rest(&design.set, &problem.pieces);
        let running = RunningGradients::new(&design.set);
        Self {
            design,
            loss,
            limits,
            problem,
            rows,
            running,
            scratch: Vec::new(),
            objective: None,
            earlier: None,
            null: None,
            iterations: 0,
        }
    }

    /// Solves at a λ that may be far below the last, or the first.
    fn descend(&mut self, lambda: f64) -> Result<(Certificate, Status)> {
        if self.objective.is_none()
            && let Some(guess) = self.start_from_subsample(lambda)?
        {
            return self.solve_to(lambda, Some(guess), self.limits);
        }
        // A composite start may already be optimal, and its ladder need begin no higher than that.
        let mut from = self.objective.map_or(self.design.spread, |_| self.problem.lambda);
        if self.objective.is_none()
            && let Some(penalty) = &self.problem.composite
        {
            let Subproblem { point, loss_gradient, .. } = &self.problem;
            let dual_norms = penalty
                .groups(point.len() - 1)
                .map(|group| penalty.dual_norm(group, loss_gradient));
            let is_warm = point[..point.len() - 1].iter().any(|&value| value != 0.0);
            from = if is_warm {
                lambda
            } else {
                from.min(dual_norms.fold(0.0, f64::max) / penalty.l1_ratio)
            };
        }
        for rung in ladder(from, lambda) {
            self.solve_to(
                rung,
                None,
                &Limits { tolerance: RUNG_TOLERANCE, ..self.limits.clone() },
            )?;
        }
        self.solve_to(lambda, None, self.limits)
    }

    fn solve_to(
        &mut self,
        lambda: f64,
        guess: Option<Trend>,
        limits: &Limits,
    ) -> Result<(Certificate, Status)> {
        // The optimum is concave in λ, so it falls no faster than λ does.
        let mut scale =
            self.objective.map_or(1.0, |objective| objective * lambda / self.problem.lambda);
        self.problem.scale = scale;
        let (max_sigma, mut expected) = self.start(lambda, guess);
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
}

impl PathSolver for AugmentedLagrangian<'_> {
    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        self.iterations = 0;
        let (certificate, status) = self.descend(lambda)?;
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

impl<'a> Restricted<'a> for AugmentedLagrangian<'a> {
    const MAX_SHARE: f64 = 1.0;

    fn balanced_slopes(&self) -> Vec<f64> {
        self.running.class_gradients.balanced(&self.design.set, &self.running.slopes)
    }

    fn change_columns(
        &mut self,
        design: DesignMatrix<'a>,
        penalty: Penalty,
        column_map: &ColumnMap,
    ) {
        let point = column_map.carry(&self.problem.point);
        let lambda = self.problem.lambda;
        self.problem = Subproblem::new(&design, self.loss, Some(penalty));
        self.problem.set_lambda(lambda);
        self.earlier.iter_mut().for_each(|earlier| earlier.change_columns(column_map));
        self.problem.point = point;
        self.running = RunningGradients::new(&design.set);
        self.design = design;
        self.rows.live.iter_mut().for_each(|row| row.in_hessian = false);
        self.refresh();
    }
}
