//! The linear solver for a smooth loss: Newton's method with a line search.
//!
//! The Hessian costs far more than a gradient, so an old one is kept, and corrected by BFGS
//! updates, while the steps it gives still close the gap quickly. It stops when the duality gap
//! is within the tolerance.
//!
//! Reference: Nocedal and Wright, *Numerical Optimization*, chapters 3 and 7.

use super::Design;
use super::hessian::Hessian;
use super::pulls::{Pulls, block_rows};
use crate::loss::{SmoothLoss, sign};
use crate::simd::{add_scaled, dot};
use crate::solver::certificate::{Certificate, Totals, smooth_midpoint_shift};
use crate::solver::line_search::{SmoothLine, step_length};
use crate::solver::{Limits, PathSolver, Solution};
use crate::{Result, Status};

/// The Hessian is kept while each step shrinks the gap by at least this factor.
const GOOD_PROGRESS: f64 = 0.1;
/// The intercept's least curvature, over the total pull: it bounds a step where all rows are flat.
const INTERCEPT_FLOOR: f64 = 1e-9;
/// Rows with less curvature add nothing to the Hessian but slow subnormal products.
const NEGLIGIBLE_CURVATURE: f64 = 1e-100;
/// Below this mean squared change of the scores, every loss here is close to its quadratic model.
const SHORT_STEP: f64 = 0.1;
/// A short full step may end on this share of its first slope, uphill, and still gain most of
/// what a search would.
const TOLERATED_OVERSHOOT: f64 = 0.3;

pub(crate) struct Newton<'a> {
    design: Design<'a>,
    loss: &'a dyn SmoothLoss,
    limits: &'a Limits,
    hessian: Hessian,
    /// Steps since the Hessian was built, each with the change in the gradient that it caused.
    secants: Vec<[Vec<f64>; 2]>,
    stale: bool,
    here: Iterate,
    trial: Iterate,
    scratch: Vec<f64>,
    /// The last objective computed, which sets the scale of the gap.
    objective: f64,
    iterations: usize,
}

/// A point (w, b) and what follows from it.
#[derive(Clone)]
struct Iterate {
    point: Vec<f64>,
    scores: Vec<f64>,
    slopes: Vec<f64>,
    pulls: Pulls,
}

impl Iterate {
    /// One pass over the features.
    fn evaluate(&mut self, design: &Design<'_>, loss: &dyn SmoothLoss) {
        let (set, columns) = (&design.set, design.set.columns);
        self.pulls.clear();
        for start in (0..set.rows()).step_by(block_rows(set)) {
            let block = start..set.rows().min(start + block_rows(set));
            set.dots(
                &self.point[..columns],
                self.point[columns],
                block.clone().zip(&mut self.scores[block.clone()]),
            );
            loss.score_slopes(
                &set.labels[block.clone()],
                &self.scores[block.clone()],
                &mut self.slopes[block.clone()],
            );
            self.pulls.add(set, start, self.slopes[block].iter().copied());
        }
    }

    /// The objective's gradient, with each class's slopes scaled by a factor.
    fn gradient(&self, lambda: f64, factors: [f64; 2]) -> Vec<f64> {
        let mut gradient = Vec::from_iter(self.pulls.combined(factors));
        add_scaled(&mut gradient[..self.point.len() - 1], lambda, &self.point);
        gradient
    }

    /// Most of the absolute gap, without a pass over the rows.
    fn gap_estimate(&self, lambda: f64) -> f64 {
        let balance = self.pulls.balance();
        let (gradient, mass) = (self.gradient(lambda, balance), self.pulls.sums()[0]);
        dot(&gradient, &gradient) / (2.0 * lambda) + mass * (balance[0] - balance[1]).powi(2)
    }
}

impl<'a> Newton<'a> {
    pub fn new(design: Design<'a>, loss: &'a dyn SmoothLoss, limits: &'a Limits) -> Self {
        let (point, scratch) = (vec![0.0; design.set.columns + 1], vec![0.0; design.set.rows()]);
        let pulls = Pulls::new(design.set.columns);
        let mut here = Iterate { point, scores: scratch.clone(), slopes: scratch.clone(), pulls };
        here.evaluate(&design, loss);
        let (hessian, trial) = (Hessian::new(design.set.columns), here.clone());
        Self {
            design,
            loss,
            limits,
            hessian,
            secants: Vec::new(),
            stale: true,
            here,
            trial,
            scratch,
            objective: 1.0,
            iterations: 0,
        }
    }

