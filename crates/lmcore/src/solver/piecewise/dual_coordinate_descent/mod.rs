//! The solver for a piecewise loss and a ridge penalty on many sparse columns.
//!
//! Each [`round`] of coordinate descent on the dual ends with a pass over all rows. It stops when
//! the duality gap is within the tolerance. Where the rows are too alike for that to come soon, the
//! rest of the path goes to [`AugmentedLagrangian`].
//!
//! Reference: Hsieh and others (2008), *A dual coordinate descent method for large-scale linear SVM*.

mod round;
mod sweeps;

use self::sweeps::Sweeps;
use super::augmented_lagrangian::AugmentedLagrangian;
use crate::loss::Piecewise;
use crate::penalty::Penalty;
use crate::simd::dot;
use crate::solver::certificate::{Certificate, Terms, Totals, midpoint_shift, stretch_for};
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::linalg::gradients::RunningGradients;
use crate::solver::plan;
use crate::solver::{Limits, NullFit, PathSolver, Solution};
use crate::training_set::TrainingSet;
use crate::{Result, Status};

/// Rounds at one λ after which Newton's method is likely to be quicker.
const MAX_ROUNDS: usize = 20;

/// A round aims at this share of the tolerance, since it can only estimate the gap.
const AIM: f64 = 0.5;
/// Stretching the scores from λ to λ stretches their rounding too, so past this they are recomputed.
const MAX_STRETCH: f64 = 4e3;

pub(crate) struct DualCoordinateDescent<'a> {
    limits: &'a Limits,
    sweeps: Sweeps<'a>,
    running: RunningGradients,
    /// By how much the scores were stretched since they were computed. None before the first λ.
    stretch: Option<f64>,
    successor: Option<AugmentedLagrangian<'a>>,
}

impl<'a> DualCoordinateDescent<'a> {
    pub fn new(
        set: TrainingSet<'a>,
        loss: &'a Piecewise,
        null: NullFit,
        limits: &'a Limits,
    ) -> Self {
        Self {
            limits,
            running: RunningGradients::new(&set),
            stretch: None,
            successor: None,
            sweeps: Sweeps::new(set, loss, null),
        }
    }

    fn terms(&self) -> Terms<'_> {
        Terms::new(&self.sweeps.set, &self.sweeps.scores, &self.running.slopes)
    }

    /// Carries the last solution to a new λ, keeping its slopes or its function, whichever is better.
    fn restart(&mut self, lambda: f64) {
        let ratio = lambda / std::mem::replace(&mut self.sweeps.lambda, lambda);
        let Some(stretch) = self.stretch else { return self.refresh() };
        let square = self.running.class_gradients.squared_norm();
        let dual = |factor: f64| {
            let totals = Totals::piecewise(self.sweeps.loss, self.terms(), [factor; 2]);
            -totals.conjugate - factor * factor * square / (2.0 * lambda)
        };
        if ratio < 1.0 && dual(ratio) > dual(1.0) {
            self.sweeps.rows.iter_mut().for_each(|row| row.slope *= ratio);
            return self.refresh();
        }
        // The same slopes stretch the scores. At a large λ one hinge holds rows, and they stay on it.
        let anchor = self.mean_score_on_hinges().unwrap_or(self.sweeps.level);
        self.sweeps.transform(1.0 / ratio, anchor * (1.0 - 1.0 / ratio));
        self.stretch = Some(stretch / ratio);
        if stretch / ratio > MAX_STRETCH {
            self.refresh();
        }
    }

    fn mean_score_on_hinges(&self) -> Option<f64> {
        let Sweeps { rows, scores, loss, .. } = &self.sweeps;
        let (mut sum, mut weight) = (0.0, 0.0);
        for (row, score) in rows.iter().zip(scores) {
            if !loss.class(row.positive).slopes.contains(&row.slope) {
                sum += row.weight * score;
                weight += row.weight;
            }
        }
        (weight > 0.0).then(|| sum / weight)
    }

    /// Recomputes the gradients and the scores from the slopes.
    fn refresh(&mut self) {
        let slopes = Vec::from_iter(self.sweeps.rows.iter().map(|row| row.slope));
        self.running.update(&self.sweeps.set, &slopes);
        self.sweeps.set_loss_gradient(&self.running.class_gradients);
        let (w, intercept) = self.sweeps.function();
        self.sweeps.set.dots_from(0, &w, intercept, &mut self.sweeps.scores);
        self.stretch = Some(1.0);
    }

    /// The fit at hand and its gap.
    fn certify(&mut self) -> (Vec<f64>, f64, Certificate) {
        let loss = self.sweeps.loss;
        if let Some(shift) = midpoint_shift(loss, self.terms()) {
            self.sweeps.transform(1.0, shift);
        }
        let (mut w, intercept) = self.sweeps.function();
        let (squared_norm, squared_gradient) =
            (dot(&w, &w), self.running.class_gradients.squared_norm());
        let certificate = |stretch: f64, shift: f64| {
            let totals = Totals::piecewise(
                loss,
                self.terms().transformed(stretch, shift),
                self.running.class_gradients.balance(),
            );
            let squared_norm = stretch * stretch * squared_norm;
            Certificate::new(totals, self.sweeps.lambda, squared_norm, squared_gradient)
        };
        let plain = certificate(1.0, 0.0);
        if plain.gap <= self.limits.tolerance {
            return (w, intercept, plain);
        }
        let (stretch, shift) = stretch_for(loss, self.limits.tolerance);
        let stretched = certificate(stretch, shift);
        if plain.gap <= stretched.gap {
            return (w, intercept, plain);
        }
        w.iter_mut().for_each(|value| *value *= stretch);
        (w, stretch * intercept + shift, stretched)
    }

    fn hand_over(&mut self) -> &mut AugmentedLagrangian<'a> {
        let set = self.sweeps.set.clone();
        if plan::successor_factors(&set) {
            let successor =
                AugmentedLagrangian::new(DesignMatrix::new(set), self.sweeps.loss, self.limits);
            return self.successor.insert(successor);
        }
        let design = DesignMatrix::unrotated(set);
        let (mut point, intercept) = self.sweeps.function();
        point.push(intercept);
        let successor = AugmentedLagrangian::composite(
            design,
            self.sweeps.loss,
            Penalty::default(),
            self.limits,
        );
        self.successor.insert(successor.starting_from(point, &self.running.slopes))
    }
}

impl PathSolver for DualCoordinateDescent<'_> {
    fn has_handed_over(&self) -> bool {
        self.successor.is_some()
    }

    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        if let Some(successor) = &mut self.successor {
            return successor.solve(lambda);
        }
        self.restart(lambda);
        for iterations in 0..=MAX_ROUNDS {
            let (coefficients, intercept, certificate) = self.certify();
            let exhausted = iterations >= self.limits.newton_steps();
            if let Some(status @ (Status::Converged | Status::IterationLimit)) =
                self.limits.verdict(&certificate, exhausted, false)
            {
                return Ok(Solution {
                    lambda,
                    coefficients,
                    intercept,
                    certificate,
                    iterations,
                    status,
                });
            }
            let goal = AIM * self.limits.tolerance * certificate.objective;
            round::run(&mut self.sweeps, goal, self.limits)?;
            self.refresh();
        }
        self.hand_over().solve(lambda)
    }
}
