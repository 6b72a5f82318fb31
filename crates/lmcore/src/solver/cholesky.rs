//! Symmetric positive definite systems, solved in a workspace that is allocated once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, MatMut, Par};

/// Shares by which the diagonal is raised in turn: from rounding's own size to a doubling.
const LIFTS: [f64; 7] = [0.0, 1e-14, 1e-12, 1e-9, 1e-6, 1e-3, 1.0];

pub(super) struct Cholesky {
    factor: Mat<f64>,
    size: usize,
    scratch: MemBuffer,
}

impl Cholesky {
    /// For systems of up to `capacity` unknowns.
    pub fn new(capacity: usize) -> Self {
        let scratch = cholesky_in_place_scratch::<f64>(capacity, Par::Seq, Default::default());
        Self { factor: Mat::zeros(capacity, capacity), size: 0, scratch: MemBuffer::new(scratch) }
    }

    /// Factors the matrix whose column j, from the diagonal down, `fill(j, column)` writes.
    ///
    /// Where rounding has made it indefinite, the diagonal is raised until it is not. The result
    /// is then still a direction of descent. Returns false if even that fails.
    pub fn factor(&mut self, size: usize, mut fill: impl FnMut(usize, &mut [f64])) -> bool {
        self.size = size;
        LIFTS.into_iter().any(|lift| {
            for j in 0..size {
                let column = &mut self.factor.col_as_slice_mut(j)[j..size];
                fill(j, column);
                column[0] *= 1.0 + lift;
            }
            let matrix = self.factor.as_mut().submatrix_mut(0, 0, size, size);
            let stack = MemStack::new(&mut self.scratch);
            cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default())
                .is_ok()
        })
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let lower = self.factor.submatrix(0, 0, self.size, self.size);
        let mut column = MatMut::from_column_major_slice_mut(vector, self.size, 1);
        solve_lower_triangular_in_place(lower, column.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(lower.transpose(), column, Par::Seq);
    }
}
