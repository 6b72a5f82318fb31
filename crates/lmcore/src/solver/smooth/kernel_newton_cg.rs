//! The kernel solver for a smooth loss: Newton's method, with conjugate gradients for each step.
//!
//! The gradients are conjugate in the kernel's own inner product, where the system's condition
//! number is at most 1 + curvature × k(x, x) / λ, and each costs one product with the kernel matrix.
//! It stops when the duality gap is within the tolerance.
//!
//! Reference: Chapelle (2007), *Training a support vector machine in the primal*.

use std::rc::Rc;

use crate::Result;
use crate::loss::{SmoothLoss, sign};
use crate::simd::{add_scaled, dot};
use crate::solver::certificate::{Certificate, Totals, balance, class_sums, smooth_midpoint_shift};
use crate::solver::linalg::kernel_cache::KernelCache;
use crate::solver::line_search::{SmoothLine, step_length};
use crate::solver::{Limits, PathSolver, Solution};
use crate::training_set::TrainingSet;

/// Conjugate gradients stop once the squared residual has shrunk by this factor.
const FORCING: f64 = 3e-3;
const MAX_CONJUGATE_GRADIENTS: usize = 500;
/// They also stop at a residual worth a tenth of the tolerance, since the gap is its square over 2λ,
const SUFFICIENT_RESIDUAL: f64 = 0.2;
/// but not before it has halved.
const LEAST_SHRINKAGE: f64 = 4.0;
/// The intercept's Newton steps converge in a handful; this only bounds a failure.
const MAX_INTERCEPT_STEPS: usize = 50;
/// The intercept's least curvature, over the total gradient: it keeps a step within 1,000.
const INTERCEPT_FLOOR: f64 = 1e-3;
/// The classes' gradients balance when they differ by this share, which is rounding.
const BALANCED: f64 = 1e-12;
/// Dropping idle rows moves the scores and can idle others. A few passes get nearly all.
const MAX_PRUNINGS: usize = 3;

pub(crate) struct KernelNewtonCg<'a> {
    set: Rc<TrainingSet<'a>>,
    cache: KernelCache<'a>,
    loss: &'a dyn SmoothLoss,
    limits: &'a Limits,
    function: Function,
    intercept: f64,
    scores: Vec<f64>,
    slopes: Vec<f64>,
}

/// Σ βᵢ k(xᵢ, ·), with its values Kβ at the rows.
#[derive(Clone)]
struct Function {
    coefficients: Vec<f64>,
    values: Vec<f64>,
}

impl Function {
    fn zero(rows: usize) -> Self {
        Self { coefficients: vec![0.0; rows], values: vec![0.0; rows] }
    }

    fn add(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.coefficients, factor, &other.coefficients);
        add_scaled(&mut self.values, factor, &other.values);
    }

    fn scale(&mut self, factor: f64) {
        self.coefficients.iter_mut().chain(&mut self.values).for_each(|value| *value *= factor);
    }

    fn inner(&self, other: &Self) -> f64 {
        dot(&self.coefficients, &other.values)
    }
}

impl<'a> KernelNewtonCg<'a> {
    pub fn new(
        set: Rc<TrainingSet<'a>>,
        cache: KernelCache<'a>,
        loss: &'a dyn SmoothLoss,
        limits: &'a Limits,
    ) -> Self {
        let (function, zeros) = (Function::zero(set.rows()), vec![0.0; set.rows()]);
        Self {
            set,
            cache,
            loss,
            limits,
            function,
            intercept: 0.0,
            scores: zeros.clone(),
            slopes: zeros,
        }
    }

    fn rescore(&mut self) {
        for (score, value) in self.scores.iter_mut().zip(&self.function.values) {
            *score = value + self.intercept;
        }
        self.loss.score_slopes(&self.set.labels, &self.scores, &mut self.slopes);
    }

    fn class_sums(&self) -> [f64; 2] {
        class_sums(&self.set, &self.slopes)
    }

    fn curvatures(&self) -> Vec<f64> {
        let rows = self.set.labels.iter().zip(&self.set.weights).zip(&self.scores);
        rows.map(|((&label, weight), score)| weight * self.loss.curvature(sign(label) * score))
            .collect()
    }

    /// Moves along a direction if it descends, and says whether it did.
    fn search(&mut self, lambda: f64, direction: &Function, intercept_change: f64) -> bool {
        let changes = Vec::from_iter(direction.values.iter().map(|value| value + intercept_change));
        let penalty =
            (lambda * direction.inner(&self.function), lambda * direction.inner(direction));
        let line = SmoothLine {
            loss: self.loss,
            set: &self.set,
            scores: &self.scores,
            changes: &changes,
            penalty,
        };
        let (initial, _) = line.probe(0.0);
        if !(initial < 0.0 && initial.is_finite()) {
            return false;
        }
        let length = step_length(initial, |step| line.probe(step));
        self.function.add(length, direction);
        self.intercept += length * intercept_change;
        self.rescore();
        length > 0.0
    }