    fn solve_to(&mut self, lambda: f64) -> Result<(Certificate, Status)> {
        let mut objective = self.objective;
        // The factor holds λ, so each new λ needs one.
        let mut factored = false;
        let mut stalled = false;
        let mut last_gap = f64::INFINITY;
        loop {
            let gap = self.here.gap_estimate(lambda);
            let exhausted = self.iterations >= self.limits.newton_steps();
            if gap <= self.limits.tolerance * objective || exhausted || stalled {
                let certificate = self.certify(lambda);
                objective = certificate.objective;
                if let Some(status) = self.limits.verdict(&certificate, exhausted, stalled) {
                    self.objective = objective;
                    return Ok((certificate, status));
                }
            }
            self.limits.check_interrupt()?;
            let fresh = self.stale || gap > GOOD_PROGRESS * last_gap;
            if fresh {
                self.build_hessian()?;
            }
            if fresh || !factored {
                self.secants.clear();
                let pull = self.here.pulls.sums().map(f64::abs).iter().sum::<f64>();
                factored =
                    self.hessian.factor(1.0, lambda, INTERCEPT_FLOOR * pull + f64::MIN_POSITIVE);
            }
            self.iterations += 1;
            let length = if factored { self.step(lambda) } else { 0.0 };
            stalled = fresh && length == 0.0;
            self.stale = length < 1.0;
            last_gap = gap;
        }
    }

    fn build_hessian(&mut self) -> Result<()> {
        let set = &self.design.set;
        self.hessian.clear();
        for (row, score) in self.here.scores.iter().enumerate() {
            let curvature = self.loss.curvature(sign(set.labels[row]) * score);
            if curvature > NEGLIGIBLE_CURVATURE {
                self.hessian.add(set, row, set.weights[row] * curvature);
            }
            self.limits.check_interrupt()?;
        }
        Ok(())
    }

    /// The two-loop recursion of limited-memory BFGS, around the factored Hessian.
    fn direction(&self, gradient: &[f64]) -> Vec<f64> {
        let mut direction = Vec::from_iter(gradient.iter().map(|slope| -slope));
        let mut shares = Vec::new();
        for [step, change] in self.secants.iter().rev() {
            shares.push(dot(step, &direction) / dot(step, change));
            add_scaled(&mut direction, -shares[shares.len() - 1], change);
        }
        self.hessian.solve(&mut direction);
        for ([step, change], share) in self.secants.iter().zip(shares.iter().rev()) {
            let correction = share - dot(change, &direction) / dot(step, change);
            add_scaled(&mut direction, correction, step);
        }
        direction
    }

    /// Takes one step, and returns the share of the full step that it was.
    fn step(&mut self, lambda: f64) -> f64 {
        let gradient = self.here.gradient(lambda, [1.0; 2]);
        let mut direction = self.direction(&gradient);
        let initial = dot(&gradient, &direction);
        if !(initial < 0.0 && initial.is_finite()) {
            return 0.0;
        }
        let mut change = self.try_step(&direction, lambda);
        let mut length = 1.0;
        let mut reach: f64 = 0.0;
        for (change, (after, before)) in
            self.scratch.iter_mut().zip(self.trial.scores.iter().zip(&self.here.scores))
        {
            *change = after - before;
            reach += *change * *change;
        }
        let is_short = reach < SHORT_STEP * self.scratch.len() as f64;
        let allowed = if is_short { -TOLERATED_OVERSHOOT * initial } else { 0.0 };
        let overshoot = dot(&change, &direction);
        if overshoot > allowed || overshoot.is_nan() {
            let w = &direction[..self.design.set.columns];
            let penalty = (lambda * dot(w, &self.here.point), lambda * dot(w, w));
            let line = SmoothLine {
                loss: self.loss,
                set: &self.design.set,
                scores: &self.here.scores,
                changes: &self.scratch,
                penalty,
            };
            length = step_length(initial, |step| line.probe(step));
            direction.iter_mut().for_each(|value| *value *= length);
            change = self.try_step(&direction, lambda);
        }
        if self.trial.point == self.here.point {
            return 0.0;
        }
        std::mem::swap(&mut self.here, &mut self.trial);
        add_scaled(&mut change, -1.0, &gradient);
        if dot(&direction, &change) > 0.0 {
            self.secants.push([direction, change]);
        }
        length
    }

    /// Evaluates the trial point at the end of a step, and returns the gradient there.
    fn try_step(&mut self, step: &[f64], lambda: f64) -> Vec<f64> {
        self.trial.point.copy_from_slice(&self.here.point);
        add_scaled(&mut self.trial.point, 1.0, step);
        self.trial.evaluate(&self.design, self.loss);
        self.trial.gradient(lambda, [1.0; 2])
    }

    fn certify(&mut self, lambda: f64) -> Certificate {
        let set = &self.design.set;
        if let Some(shift) = smooth_midpoint_shift(self.loss, set, &self.here.scores) {
            self.here.point[set.columns] += shift;
            self.here.evaluate(&self.design, self.loss);
        }
        let balance = self.here.pulls.balance();
        for ((balanced, slope), &label) in
            self.scratch.iter_mut().zip(&self.here.slopes).zip(&set.labels)
        {
            *balanced = slope * balance[usize::from(label)];
        }
        let totals =
            Totals::smooth(self.loss, &set.labels, &set.weights, &self.here.scores, &self.scratch);
        let w = &self.here.point[..set.columns];
        Certificate::new(totals, lambda, dot(w, w), self.here.pulls.squared_norm())
    }
}

impl PathSolver for Newton<'_> {
    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        self.iterations = 0;
        let (certificate, status) = self.solve_to(lambda)?;
        let (coefficients, intercept) = self.design.restore(&self.here.point);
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
