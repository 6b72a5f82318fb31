//! A wide table turned into the span of its rows, which a ridge penalty cannot tell from the table.

use std::borrow::Cow;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as rotate_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as rotate,
};
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::{Conj, Mat, MatMut, MatRef, Par};

use crate::training_set::TrainingSet;

/// The Q of Xᵀ = QR, as Householder reflections.
pub(super) struct Rotation {
    reflections: Vec<f64>,
    factors: Mat<f64>,
    scratch: MemBuffer,
}

impl Rotation {
    /// Replaces the features by Rᵀ, which has as many columns as rows.
    pub fn reduce(set: &mut TrainingSet<'_>) -> Self {
        let (rows, columns) = (set.rows(), set.columns);
        let mut reflections = std::mem::take(&mut set.features).into_owned();
        let block = qr::recommended_block_size::<f64>(columns, rows);
        let mut factors = Mat::zeros(block, rows);
        let mut scratch = MemBuffer::new(StackReq::any_of(&[
            qr::qr_in_place_scratch::<f64>(columns, rows, block, Par::Seq, Default::default()),
            rotate_scratch::<f64>(columns, block, 1),
        ]));
        qr::qr_in_place(
            MatMut::from_column_major_slice_mut(&mut reflections, columns, rows),
            factors.as_mut(),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        let mut reduced = vec![0.0; rows * rows];
        for row in 0..rows {
            reduced[row * rows..][..=row].copy_from_slice(&reflections[row * columns..][..=row]);
        }
        (set.features, set.columns) = (Cow::Owned(reduced), rows);
        Self { reflections, factors, scratch }
    }

    /// Turns coefficients for the reduced features into those for this many columns.
    pub fn restore(&mut self, coefficients: &mut Vec<f64>, columns: usize) {
        let rank = coefficients.len();
        coefficients.resize(columns, 0.0);
        rotate(
            MatRef::from_column_major_slice(&self.reflections, columns, rank),
            self.factors.as_ref(),
            Conj::No,
            MatMut::from_column_major_slice_mut(coefficients, columns, 1),
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
    }
}
