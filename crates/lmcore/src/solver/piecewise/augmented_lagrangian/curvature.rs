//! A subproblem's Newton system, which only the rows on a ramp enter.
//!
//! It is solved in the space of those rows or of the columns, whichever is smaller.

use super::pieces::{Pieces, Row};
use super::row_system::RowSystem;
use crate::loss::Piecewise;
use crate::penalty::Penalty;
use crate::solver::l1::quadratic_model::{StepHessian, StepSettings};
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::linalg::hessian::Hessian;
use crate::training_set::TrainingSet;

/// Past this condition number, the subtraction that ends a [`RowSystem`] loses too many digits.
const MAX_CONDITION: f64 = 1e10;
/// Edits per row on a ramp after which the sum is built afresh, to clear the rounding they leave.
const MAX_EDITS_PER_ROW: usize = 8;
/// Keeps the intercept's curvature above 0 where its gradient is exactly 0.
const LEAST_IMBALANCE: f64 = 1e-12;

pub(super) struct Curvature {
    by_columns: StepHessian,
    /// Only for a plain ridge step.
    by_rows: Option<RowSystem>,
    in_row_space: bool,
    /// Rows added to or taken from `by_columns` since it was last built afresh.
    edits: usize,
    on_ramp: usize,
    spread: f64,
    hinge_range: f64,
}

impl Curvature {
    pub fn new(design: &DesignMatrix<'_>, loss: &Piecewise, composite: Option<&Penalty>) -> Self {
        let columns = design.set.columns;
        Self {
            by_columns: composite.map_or_else(
                || StepHessian::Formed(Box::new(Hessian::new(columns))),
                |penalty| StepHessian::new(&design.set, penalty),
            ),
            by_rows: composite.is_none().then(|| RowSystem::new(&design.set)),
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
        let by_rows = self
            .by_rows
            .as_mut()
            .filter(|system| on_ramp <= system.capacity() && condition < MAX_CONDITION);
        self.in_row_space = by_rows.is_some();
        (self.on_ramp, self.edits) = (on_ramp, self.edits + count);
        if let Some(system) = by_rows {
            system.set_rows(set, members.map(|row| row.index));
        } else if was_in_row_space
            || !self.by_columns.is_formed()
            || count > on_ramp
            || self.edits > MAX_EDITS_PER_ROW * on_ramp
        {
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

    /// The intercept's least curvature, given its gradient.
    ///
    /// With no row on a ramp the objective is straight in b. This aims past every hinge, and lets
    /// the line search stop at the first that matters.
    pub fn floor(&self, imbalance: f64) -> f64 {
        if self.is_empty() { (imbalance.abs() + LEAST_IMBALANCE) / self.hinge_range } else { 0.0 }
    }

    /// Turns a negative gradient into Newton's direction. Returns false if the system is singular.
    pub fn solve(
        &mut self,
        set: &TrainingSet<'_>,
        sigma: f64,
        lambda: f64,
        vector: &mut [f64],
    ) -> bool {
        let floor = self.floor(vector[set.columns]);
        match (&mut self.by_rows, &mut self.by_columns) {
            (Some(system), _) if self.in_row_space => {
                system.solve(set, sigma, lambda, floor, vector)
            }
            (_, StepHessian::Formed(hessian)) => {
                hessian.factor(sigma, lambda, floor) && {
                    hessian.solve(vector);
                    true
                }
            }
            _ => unreachable!("only a composite step lists its rows"),
        }
    }

    /// The same for a composite step. Says whether it is as accurate as was asked.
    pub fn step(
        &mut self,
        set: &TrainingSet<'_>,
        settings: &StepSettings<'_>,
        vector: &mut [f64],
    ) -> bool {
        self.by_columns.step(set, settings, vector)
    }
}
