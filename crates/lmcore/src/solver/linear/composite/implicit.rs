//! A quadratic known only through passes over its rows: conjugate gradients on the support.

use super::StepSettings;
use super::model::{Model, Quadratic};
use crate::simd::{add_scaled, dot};
use crate::training_set::TrainingSet;

/// Conjugate gradients stop once the squared residual has shrunk by this factor.
const FORCING: f64 = 5e-3;
const MAX_CONJUGATE_GRADIENTS: usize = 400;
/// A relaxation that does not descend when this many times quartered is not taken.
const MAX_BACKTRACKS: i32 = 8;

pub(super) struct Implicit<'a> {
    set: &'a TrainingSet<'a>,
    rows: &'a [(usize, f64)],
    scale: f64,
    ridge: f64,
    intercept: f64,
    means: Vec<f64>,
    diagonal: Vec<f64>,
}

impl<'a> Implicit<'a> {
    pub fn new(
        set: &'a TrainingSet<'a>,
        rows: &'a [(usize, f64)],
        settings: &StepSettings<'_>,
    ) -> Self {
        let StepSettings { scale, ridge, floor, .. } = *settings;
        let intercept = (scale * rows.iter().map(|row| row.1).sum::<f64>()).max(floor);
        let (mut means, mut diagonal) = set.sums_and_squares(rows.iter().copied());
        for (mean, square) in means.iter_mut().zip(&mut diagonal) {
            *mean *= scale / intercept;
            *square =
                (scale * *square - intercept * *mean * *mean).max(0.0) + ridge + f64::MIN_POSITIVE;
        }
        Self { set, rows, scale, ridge, intercept, means, diagonal }
    }
}

impl Quadratic for Implicit<'_> {
    const RELAXATIONS: usize = 2;

    fn intercept(&self) -> (f64, &[f64]) {
        (self.intercept, &self.means)
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut changes = vec![0.0; self.rows.len()];
        let indices = self.rows.iter().map(|row| row.0);
        self.set.dots(vector, -dot(&self.means, vector), indices.zip(&mut changes));
        let mut product = Vec::from_iter(vector.iter().map(|value| self.ridge * value));
        let pulls = self
            .rows
            .iter()
            .zip(changes)
            .map(|(&(row, by), change)| (row, self.scale * by * change));
        self.set.add_rows(&mut product, pulls);
        product
    }

    /// Every coefficient makes its own best move at once, shortened until together they descend.
    fn relax(&self, model: &mut Model<'_>) {
        (0..MAX_BACKTRACKS).any(|backtracks| {
            let caution = 4f64.powi(backtracks);
            let moves = self
                .diagonal
                .iter()
                .enumerate()
                .map(|(j, own)| model.coordinate_move(j, caution * own));
            model.try_move(self, &Vec::from_iter(moves))
        });
    }

    fn newton(&self, _: &Model<'_>, free: &[usize], descent: Vec<f64>) -> Option<Vec<f64>> {
        Some(conjugate_gradients(self, self.rows.len(), &self.diagonal, free, descent))
    }
}

/// Newton's step on the `free` coefficients of a quadratic that comes from this many rows.
pub(super) fn conjugate_gradients(
    quadratic: &impl Quadratic,
    rows: usize,
    diagonal: &[f64],
    free: &[usize],
    mut residual: Vec<f64>,
) -> Vec<f64> {
    // With fewer rows than columns, the diagonal would smear the ridge term's equal eigenvalues.
    let is_wide = rows < free.len();
    // It is 0 off the support, which keeps every direction on it.
    let mut preconditioner = vec![0.0; residual.len()];
    free.iter().for_each(|&j| preconditioner[j] = if is_wide { 1.0 } else { 1.0 / diagonal[j] });
    let precondition =
        |residual: &[f64]| Vec::from_iter(residual.iter().zip(&preconditioner).map(|(a, b)| a * b));
    let mut step = vec![0.0; residual.len()];
    let mut direction = precondition(&residual);
    let mut size = dot(&residual, &direction);
    let goal = FORCING * size;
    for _ in 0..MAX_CONJUGATE_GRADIENTS {
        let response = quadratic.times(&direction);
        let length = size / dot(&direction, &response);
        if !(length > 0.0 && length.is_finite()) {
            break;
        }
        add_scaled(&mut step, length, &direction);
        add_scaled(&mut residual, -length, &response);
        let mut next = precondition(&residual);
        let previous = std::mem::replace(&mut size, dot(&residual, &next));
        if size <= goal {
            break;
        }
        add_scaled(&mut next, size / previous, &direction);
        direction = next;
    }
    step
}
