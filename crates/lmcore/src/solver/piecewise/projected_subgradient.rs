//! The paper's projected sub-gradient method (its section 5), with the sign of the step corrected.
//!
//! From zero, step m moves (w, b) by 1 / λm against the sub-gradient, then projects it into the
//! ball of radius λ^(−½). It stops at a step shorter than the tolerance, or at the iteration limit.
//! All λ advance together, as two matrix products per step.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use crate::loss::Piecewise;
use crate::simd::{add_rows, dot, vectorized};
use crate::solver::certificate::{Certificate, Terms, Totals, balance, class_sums};
use crate::solver::{Limits, PathSolver, Solution};
use crate::training_set::TrainingSet;
use crate::{Lambdas, Result};

const DEFAULT_STEPS: usize = 1_000;

/// The solutions for the whole grid, handed out in order.
pub(crate) struct Subgradient(std::vec::IntoIter<Solution>);

impl Subgradient {
    pub fn run(
        set: &TrainingSet<'_>,
        loss: &Piecewise,
        lambdas: &Lambdas,
        limits: &Limits,
    ) -> Result<Self> {
        let (rows, columns, lambdas) = (set.rows(), set.columns, lambdas.values());
        let features = MatRef::from_row_major_slice(&set.features, rows, columns);
        let design =
            Mat::from_fn(
                rows,
                columns + 1,
                |i, j| if j < columns { features[(i, j)] } else { 1.0 },
            );
        let transposed = design.transpose().to_owned();
        let mut points = Mat::zeros(columns + 1, lambdas.len());
        let mut gradients = points.clone();
        let mut scores = Mat::zeros(rows, lambdas.len());
        let mut class_gradients = scores.clone();
        let mut stopped_at = vec![None; lambdas.len()];
        let steps = limits.max_iterations.unwrap_or(DEFAULT_STEPS);
        for step in 1..=steps {
            limits.check_interrupt()?;
            matmul(&mut scores, Accum::Replace, &design, &points, 1.0, Par::Seq);
            for k in 0..lambdas.len() {
                weighted_slopes(
                    set,
                    loss,
                    scores.col_as_slice(k),
                    class_gradients.col_as_slice_mut(k),
                );
            }
            matmul(&mut gradients, Accum::Replace, &transposed, &class_gradients, 1.0, Par::Seq);
            for (k, stop) in stopped_at.iter_mut().enumerate().filter(|(_, stop)| stop.is_none()) {
                let (point, gradient) = (points.col_as_slice_mut(k), gradients.col_as_slice_mut(k));
                if advance(point, gradient, lambdas[k], step) < limits.tolerance {
                    *stop = Some(step);
                }
            }
            if !stopped_at.contains(&None) {
                break;
            }
        }
        matmul(&mut scores, Accum::Replace, &design, &points, 1.0, Par::Seq);
        let solutions = lambdas.iter().zip(stopped_at).enumerate().map(|(k, (&lambda, stop))| {
            let coefficients = points.col_as_slice(k)[..columns].to_vec();
            let certificate = certify(set, loss, scores.col_as_slice(k), &coefficients, lambda);
            let status = limits.verdict(&certificate, stop.is_none(), true);
            Solution {
                lambda,
                coefficients,
                intercept: points[(columns, k)],
                certificate,
                iterations: stop.unwrap_or(steps),
                status: status.expect("a stalled solver always stops"),
            }
        });
        Ok(Self(Vec::from_iter(solutions).into_iter()))
    }
}

impl PathSolver for Subgradient {
    fn solve(&mut self, _lambda: f64) -> Result<Solution> {
        Ok(self.0.next().expect("the engine asks once for each λ of the grid"))
    }
}

/// cᵢ times a sub-gradient of each row's loss, one hinge at a time so that the loops vectorise.
fn weighted_slopes(
    set: &TrainingSet<'_>,
    loss: &Piecewise,
    scores: &[f64],
    class_gradients: &mut [f64],
) {
    let (negative, positive) = (loss.class(false), loss.class(true));
    vectorized(
        #[inline(always)]
        || {
            for k in 0..negative.slopes.len() {
                let (minus, plus) = (
                    (negative.span(k).0, negative.slopes[k]),
                    (positive.span(k).0, positive.slopes[k]),
                );
                let rows = set.labels.iter().zip(&set.weights).zip(scores);
                for (loss_gradient, ((&label, weight), &score)) in
                    class_gradients.iter_mut().zip(rows)
                {
                    let (start, slope) = if label { plus } else { minus };
                    *loss_gradient = if score > start { weight * slope } else { *loss_gradient };
                }
            }
        },
    );
}

/// Takes one projected step and returns its length. `gradient` is the loss's, and is overwritten.
fn advance(point: &mut [f64], gradient: &mut [f64], lambda: f64, step: usize) -> f64 {
    let (rate, intercept) = (1.0 / (lambda * step as f64), point.len() - 1);
    let next = gradient;
    for (next, value) in next[..intercept].iter_mut().zip(&*point) {
        *next = value - rate * (*next + lambda * value);
    }
    next[intercept] = point[intercept] - rate * next[intercept];
    let shrink = (lambda * dot(next, next)).sqrt().recip().min(1.0);
    for (value, next) in point.iter_mut().zip(next.iter_mut()) {
        (*value, *next) = (shrink * *next, shrink * *next - *value);
    }
    dot(next, next).sqrt()
}

/// The gap at the last sub-gradients: valid, though looser than the true distance to the optimum.
fn certify(
    set: &TrainingSet<'_>,
    loss: &Piecewise,
    scores: &[f64],
    coefficients: &[f64],
    lambda: f64,
) -> Certificate {
    let lines = set.labels.iter().map(|&label| loss.class(label));
    let slopes =
        Vec::from_iter(lines.zip(scores).map(|(line, &score)| line.slopes[line.segment(score)]));
    let balance = balance(class_sums(set, &slopes));
    let mut loss_gradient = vec![0.0; set.columns];
    let factors = (0..set.rows())
        .map(|row| set.weights[row] * slopes[row] * balance[usize::from(set.labels[row])]);
    add_rows(&mut loss_gradient, set.features.chunks(set.columns).zip(factors));
    let totals = Totals::piecewise(loss, Terms::new(set, scores, &slopes), balance);
    Certificate::new(
        totals,
        lambda,
        dot(coefficients, coefficients),
        dot(&loss_gradient, &loss_gradient),
    )
}
