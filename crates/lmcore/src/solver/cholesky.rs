//! Symmetric positive definite systems, solved in a workspace that is allocated once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, MatMut, Par};

/// Shares by which the diagonal is raised in turn: from rounding's own size to a doubling.
const LIFTS: [f64; 7] = [0.0, 1e-14, 1e-12, 1e-9, 1e-6, 1e-3, 1.0];
/// A new pivot under this share of its diagonal entry is mostly rounding.
const LEAST_PIVOT: f64 = 1e-11;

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

    pub fn capacity(&self) -> usize {
        self.factor.nrows()
    }

    /// Makes one unknown independent of the rest, whose system is then as if it were absent.
    pub fn detach(&mut self, place: usize) {
        let size = self.size;
        (0..place).for_each(|j| self.factor[(place, j)] = 0.0);
        let own = &mut self.factor.col_as_slice_mut(place)[..size];
        let mut spill = own.to_vec();
        own[place..].fill(0.0);
        own[place] = 1.0;
        // Givens rotations fold its column into the later ones.
        for j in place + 1..size {
            let column = &mut self.factor.col_as_slice_mut(j)[j..size];
            let radius = column[0].hypot(spill[j]);
            let (cosine, sine) = (column[0] / radius, spill[j] / radius);
            for (entry, spilt) in column.iter_mut().zip(&mut spill[j..]) {
                (*entry, *spilt) =
                    (cosine * *entry + sine * *spilt, cosine * *spilt - sine * *entry);
            }
        }
    }

    /// Adds an unknown with these entries against the others. Returns false if rounding forbids it.
    pub fn append(&mut self, border: &mut [f64], diagonal: f64) -> bool {
        let size = self.size;
        let lower = self.factor.submatrix(0, 0, size, size);
        let column = MatMut::from_column_major_slice_mut(border, size, 1);
        solve_lower_triangular_in_place(lower, column, Par::Seq);
        let pivot = diagonal - border.iter().map(|entry| entry * entry).sum::<f64>();
        (0..size).for_each(|j| self.factor[(size, j)] = border[j]);
        self.factor[(size, size)] = pivot.sqrt();
        self.size += 1;
        pivot > LEAST_PIVOT * diagonal
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let lower = self.factor.submatrix(0, 0, self.size, self.size);
        let mut column = MatMut::from_column_major_slice_mut(vector, self.size, 1);
        solve_lower_triangular_in_place(lower, column.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(lower.transpose(), column, Par::Seq);
    }
}
