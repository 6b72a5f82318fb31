//! The solver for a piecewise loss and a ridge penalty on many sparse columns.
//!
//! It moves one row's slope at a time to its best value, on implicitly centred rows. The intercept
//! is the multiplier of Σ cᵢuᵢ = 0 in an augmented Lagrangian. It stops when the duality gap is
//! within the tolerance. Where the rows are too alike for that to come soon, the rest of the path
//! goes to [`Proximal`].
//!
//! Reference: Hsieh and others (2008), *A dual coordinate descent method for large-scale linear SVM*.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::pulls::Pulls;
use super::{Design, Proximal};
use crate::loss::{Piecewise, Polyline};
use crate::penalty::Penalty;
use crate::simd::dot;
use crate::solver::certificate::{Certificate, Term, Totals, stretch_for};
use crate::solver::{Limits, PathSolver, Solution};
use crate::sparse::SparseRows;
use crate::training_set::TrainingSet;
use crate::{Result, Status};

/// The weight of the squared imbalance, over a row's mean squared length. More would couple the
/// rows, and less would leave the intercept to crawl.
const AUGMENTATION: f64 = 0.02;
/// Sweeps over the moving rows between certificates, which cost about two sweeps over all rows.
const SWEEPS: usize = 6;
const MAX_SWEEPS: usize = 60;
/// Certificates at one λ after which Newton's method is likely to be quicker.
const MAX_ROUNDS: usize = 60;

pub(crate) struct DualDescent<'a> {
    set: TrainingSet<'a>,
    loss: &'a Piecewise,
    limits: &'a Limits,
    mean: Vec<f64>,
    /// Each row's product with the mean, and its centred and augmented squared length.
    geometry: Vec<(f64, f64)>,
    augmentation: f64,
    lambda: f64,
    slopes: Vec<f64>,
    /// Σ cᵢuᵢxᵢ, its product with the mean, and Σ cᵢuᵢ.
    pull: Vec<f64>,
    mean_pull: f64,
    imbalance: f64,
    /// The score at the mean row.
    level: f64,
    scores: Vec<f64>,
    rng: ChaCha8Rng,
    successor: Option<Proximal<'a>>,
}

/// The slope u that minimises φ*(u) − uf + (u − old)² / 2σ.
#[inline]
fn best_slope(line: &Polyline, old: f64, score: f64, sigma: f64) -> f64 {
    for (hinge, corners) in line.hinges.iter().zip(line.slopes.windows(2)) {
        let slope = old + sigma * (score - hinge);
        if slope < corners[1] {
            return slope.max(corners[0]);
        }
    }
    line.slopes[line.hinges.len()]
}

impl<'a> DualDescent<'a> {
    pub fn new(set: TrainingSet<'a>, loss: &'a Piecewise, limits: &'a Limits) -> Self {
        let rows = sparse(&set);
        let (mean, squares) = set.sums_and_squares(set.weights.iter().copied().enumerate());
        let mean_square = dot(&mean, &mean);
        let augmentation =
            AUGMENTATION * (squares.iter().sum::<f64>() - mean_square).max(f64::MIN_POSITIVE);
        let geometry = (0..set.rows()).map(|row| {
            let overlap = rows.dot(row, &mean);
            let square: f64 = rows.row(row).map(|entry| entry.1 * entry.1).sum();
            (overlap, (square - 2.0 * overlap + mean_square).max(0.0) + augmentation)
        });
        Self {
            geometry: geometry.collect(),
            lambda: 0.0,
            slopes: vec![0.0; set.rows()],
            pull: vec![0.0; set.columns],
            mean_pull: 0.0,
            imbalance: 0.0,
            level: 0.0,
            scores: vec![0.0; set.rows()],
            rng: ChaCha8Rng::seed_from_u64(0),
            successor: None,
            set,
            loss,
            limits,
            mean,
            augmentation,
        }
    }

