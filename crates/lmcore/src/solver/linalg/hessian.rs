//! The Newton system (scale × Σ dᵢ x̃ᵢx̃ᵢᵀ + λI on w) for x̃ = (x, 1), kept up to date row by row.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};

use super::cholesky::Cholesky;
use crate::simd::{add_scaled, dot};
use crate::training_set::TrainingSet;

/// Rows that join the sum in one matrix product.
const BLOCK: usize = 128;
/// A sparse row with under one entry in this many columns is quicker to add entry by entry.
const SCATTER_COST: usize = 4;

pub(crate) struct Hessian {
    /// The lower triangle of Σ dᵢ x̃ᵢx̃ᵢᵀ.
    sum: Mat<f64>,
    /// Rows that wait to join it, plain and times dᵢ.
    waiting: [Mat<f64>; 2],
    waiting_count: usize,
    /// Of the system over its `scale`.
    cholesky: Cholesky,
    scale: f64,
}

impl Hessian {
    pub fn new(columns: usize) -> Self {
        let size = columns + 1;
        Self {
            sum: Mat::zeros(size, size),
            waiting: [Mat::zeros(size, BLOCK), Mat::zeros(size, BLOCK)],
            waiting_count: 0,
            cholesky: Cholesky::new(size),
            scale: 1.0,
        }
    }

    pub fn clear(&mut self) {
        self.sum.fill(0.0);
        self.waiting_count = 0;
    }

    /// Adds a row's outer product; a negative factor takes it out again.
    pub fn add(&mut self, set: &TrainingSet<'_>, row: usize, factor: f64) {
        if let Some(entries) = set.sparse_rows().map(|rows| rows.row(row))
            && SCATTER_COST * entries.len() < set.columns
        {
            let mut entries = entries.chain([(set.columns, 1.0)]);
            while let Some((j, value)) = entries.next() {
                let column = self.sum.col_as_slice_mut(j);
                column[j] += factor * value * value;
                entries.clone().for_each(|(i, other)| column[i] += factor * value * other);
            }
            return;
        }
        let [plain, scaled] =
            self.waiting.each_mut().map(|rows| rows.col_as_slice_mut(self.waiting_count));
        set.copy_row(row, &mut plain[..set.columns]);
        plain[set.columns] = 1.0;
        scaled.iter_mut().zip(&*plain).for_each(|(scaled, value)| *scaled = factor * value);
        self.waiting_count += 1;
        if self.waiting_count == BLOCK {
            self.flush();
        }
    }

    /// The lower triangle of the sum.
    pub fn sum(&mut self) -> &Mat<f64> {
        self.flush();
        &self.sum
    }

    /// The sum times a vector.
    pub fn times(&mut self, vector: &[f64]) -> Vec<f64> {
        self.flush();
        let mut product = vec![0.0; vector.len()];
        for j in 0..vector.len() {
            let column = &self.sum.col_as_slice(j)[j..];
            add_scaled(&mut product[j..], vector[j], column);
            product[j] += dot(&column[1..], &vector[j + 1..]);
        }
        product
    }

    /// The BFGS update, after which the sum turns `step` into `change`. Their product must be above 0.
    pub fn correct(&mut self, step: &[f64], change: &[f64]) {
        let response = self.times(step);
        let (expected, found) = (dot(step, &response), dot(step, change));
        if expected <= 0.0 {
            return;
        }
        for j in 0..step.len() {
            let column = &mut self.sum.col_as_slice_mut(j)[j..];
            add_scaled(column, change[j] / found, &change[j..]);
            add_scaled(column, -response[j] / expected, &response[j..]);
        }
    }

    fn flush(&mut self) {
        if self.waiting_count == 0 {
            return;
        }
        let [plain, scaled] =
            self.waiting.each_ref().map(|rows| rows.subcols(0, self.waiting_count));
        matmul(
            &mut self.sum,
            BlockStructure::TriangularLower,
            Accum::Add,
            scaled,
            BlockStructure::Rectangular,
            plain.transpose(),
            BlockStructure::Rectangular,
            1.0,
            Par::Seq,
        );
        self.waiting_count = 0;
    }

    /// `floor` is the least curvature to give the intercept, which the penalty leaves with none.
    pub fn factor(&mut self, scale: f64, lambda: f64, floor: f64) -> bool {
        self.flush();
        let size = self.sum.nrows();
        self.scale = scale;
        let (ridge, floor) = (lambda / scale, floor / scale);
        self.cholesky.factor(size, |j, column| {
            let source = &self.sum.col_as_slice(j)[j..];
            column.copy_from_slice(source);
            column[0] =
                if j + 1 < size { source[0].max(0.0) + ridge } else { source[0].max(floor) };
        })
    }

    /// Multiplies by the inverse of the last factored system.
    pub fn solve(&self, vector: &mut [f64]) {
        vector.iter_mut().for_each(|value| *value /= self.scale);
        self.cholesky.solve(vector);
    }
}
