//! A column's nested grids, from the finest that the rows can support down to a few knots.

use super::axis::{Axis, Grid, Place};
use super::basis::commonest_categories;
use crate::kinds::frame::Frame;
use crate::stats::distribution::Distribution;

/// A grid with no more knots than this is not halved again.
const FEWEST_KNOTS: usize = 5;

pub(super) struct Pyramid {
    /// The finest first. Categories have only that one.
    pub levels: Vec<Level>,
    /// Each row's nearest slot on the finest level.
    pub slots: Vec<u32>,
    /// What a missing number counts as: the median, if no row lacks one.
    missing: f64,
}

pub(super) struct Level {
    pub axis: Axis,
    /// Of each slot of the finest level.
    places: Vec<Place>,
}

impl Pyramid {
    /// With at most `size` knots or categories.
    pub fn new(frame: &Frame<'_>, column: usize, distribution: &Distribution, size: usize) -> Self {
        let values = &frame.columns[column];
        let mut missing = f64::NAN;
        let grids = if frame.categories(column).is_some() {
            vec![Grid::Categories(commonest_categories(frame, column, size))]
        } else {
            if !values.iter().any(|value| value.is_nan()) {
                missing = distribution.symmetric_quantile(0.5);
            }
            let shares = Vec::from_iter((0..size).map(|k| (k as f64 + 0.5) / size as f64));
            let finest = distribution.knots(&shares);
            let halves = std::iter::successors(Some(finest), |knots| halved(knots));
            halves.map(Grid::Knots).collect()
        };
        let finest = Axis { column, grid: grids[0].clone() };
        let nearest = |&value: &f64| {
            let Place { slot, upper } = finest.place(value);
            slot as u32 + u32::from(upper > 0.5)
        };
        let level = |grid| {
            let axis = Axis { column, grid };
            Level { places: axis.places(&finest.slot_values(missing)), axis }
        };
        Self {
            slots: values.iter().map(nearest).collect(),
            levels: grids.into_iter().map(level).collect(),
            missing,
        }
    }

    /// One slot for all rows: the second side of a curve.
    pub fn point(rows: usize) -> Self {
        let axis = Axis { column: usize::MAX, grid: Grid::Categories(Vec::new()) };
        let level = Level { axis, places: vec![Place { slot: 0, upper: 0.0 }] };
        Self { levels: vec![level], slots: vec![0; rows], missing: f64::NAN }
    }

    pub fn width(&self) -> usize {
        self.levels[0].places.len()
    }

    /// A level as it is seen from the slots of a finer one.
    pub fn seen_from(&self, finer: usize, level: usize) -> Level {
        let axis = self.levels[level].axis.clone();
        Level { places: axis.places(&self.levels[finer].axis.slot_values(self.missing)), axis }
    }
}

/// About every second knot, with both ends, and the same ones from either end.
fn halved(knots: &[f64]) -> Option<Vec<f64>> {
    let last = knots.len() - 1;
    let kept = (0..=last).filter(|&k| k.min(last - k) % 2 == 0);
    (knots.len() > FEWEST_KNOTS + 1).then(|| kept.map(|k| knots[k]).collect())
}

impl Level {
    /// Sums a matrix's rows, one per finest slot, onto this level's slots, and transposes it.
    /// Each row counts by `weight` of its share in a slot.
    pub fn collect(&self, matrix: &[f64], weight: impl Fn(f64) -> f64) -> Vec<f64> {
        let (width, slots) = (matrix.len() / self.places.len(), self.axis.slots());
        let mut sums = vec![0.0; width * slots];
        for (row, place) in matrix.chunks_exact(width).zip(&self.places) {
            for (slot, share) in place.shares() {
                let weight = weight(share);
                for (sums, value) in sums.chunks_exact_mut(slots).zip(row) {
                    sums[slot] += weight * value;
                }
            }
        }
        sums
    }

    /// The other way: interpolates a matrix's columns, one per slot, and transposes it.
    pub fn spread(&self, matrix: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(matrix.len() / self.axis.slots() * self.places.len());
        for place in &self.places {
            values.extend(matrix.chunks_exact(self.axis.slots()).map(|row| place.read(row)));
        }
        values
    }
}
