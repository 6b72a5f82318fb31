//! The linear solver for a smooth loss: Newton's method with a line search.
//!
//! The Hessian costs far more than a gradient, so an old one is kept, and corrected by BFGS
//! updates, while the steps it gives still close the gap quickly. It stops when the duality gap
//! is within the tolerance.
//!
//! Reference: Nocedal and Wright, *Numerical Optimization*, chapters 3 and 7.

use super::iterate::{INTERCEPT_FLOOR, Iterate};
use crate::loss::SmoothLoss;
use crate::simd::{add_scaled, dot};
use crate::solver::certificate::{Certificate, smooth_midpoint_shift};
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::linalg::hessian::Hessian;
use crate::solver::{Limits, PathSolver, Solution};
use crate::{Result, Status};

/// The Hessian is kept while each step shrinks the gap by at least this factor.
const GOOD_PROGRESS: f64 = 0.1;

pub(crate) struct Newton<'a> {
    design: DesignMatrix<'a>,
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

impl<'a> Newton<'a> {
    pub fn new(design: DesignMatrix<'a>, loss: &'a dyn SmoothLoss, limits: &'a Limits) -> Self {
        let scratch = vec![0.0; design.set.rows()];
        let here = Iterate::new(vec![0.0; design.set.columns + 1], &design, loss);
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
            let gap = self.gap_estimate(lambda);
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
                let loss_gradient = self.here.total_slope();
                factored = self.hessian.factor(
                    1.0,
                    lambda,
                    INTERCEPT_FLOOR * loss_gradient + f64::MIN_POSITIVE,
                );
            }
            self.iterations += 1;
            let length = if factored { self.step(lambda) } else { 0.0 };
            stalled = fresh && length == 0.0;
            self.stale = length < 1.0;
            last_gap = gap;
        }
    }

    fn build_hessian(&mut self) -> Result<()> {
        let (set, hessian) = (&self.design.set, &mut self.hessian);
        hessian.clear();
        self.here.each_curvature(set, self.loss, self.limits, |row, by| hessian.add(set, row, by))
    }

    /// Most of the absolute gap, without a pass over the rows.
    fn gap_estimate(&self, lambda: f64) -> f64 {
        let gradient = self.here.gradient(lambda, self.here.class_gradients.balance());
        dot(&gradient, &gradient) / (2.0 * lambda) + self.here.imbalance_gap()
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
        let length = self.here.search(
            &mut self.trial,
            (&self.design, self.loss),
            (lambda, 0.0),
            &mut direction,
            &mut self.scratch,
        );
        if length == 0.0 {
            return length;
        }
        let mut change = self.here.gradient(lambda, [1.0; 2]);
        add_scaled(&mut change, -1.0, &gradient);
        if dot(&direction, &change) > 0.0 {
            self.secants.push([direction, change]);
        }
        length
    }

    fn certify(&mut self, lambda: f64) -> Certificate {
        let set = &self.design.set;
        if let Some(shift) = smooth_midpoint_shift(self.loss, set, &self.here.scores) {
            self.here.point[set.columns] += shift;
            self.here.evaluate(&self.design, self.loss);
        }
        let totals = self.here.totals(&self.design, self.loss, 1.0, &mut self.scratch);
        let w = &self.here.point[..set.columns];
        Certificate::new(totals, lambda, dot(w, w), self.here.class_gradients.squared_norm())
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
