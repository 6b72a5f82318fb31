//! A quadratic held as weighted, centred columns: coordinate descent that never forms its matrix.
//!
//! Reference: Friedman, Hastie and Tibshirani (2010), *Regularization paths for generalized linear
//! models via coordinate descent*.

use super::StepSettings;
use super::implicit::conjugate_gradients;
use super::model::{Model, Quadratic};
use crate::simd::{add_rows, add_scaled, dot, dots};
use crate::training_set::TrainingSet;

/// Rows that are turned into columns together, so that each write fills whole cache lines.
const TILE: usize = 16;
/// Rows under this share of the mean curvature are left out. Near separation that is most of them.
const FLAT: f64 = 0.02;
/// A relaxation sweeps until a sweep gains this share of what its first did, or this many times.
const SETTLED: f64 = 1e-2;
const MAX_SWEEPS: usize = 4;

/// The columns of a dense set, each times the root of every row's curvature.
pub(in super::super) struct ScaledColumns {
    rows: usize,
    values: Vec<f64>,
    squares: Vec<f64>,
    means: Vec<f64>,
    total: f64,
}

impl ScaledColumns {
    pub fn new(set: &TrainingSet<'_>, rows: &[(usize, f64)]) -> Self {
        let least = FLAT * rows.iter().map(|row| row.1).sum::<f64>() / rows.len() as f64;
        let rows = &Vec::from_iter(rows.iter().copied().filter(|row| row.1 >= least));
        let total: f64 = rows.iter().map(|row| row.1).sum();
        let mut means = vec![0.0; set.columns];
        set.add_rows(&mut means, rows.iter().map(|&(row, by)| (row, by / total)));
        let mut values = vec![0.0; rows.len() * set.columns];
        for (index, tile) in rows.chunks(TILE).enumerate() {
            let sources = Vec::from_iter(tile.iter().map(|&(row, by)| (set.row(row), by.sqrt())));
            for (j, (column, mean)) in values.chunks_mut(rows.len()).zip(&means).enumerate() {
                let places = column[index * TILE..].iter_mut().zip(&sources);
                places.for_each(|(place, (row, root))| *place = root * (row[j] - mean));
            }
        }
        let mut columns = Self { rows: rows.len(), values, squares: Vec::new(), means, total };
        columns.squares =
            (0..set.columns).map(|j| dot(columns.column(j), columns.column(j))).collect();
        columns
    }

    fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.rows..][..self.rows]
    }
}

pub(super) struct ByColumn<'a> {
    columns: &'a ScaledColumns,
    scale: f64,
    ridge: f64,
    intercept: f64,
    diagonal: Vec<f64>,
}

impl<'a> ByColumn<'a> {
    pub fn new(
        columns: &'a ScaledColumns,
        &StepSettings { scale, ridge, floor, .. }: &StepSettings<'_>,
    ) -> Self {
        let diagonal = columns
            .squares
            .iter()
            .map(|square| scale * square + ridge + f64::MIN_POSITIVE)
            .collect();
        Self { columns, scale, ridge, intercept: (scale * columns.total).max(floor), diagonal }
    }

    /// The matrix times a vector whose effect on the rows is `changes`.
    fn response(&self, vector: &[f64], changes: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        dots(
            changes,
            0.0,
            product.iter_mut().enumerate().map(|(j, entry)| (self.columns.column(j), entry)),
        );
        product
            .iter_mut()
            .zip(vector)
            .for_each(|(entry, own)| *entry = self.scale * *entry + self.ridge * own);
        product
    }
}

impl Quadratic for ByColumn<'_> {
    const RELAXATIONS: usize = 1;

    fn intercept(&self) -> (f64, &[f64]) {
        (self.intercept, &self.columns.means)
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut changes = vec![0.0; self.columns.rows];
        let moved = (0..vector.len()).filter(|&j| vector[j] != 0.0);
        add_rows(&mut changes, moved.map(|j| (self.columns.column(j), vector[j])));
        self.response(vector, &changes)
    }

    fn relax(&self, model: &mut Model<'_>) {
        let start = model.gradient.clone();
        let mut moves = vec![0.0; start.len()];
        let mut changes = vec![0.0; self.columns.rows];
        // Coefficients that are 0 and feel too little force are left to the next relaxation.
        let movable = Vec::from_iter(
            (0..start.len()).filter(|&j| model.coordinate_move(j, self.diagonal[j]) != 0.0),
        );
        let mut goal = 0.0;
        for sweep in 0..MAX_SWEEPS {
            let mut gain = 0.0;
            for &j in &movable {
                let column = self.columns.column(j);
                model.gradient[j] =
                    start[j] + self.scale * dot(column, &changes) + self.ridge * moves[j];
                let by = model.coordinate_move(j, self.diagonal[j]);
                if by != 0.0 {
                    model.w[j] += by;
                    moves[j] += by;
                    add_scaled(&mut changes, by, column);
                    gain += self.diagonal[j] * by * by;
                }
            }
            if sweep == 0 {
                goal = SETTLED * gain;
            }
            if gain <= goal {
                break;
            }
        }
        add_scaled(&mut model.step, 1.0, &moves);
        model.gradient = start;
        add_scaled(&mut model.gradient, 1.0, &self.response(&moves, &changes));
    }

    fn newton(&self, _: &Model<'_>, free: &[usize], descent: Vec<f64>) -> Option<Vec<f64>> {
        Some(conjugate_gradients(self, self.columns.rows, &self.diagonal, free, descent))
    }
}
