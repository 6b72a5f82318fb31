//! A subproblem's Newton system, which only the rows on a ramp enter.
//!
//! It is solved in the space of those rows or of the columns, whichever is smaller.

use super::Design;
use super::hessian::Hessian;
use super::pieces::{Pieces, Row};
use super::row_system::RowSystem;
use crate::loss::Piecewise;
use crate::training_set::TrainingSet;

/// Past this condition number, the subtraction that ends a [`RowSystem`] loses too many digits.
const MAX_CONDITION: f64 = 1e10;
/// Edits per row on a ramp after which the sum is built afresh, to clear the rounding they leave.
const MAX_EDITS_PER_ROW: usize = 8;
/// Keeps the intercept's curvature above 0 where its gradient is exactly 0.
const LEAST_IMBALANCE: f64 = 1e-12;

pub(super) struct Curvature {
    by_columns: Hessian,
    by_rows: RowSystem,
    in_row_space: bool,
    /// Rows added to or taken from `by_columns` since it was last built afresh.
    edits: usize,
    on_ramp: usize,
    spread: f64,
    hinge_range: f64,
}

impl Curvature {
    pub fn new(design: &Design<'_>, loss: &Piecewise) -> Self {
        Self {
            by_columns: Hessian::new(design.set.columns),
            by_rows: RowSystem::new(design.set.columns),
            in_row_space: false,
            edits: 0,
            on_ramp: 0,
            spread: design.spread,
            hinge_range: loss.hinges[loss.hinges.len() - 1] - loss.hinges[0],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.on_ramp == 0
    }

    /// Takes in the rows that are now on a ramp, and marks them. `ratio` is the coming σ / λ,
    /// and `scratch` has a place for each row.
    pub fn update(
        &mut self,
        set: &TrainingSet<'_>,
        pieces: &Pieces,
        rows: &mut [Row],
        ratio: f64,
        scratch: &mut [usize],
    ) {
        let (mut on_ramp, mut count) = (0, 0);
        for (position, row) in rows.iter().enumerate() {
            let wanted = pieces.of(row).is_ramp();
            on_ramp += usize::from(wanted);
            scratch[count] = position;
            count += usize::from(wanted != row.in_hessian);
        }
        let changed = &scratch[..count];
        changed.iter().for_each(|&position| rows[position].in_hessian ^= true);
        let members = rows.iter().filter(|row| row.in_hessian);

        let was_in_row_space = self.in_row_space;
        let condition = ratio * self.spread * on_ramp as f64 / set.rows() as f64;
        self.in_row_space = on_ramp <= self.by_rows.capacity() && condition < MAX_CONDITION;
        (self.on_ramp, self.edits) = (on_ramp, self.edits + count);
        if self.in_row_space {
            self.by_rows.set_rows(set, members.map(|row| row.index));
        } else if was_in_row_space || count > on_ramp || self.edits > MAX_EDITS_PER_ROW * on_ramp {
            self.by_columns.clear();
            self.edits = 0;
            members.for_each(|row| self.by_columns.add(set, row.index, row.weight));
        } else {
            for row in changed.iter().map(|&position| &rows[position]) {
                let factor = if row.in_hessian { row.weight } else { -row.weight };
                self.by_columns.add(set, row.index, factor);
            }
        }
    }

    /// Turns a negative gradient into Newton's direction. Returns false if the system is singular.
    pub fn solve(
        &mut self,
        set: &TrainingSet<'_>,
        sigma: f64,
        lambda: f64,
        vector: &mut [f64],
    ) -> bool {
        // With no row on a ramp the objective is straight in b. Aim past every hinge, and let the
        // line search stop at the first that matters.
        let floor = if self.is_empty() {
            (vector[set.columns].abs() + LEAST_IMBALANCE) / self.hinge_range
        } else {
            0.0
        };
        if self.in_row_space {
            return self.by_rows.solve(set, sigma, lambda, floor, vector);
        }
        let factored = self.by_columns.factor(sigma, lambda, floor);
        if factored {
            self.by_columns.solve(vector);
        }
        factored
    }
}
