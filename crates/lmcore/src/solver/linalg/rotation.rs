//! A wide table turned into the span of its rows, which a ridge penalty cannot tell from the table.

use std::borrow::Cow;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as rotate_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as rotate,
};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par};

use super::cholesky::Cholesky;
use crate::simd::dot;
use crate::training_set::TrainingSet;

/// The products of rows lose twice the digits that reflections do. They serve while each row has
/// this share of the longest one's squared length outside the span of those before it.
const LEAST_NOVELTY: f64 = 1e-4;

/// The Q of Xᵀ = QR for the centred rows X, whose features become Rᵀ.
pub(crate) enum Rotation<'a> {
    /// Q = XᵀR⁻¹, with R from the rows' products. Several times quicker.
    Implied {
        table: TrainingSet<'a>,
        cholesky: Cholesky,
    },
    Reflected(Reflections),
}

impl<'a> Rotation<'a> {
    /// Replaces the features, whose weighted `mean` must be small beside their spread.
    pub fn reduce(set: &mut TrainingSet<'a>, mean: &[f64]) -> Self {
        let Some(cholesky) = factor_products(set) else {
            set.subtract(mean);
            return Self::Reflected(Reflections::reduce(set));
        };
        let (rows, rank) = (set.rows(), set.rows() - 1);
        let mut reduced = vec![0.0; rows * rank];
        for (row, features) in reduced.chunks_mut(rank).enumerate() {
            let known = features.iter_mut().take(row + 1).enumerate();
            known.for_each(|(j, value)| *value = cholesky.lower()[(row, j)]);
        }
        let features = std::mem::take(&mut set.features);
        let mut table = set.clone();
        table.features = features;
        set.features = Cow::Owned(reduced);
        set.columns = rank;
        Self::Implied { table, cholesky }
    }

    /// The coefficients for the table's columns, from those for the reduced features.
    pub fn restore(&mut self, reduced: &[f64]) -> Vec<f64> {
        match self {
            Self::Reflected(reflections) => reflections.restore(reduced),
            Self::Implied { table, cholesky } => {
                let mut shares = reduced.to_vec();
                shares.push(0.0);
                cholesky.solve_transposed(&mut shares);
                let total: f64 = shares.iter().sum();
                let centred =
                    shares.iter().zip(&table.weights).map(|(share, weight)| share - total * weight);
                let mut coefficients = vec![0.0; table.columns];
                table.add_rows(&mut coefficients, centred.enumerate());
                coefficients
            }
        }
    }
}

/// The factor of the centred rows' products, if it is accurate. Centring makes the last row depend
/// on the others, so its own pivot is made up.
fn factor_products(set: &TrainingSet<'_>) -> Option<Cholesky> {
    let rows = set.rows();
    let table = MatRef::from_row_major_slice(&set.features, rows, set.columns);
    let mut products = Mat::zeros(rows, rows);
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    matmul(
        &mut products,
        lower,
        Accum::Replace,
        table,
        whole,
        table.transpose(),
        whole,
        1.0,
        Par::Seq,
    );
    let with_mean =
        Vec::from_iter((0..rows).map(|i| {
            (0..rows).map(|j| set.weights[j] * products[(i.max(j), i.min(j))]).sum::<f64>()
        }));
    let mean_square = dot(&with_mean, &set.weights);
    let longest = (0..rows).map(|row| products[(row, row)]).fold(0.0, f64::max);
    let mut cholesky = Cholesky::new(rows);
    let is_factored = cholesky.factor_exactly(rows, |j, column| {
        for (entry, i) in column.iter_mut().zip(j..) {
            *entry = products[(i, j)] - with_mean[i] - with_mean[j] + mean_square;
        }
        if j + 1 == rows {
            column[0] += longest;
        }
    });
    let is_novel = |row: usize| cholesky.lower()[(row, row)].powi(2) > LEAST_NOVELTY * longest;
    (is_factored && (0..rows).all(is_novel)).then_some(cholesky)
}

/// Householder's.
pub(crate) struct Reflections {
    reflections: Vec<f64>,
    factors: Mat<f64>,
    scratch: MemBuffer,
}

impl Reflections {
    fn reduce(set: &mut TrainingSet<'_>) -> Self {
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

    fn restore(&mut self, reduced: &[f64]) -> Vec<f64> {
        let (rank, columns) = (reduced.len(), self.reflections.len() / reduced.len());
        let mut coefficients = reduced.to_vec();
        coefficients.resize(columns, 0.0);
        rotate(
            MatRef::from_column_major_slice(&self.reflections, columns, rank),
            self.factors.as_ref(),
            Conj::No,
            MatMut::from_column_major_slice_mut(&mut coefficients, columns, 1),
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
        coefficients
    }
}
