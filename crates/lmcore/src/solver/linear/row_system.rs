//! The system of [`super::hessian`] with one unknown per row, for when rows are fewer than columns.
//!
//! For the rows X with weights C and a right-hand side (g, h), let z = σC(Xw + b). Then
//! (XXᵀ + λ / σC) z = Xg + λb and Σz = h give z and b, and w = (g − Xᵀz) / λ.

use crate::simd::dot;
use crate::solver::cholesky::Cholesky;
use crate::training_set::TrainingSet;

pub(super) struct RowSystem {
    capacity: usize,
    present: Products,
    /// The last set of rows, most of whose products are still of use.
    earlier: Products,
    earlier_positions: Vec<Option<usize>>,
    cholesky: Cholesky,
    sides: [Vec<f64>; 2],
}

#[derive(Default)]
struct Products {
    /// In rising order.
    rows: Vec<usize>,
    /// The lower triangle of XXᵀ, in whole columns.
    values: Vec<f64>,
}

impl RowSystem {
    pub fn new(columns: usize) -> Self {
        // With more rows than this, the columns' system is as cheap.
        let capacity = 2 * columns / 3;
        Self {
            capacity,
            present: Products::default(),
            earlier: Products::default(),
            earlier_positions: Vec::with_capacity(capacity),
            cholesky: Cholesky::new(capacity),
            sides: [vec![0.0; capacity], vec![0.0; capacity]],
        }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Takes up to [`Self::capacity`] rows.
    pub fn set_rows(&mut self, set: &TrainingSet<'_>, rows: impl Iterator<Item = usize>) {
        let Self { present, earlier, earlier_positions: positions, .. } = self;
        std::mem::swap(present, earlier);
        present.rows.clear();
        present.rows.extend(rows);
        present.rows.sort_unstable();
        positions.clear();
        positions.extend(present.rows.iter().map(|row| earlier.rows.binary_search(row).ok()));
        let size = present.rows.len();
        present.values.resize(size * size, 0.0);
        let mut expanded = Vec::new();
        if !set.is_dense() {
            expanded.resize(size * set.columns, 0.0);
            let places = present.rows.iter().zip(expanded.chunks_mut(set.columns));
            places.for_each(|(&row, place)| set.copy_row(row, place));
        }
        let features = |k: usize| match set.is_dense() {
            true => set.row(present.rows[k]),
            false => &expanded[k * set.columns..][..set.columns],
        };
        for j in 0..size {
            for i in j..size {
                present.values[j * size + i] = match (positions[j], positions[i]) {
                    (Some(j), Some(i)) => earlier.values[j * earlier.rows.len() + i],
                    _ => dot(features(j), features(i)),
                };
            }
        }
    }

    /// Replaces (g, h) by (w, b). `floor` is the least curvature to give the intercept.
    pub fn solve(
        &mut self,
        set: &TrainingSet<'_>,
        sigma: f64,
        lambda: f64,
        floor: f64,
        vector: &mut [f64],
    ) -> bool {
        let (Products { rows, values }, size) = (&self.present, self.present.rows.len());
        let factored = self.cholesky.factor(size, |j, column| {
            column.copy_from_slice(&values[j * size..][j..size]);
            column[0] += lambda / (sigma * set.weights[rows[j]]);
        });
        if !factored {
            return false;
        }
        let (w, b) = vector.split_at_mut(set.columns);
        // z is `fixed` + b × `per_intercept`.
        let [fixed, per_intercept] = self.sides.each_mut().map(|side| &mut side[..size]);
        set.dots(w, 0.0, rows.iter().copied().zip(fixed.iter_mut()));
        per_intercept.fill(lambda);
        self.cholesky.solve(fixed);
        self.cholesky.solve(per_intercept);
        b[0] = (b[0] - fixed.iter().sum::<f64>()) / per_intercept.iter().sum::<f64>().max(floor);
        let z = fixed.iter().zip(&*per_intercept).map(|(fixed, rate)| fixed + b[0] * rate);
        set.add_rows(w, rows.iter().copied().zip(z.map(|z| -z)));
        w.iter_mut().for_each(|value| *value /= lambda);
        true
    }
}
