//! The system of [`hessian`](crate::solver::linalg::hessian) with one unknown per row, for when rows are fewer than columns.
//!
//! For the rows X with weights C and a right-hand side (g, h), let z = σC(Xw + b). Then
//! (XXᵀ + λ / σC) z = Xg + λb and Σz = h give z and b, and w = (g − Xᵀz) / λ.

use crate::solver::linalg::cholesky::Cholesky;
use crate::training_set::TrainingSet;

pub(super) struct RowSystem {
    capacity: usize,
    rows: Vec<usize>,
    /// XXᵀ in full, with its columns `capacity` apart. Rows that stay keep their products.
    products: Vec<f64>,
    /// For each row of the table, whether it is among `rows`; and scratch for the same.
    is_member: Vec<bool>,
    is_wanted: Vec<bool>,
    features: Vec<f64>,
    cholesky: Cholesky,
    sides: [Vec<f64>; 2],
}

impl RowSystem {
    pub fn new(set: &TrainingSet<'_>) -> Self {
        // With more rows than this, the columns' system is as cheap.
        let capacity = 2 * set.columns / 3;
        Self {
            capacity,
            rows: Vec::new(),
            products: vec![0.0; capacity * capacity],
            is_member: vec![false; set.rows()],
            is_wanted: vec![false; set.rows()],
            features: vec![0.0; set.columns],
            cholesky: Cholesky::new(capacity),
            sides: [vec![0.0; capacity], vec![0.0; capacity]],
        }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Takes up to [`Self::capacity`] rows.
    pub fn set_rows(&mut self, set: &TrainingSet<'_>, rows: impl Iterator<Item = usize> + Clone) {
        rows.clone().for_each(|row| self.is_wanted[row] = true);
        for place in (0..self.rows.len()).rev() {
            if !self.is_wanted[self.rows[place]] {
                self.remove(place);
            }
        }
        for row in rows {
            self.is_wanted[row] = false;
            if !self.is_member[row] {
                self.push(set, row);
            }
        }
    }

    /// The last row takes its place.
    fn remove(&mut self, place: usize) {
        self.is_member[self.rows.swap_remove(place)] = false;
        let last = self.rows.len();
        let source = last * self.capacity;
        self.products[source + place] = self.products[source + last];
        self.products.copy_within(source..source + last, place * self.capacity);
        self.mirror(place);
    }

    fn push(&mut self, set: &TrainingSet<'_>, row: usize) {
        let place = self.rows.len();
        self.rows.push(row);
        self.is_member[row] = true;
        set.copy_row(row, &mut self.features);
        let column = &mut self.products[place * self.capacity..];
        set.dots(&self.features, 0.0, self.rows.iter().copied().zip(column));
        self.mirror(place);
    }

    /// Copies a column of the products to its row.
    fn mirror(&mut self, place: usize) {
        for other in 0..self.rows.len() {
            self.products[other * self.capacity + place] =
                self.products[place * self.capacity + other];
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
        let (rows, size) = (&self.rows, self.rows.len());
        let factored = self.cholesky.factor(size, |j, column| {
            column.copy_from_slice(&self.products[j * self.capacity..][j..size]);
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
