//! The Newton system (scale × Σ dᵢ x̃ᵢx̃ᵢᵀ + λI on w) for x̃ = (x, 1), kept up to date row by row.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};

use crate::solver::cholesky::Cholesky;
use crate::training_set::TrainingSet;

/// Rows that join the sum in one matrix product.
const BLOCK: usize = 128;

pub(super) struct Hessian {
    /// The lower triangle of Σ dᵢ x̃ᵢx̃ᵢᵀ.
    sum: Mat<f64>,
    /// Rows that wait to join it, plain and times dᵢ.
    waiting: [Mat<f64>; 2],
    waiting_count: usize,
    cholesky: Cholesky,
}

impl Hessian {
    pub fn new(columns: usize) -> Self {
        let size = columns + 1;
        Self {
            sum: Mat::zeros(size, size),
            waiting: [Mat::zeros(size, BLOCK), Mat::zeros(size, BLOCK)],
            waiting_count: 0,
            cholesky: Cholesky::new(size),
        }
    }

    pub fn clear(&mut self) {
        self.sum.fill(0.0);
        self.waiting_count = 0;
    }

    /// Adds a row's outer product; a negative factor takes it out again.
    pub fn add(&mut self, set: &TrainingSet<'_>, row: usize, factor: f64) {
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
        self.cholesky.factor(size, |j, column| {
            let source = &self.sum.col_as_slice(j)[j..];
            column.iter_mut().zip(source).for_each(|(entry, sum)| *entry = scale * sum);
            column[0] =
                if j + 1 < size { column[0].max(0.0) + lambda } else { column[0].max(floor) };
        })
    }

    /// Multiplies by the inverse of the last factored system.
    pub fn solve(&self, vector: &mut [f64]) {
        self.cholesky.solve(vector);
    }
}
