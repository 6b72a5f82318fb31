//! The features in the coordinates that suit the solvers, and the way back.

use super::rotation::Rotation;
use crate::simd::{dot, vectorized};
use crate::training_set::TrainingSet;

/// A training set with its columns centred and, if it is wide, rotated into the span of its rows.
///
/// Neither changes the problem: the intercept is free, and the penalty ignores rotations.
pub(crate) struct DesignMatrix<'a> {
    pub set: TrainingSet<'a>,
    /// The weighted mean squared distance of a row from the centre.
    pub spread: f64,
    /// Each column's, before any rotation.
    pub deviations: Vec<f64>,
    centre: Vec<f64>,
    rotation: Option<Rotation<'a>>,
}

impl<'a> DesignMatrix<'a> {
    pub fn new(mut set: TrainingSet<'a>) -> Self {
        let wide = set.columns > set.rows();
        if wide {
            set.make_dense();
        }
        Self::prepare(set, wide)
    }

    /// For a penalty that does depend on the axes, or rows that must stay sparse.
    pub fn unrotated(set: TrainingSet<'a>) -> Self {
        Self::prepare(set, false)
    }

    /// Some of the columns of an unrotated design, in its coordinates.
    pub fn part(&self, columns: &[usize]) -> Self {
        let deviations = Vec::from_iter(columns.iter().map(|&column| self.deviations[column]));
        Self {
            set: self.set.select_columns(columns),
            spread: dot(&deviations, &deviations),
            deviations,
            centre: vec![0.0; columns.len()],
            rotation: None,
        }
    }

    /// One in so many of each class's rows, of a dense design and in its coordinates.
    pub fn thinned(&self, thinning: usize) -> Self {
        Self {
            set: self.set.thinned(thinning),
            spread: self.spread,
            deviations: self.deviations.clone(),
            centre: vec![0.0; self.set.columns],
            rotation: None,
        }
    }

    fn prepare(mut set: TrainingSet<'a>, wide: bool) -> Self {
        let (mut centre, variances) = moments(&set);
        // Columns that are near enough to centred are used where they lie, which saves a copy.
        let off_centre =
            centre.iter().zip(&variances).any(|(mean, variance)| mean * mean > *variance);
        let mut mean = centre.clone();
        if set.is_dense() && off_centre {
            set.subtract(&centre);
            mean.fill(0.0);
        } else if !wide {
            centre.fill(0.0);
        }
        let rotation = wide.then(|| Rotation::reduce(&mut set, &mean));
        let deviations = variances.iter().map(|variance| variance.sqrt()).collect();
        Self { set, spread: variances.iter().sum(), deviations, centre, rotation }
    }

    /// The coefficients and intercept for the caller's columns, from a point (w, b) in these.
    pub fn restore(&mut self, point: &[f64]) -> (Vec<f64>, f64) {
        let (w, b) = (&point[..self.set.columns], point[self.set.columns]);
        let coefficients =
            self.rotation.as_mut().map_or_else(|| w.to_vec(), |rotation| rotation.restore(w));
        let intercept = b - dot(&coefficients, &self.centre);
        (coefficients, intercept)
    }
}

/// Each column's weighted mean and variance, about the first row so that a constant is exact.
fn moments(set: &TrainingSet<'_>) -> (Vec<f64>, Vec<f64>) {
    if set.is_sparse() {
        let (means, squares) = set.sums_and_squares(set.weights.iter().copied().enumerate());
        let variances = means
            .iter()
            .zip(squares)
            .map(|(mean, square)| (square - mean * mean).max(0.0))
            .collect();
        return (means, variances);
    }
    let mut first = vec![0.0; set.columns];
    let mut row = first.clone();
    set.copy_row(0, &mut first);
    let (mut means, mut variances) = (vec![0.0; set.columns], vec![0.0; set.columns]);
    vectorized(
        #[inline(always)]
        || {
            for (index, weight) in set.weights.iter().enumerate() {
                set.copy_row(index, &mut row);
                let offsets = row.iter().zip(&first).map(|(value, origin)| value - origin);
                for ((mean, square), offset) in means.iter_mut().zip(&mut variances).zip(offsets) {
                    *mean += weight * offset;
                    *square += weight * offset * offset;
                }
            }
        },
    );
    for ((mean, variance), origin) in means.iter_mut().zip(&mut variances).zip(first) {
        *variance = (*variance - *mean * *mean).max(0.0);
        *mean += origin;
    }
    (means, variances)
}