    /// Minimises over the intercept alone, which needs no kernel values and balances the slopes.
    fn fit_intercept(&mut self, lambda: f64) {
        self.rescore();
        if let Some(shift) = smooth_midpoint_shift(self.loss, &self.set, &self.scores) {
            self.intercept += shift;
            return self.rescore();
        }
        let zero = Function::zero(self.set.rows());
        for _ in 0..MAX_INTERCEPT_STEPS {
            let [negative, positive] = self.class_sums();
            let curvature =
                self.curvatures().iter().sum::<f64>().max(INTERCEPT_FLOOR * (negative - positive));
            let imbalance = negative + positive;
            if imbalance.abs() <= BALANCED * negative
                || !self.search(lambda, &zero, -imbalance / curvature)
            {
                break;
            }
        }
    }

    /// The certificate, and minus the gradient at the balanced slopes.
    fn certify(&mut self, lambda: f64) -> Result<(Certificate, Function)> {
        let (set, balance) = (&self.set, balance(self.class_sums()));
        let balanced = self
            .slopes
            .iter()
            .zip(&set.labels)
            .map(|(slope, &label)| slope * balance[usize::from(label)]);
        let balanced = Vec::from_iter(balanced);
        let mut loss_gradient = Function::zero(set.rows());
        loss_gradient.coefficients =
            balanced.iter().zip(&set.weights).map(|(slope, weight)| -weight * slope).collect();
        self.cache.multiply(&loss_gradient.coefficients, &mut loss_gradient.values, self.limits)?;
        let totals = Totals::smooth(self.loss, &set.labels, &set.weights, &self.scores, &balanced);
        let certificate = Certificate::new(
            totals,
            lambda,
            self.function.inner(&self.function),
            loss_gradient.inner(&loss_gradient),
        );
        loss_gradient.add(-lambda, &self.function);
        Ok((certificate, loss_gradient))
    }

    /// Solves the Newton system, with the intercept eliminated, and moves along the result.
    fn newton_step(&mut self, lambda: f64, mut residual: Function, objective: f64) -> Result<bool> {
        let curvatures = self.curvatures();
        let total = curvatures.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let level = |function: &Function| dot(&curvatures, &function.values) / total;
        let mut step = Function::zero(self.set.rows());
        let (mut direction, mut response) = (residual.clone(), step.clone());
        let mut size = residual.inner(&residual);
        let goal = (FORCING * size)
            .max(SUFFICIENT_RESIDUAL * lambda * self.limits.tolerance * objective)
            .min(size / LEAST_SHRINKAGE);
        for _ in 0..MAX_CONJUGATE_GRADIENTS {
            let mean = level(&direction);
            for (row, entry) in response.coefficients.iter_mut().enumerate() {
                *entry = lambda * direction.coefficients[row]
                    + curvatures[row] * (direction.values[row] - mean);
            }
            let length = size / response.inner(&direction);
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            step.add(length, &direction);
            add_scaled(&mut residual.coefficients, -length, &response.coefficients);
            self.cache.multiply(&residual.coefficients, &mut residual.values, self.limits)?;
            let previous = std::mem::replace(&mut size, residual.inner(&residual));
            if size <= goal {
                break;
            }
            direction.scale(size / previous);
            direction.add(1.0, &residual);
        }
        Ok(self.search(lambda, &step, -level(&step)))
    }

    /// Zeroes the coefficients of rows with no slope, as at the optimum. Says if there were any.
    fn drop_idle_rows(&mut self) -> Result<bool> {
        let mut idle = Function::zero(self.set.rows());
        for row in (0..self.set.rows()).filter(|&row| self.slopes[row] == 0.0) {
            idle.coefficients[row] = self.function.coefficients[row];
        }
        self.cache.multiply(&idle.coefficients, &mut idle.values, self.limits)?;
        self.function.add(-1.0, &idle);
        Ok(idle.coefficients.iter().any(|&coefficient| coefficient != 0.0))
    }
}

impl PathSolver for KernelNewtonCg<'_> {
    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        let (mut iterations, mut stalled, mut prunings) = (0, false, 0);
        loop {
            self.fit_intercept(lambda);
            let (certificate, descent) = self.certify(lambda)?;
            if certificate.gap <= self.limits.tolerance
                && prunings < MAX_PRUNINGS
                && self.drop_idle_rows()?
            {
                prunings += 1;
                continue;
            }
            if let Some(status) =
                self.limits.verdict(&certificate, iterations >= self.limits.newton_steps(), stalled)
            {
                let (coefficients, intercept) =
                    (self.function.coefficients.clone(), self.intercept);
                return Ok(Solution {
                    lambda,
                    coefficients,
                    intercept,
                    certificate,
                    iterations,
                    status,
                });
            }
            iterations += 1;
            stalled = !self.newton_step(lambda, descent, certificate.objective)?;
        }
    }
}