    /// Updates these rows in a random order, and keeps those that moved or sit on a hinge.
    fn sweep(&mut self, order: &mut Vec<usize>, mean_square: f64) {
        order.shuffle(&mut self.rng);
        let rows = sparse(&self.set);
        order.retain(|&row| {
            let (overlap, square) = self.geometry[row];
            let shared =
                self.imbalance * (mean_square + self.augmentation - overlap) - self.mean_pull;
            let score = self.level - (rows.dot(row, &self.pull) + shared) / self.lambda;
            let (weight, old) = (self.set.weights[row], self.slopes[row]);
            let line = self.loss.class(self.set.labels[row]);
            let slope = best_slope(line, old, score, self.lambda / (weight * square));
            if slope == old {
                return !line.slopes.contains(&slope);
            }
            let shift = weight * (slope - old);
            rows.add_row(row, shift, &mut self.pull);
            self.slopes[row] = slope;
            self.mean_pull += shift * overlap;
            self.imbalance += shift;
            true
        });
        self.level -= self.augmentation * self.imbalance / self.lambda;
    }

    fn terms(&self, stretch: f64, shift: f64) -> impl Iterator<Item = Term> {
        (0..self.set.rows()).map(move |row| Term {
            positive: self.set.labels[row],
            weight: self.set.weights[row],
            score: stretch * self.scores[row] + shift,
            slope: self.slopes[row],
        })
    }

    /// Carries the last solution to a new λ, keeping its slopes or its function, whichever is better.
    fn restart(&mut self, lambda: f64) {
        let ratio = lambda / self.lambda;
        let square = dot(&self.pull, &self.pull);
        let dual = |factor: f64| {
            let conjugate =
                Totals::piecewise(self.loss, self.terms(1.0, 0.0), [factor; 2]).conjugate;
            -conjugate - factor * factor * square / (2.0 * lambda)
        };
        if ratio < 1.0 && dual(ratio) > dual(1.0) {
            self.slopes.iter_mut().for_each(|slope| *slope *= ratio);
        }
        self.lambda = lambda;
    }

    /// Recomputes the pull and the scores from the slopes, and from them the fit and its gap.
    fn certify(&mut self) -> (Vec<f64>, f64, Certificate) {
        let mut pulls = Pulls::new(self.set.columns);
        pulls.add_all(&self.set, &self.slopes);
        self.pull.iter_mut().zip(pulls.combined([1.0; 2])).for_each(|(old, new)| *old = new);
        self.mean_pull = dot(&self.pull, &self.mean);
        self.imbalance = pulls.sums().iter().sum();
        let centred = self
            .pull
            .iter()
            .zip(&self.mean)
            .map(|(pull, mean)| (self.imbalance * mean - pull) / self.lambda);
        let mut w = Vec::from_iter(centred);
        let intercept = self.level - dot(&w, &self.mean);
        self.set.dots(&w, intercept, self.scores.iter_mut().enumerate());

        let (squared_norm, squared_pull) = (dot(&w, &w), pulls.squared_norm());
        let certificate = |(stretch, shift): (f64, f64)| {
            let totals = Totals::piecewise(self.loss, self.terms(stretch, shift), pulls.balance());
            Certificate::new(totals, self.lambda, stretch * stretch * squared_norm, squared_pull)
        };
        let (stretch, shift) = stretch_for(self.loss, self.limits.tolerance);
        let (plain, stretched) = (certificate((1.0, 0.0)), certificate((stretch, shift)));
        if plain.gap <= stretched.gap.max(self.limits.tolerance) {
            return (w, intercept, plain);
        }
        w.iter_mut().for_each(|value| *value *= stretch);
        (w, stretch * intercept + shift, stretched)
    }
}

impl PathSolver for DualDescent<'_> {
    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        if let Some(successor) = &mut self.successor {
            return successor.solve(lambda);
        }
        self.restart(lambda);
        let mean_square = dot(&self.mean, &self.mean);
        let count = self.set.rows();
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
            let mut order = Vec::from_iter(0..count);
            let mut visits = 0;
            for _ in 0..MAX_SWEEPS {
                self.limits.check_interrupt()?;
                visits += order.len();
                self.sweep(&mut order, mean_square);
                if visits >= SWEEPS * count {
                    break;
                }
            }
        }
        let design = Design::unrotated(self.set.clone());
        let successor = Proximal::composite(design, self.loss, Penalty::default(), self.limits);
        let (mut point, intercept, _) = self.certify();
        point.push(intercept);
        self.successor.insert(successor.starting_from(point, &self.slopes)).solve(lambda)
    }
}

fn sparse<'s>(set: &'s TrainingSet<'_>) -> &'s SparseRows {
    set.sparse_rows().expect("this solver is chosen only for sparse rows")
}
