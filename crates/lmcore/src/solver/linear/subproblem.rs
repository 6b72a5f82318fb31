//! Newton's method on one proximal subproblem, over whichever rows are still in play.
//!
//! The gradient in (w, b) is Σ cᵢuᵢ(xᵢ, 1) + (λw, 0), and only rows on a ramp have curvature.
//! Both are updated from the rows that changed, so rows left out of a call cost nothing.

use super::Design;
use super::curvature::Curvature;
use super::pieces::{Pieces, Row};
use crate::loss::Piecewise;
use crate::simd::{add_scaled, dot};
use crate::solver::line_search::step_length;
use crate::training_set::TrainingSet;

pub(super) struct Subproblem {
    pub lambda: f64,
    pub pieces: Pieces,
    /// (w, b).
    pub point: Vec<f64>,
    pub direction: Vec<f64>,
    /// Σ cᵢuᵢ(xᵢ, 1) over all rows.
    pub pull: Vec<f64>,
    gradient: Vec<f64>,
    curvature: Curvature,
    /// Scratch lists: rows whose slope moved, and the positions of rows that changed piece.
    moved: Vec<(usize, f64)>,
    positions: Vec<usize>,
}

/// What a step did.
pub(super) struct Step {
    /// The weighted root mean square change of the scores.
    pub movement: f64,
    /// More steps on this subproblem would gain nothing.
    pub last: bool,
}

impl Step {
    const NONE: Self = Self { movement: 0.0, last: true };
}

impl Subproblem {
    pub fn new(design: &Design<'_>, loss: &Piecewise) -> Self {
        let set = &design.set;
        let zeros = vec![0.0; set.columns + 1];
        Self {
            lambda: 1.0,
            pieces: Pieces::new(loss),
            point: zeros.clone(),
            direction: zeros.clone(),
            pull: zeros.clone(),
            gradient: zeros,
            curvature: Curvature::new(design, loss),
            moved: vec![(0, 0.0); set.rows()],
            positions: vec![0; set.rows()],
        }
    }

    pub fn rescore(&self, set: &TrainingSet<'_>, rows: &mut [Row]) {
        let (w, b) = (&self.point[..set.columns], self.point[set.columns]);
        set.dots(w, b, rows.iter_mut().map(|row| (row.index, &mut row.score)));
    }

    /// Moves the scores by `step`, and brings slopes and gradient in line with scores and centres.
    pub fn settle(&mut self, set: &TrainingSet<'_>, rows: &mut [Row], step: f64) {
        let (mut count, mut imbalance) = (0, 0.0);
        for row in rows {
            let load = self.pieces.load(row, step);
            let (index, piece) = self.pieces.find(row, load);
            let slope = piece.slope(load);
            let shift = row.weight * (slope - row.slope);
            (row.score, row.slope, row.piece) = (row.score + step * row.change, slope, index);
            // Written always and kept sometimes: a branch here would be mispredicted.
            self.moved[count] = (row.index, shift);
            count += usize::from(shift != 0.0);
            imbalance += shift;
        }
        set.add_rows(&mut self.pull[..set.columns], self.moved[..count].iter().copied());
        self.pull[set.columns] += imbalance;
        self.gradient.copy_from_slice(&self.pull);
        add_scaled(&mut self.gradient[..set.columns], self.lambda, &self.point);
    }

    /// The part of the duality gap that is due to the gradient not being 0.
    pub fn gradient_gap(&self) -> f64 {
        let (w, b) = self.gradient.split_at(self.gradient.len() - 1);
        dot(w, w) / (2.0 * self.lambda) + b[0].abs()
    }

    pub fn newton_step(&mut self, set: &TrainingSet<'_>, rows: &mut [Row]) -> Step {
        self.begin_step(set, rows, self.pieces.sigma());
        self.follow_hessian(set, rows)
    }

    /// Starts the next subproblem, centred on the present slopes, and takes its first step.
    ///
    /// Recentring pushes most rows off their ramps for a moment, though they belong there. So this
    /// step is aimed as if the ramps ran on without end, which saves finding those rows again.
    pub fn recentre(&mut self, set: &TrainingSet<'_>, rows: &mut [Row], sigma: f64) -> Step {
        self.begin_step(set, rows, sigma);
        let on_ramp = rows.iter().filter(|row| row.in_hessian);
        let pushes = on_ramp.map(|row| {
            (row.index, sigma * row.weight * (self.pieces.of(row).hinges.0 - row.score))
        });
        let (w, b) = self.direction.split_at_mut(set.columns);
        set.add_rows(w, pushes.inspect(|(_, push)| b[0] += push));
        rows.iter_mut().for_each(|row| row.centre = row.slope);
        self.pieces.set_sigma(sigma);
        self.settle(set, rows, 0.0);
        Step { last: false, ..self.follow_hessian(set, rows) }
    }

    /// Updates the curvature for a step at `sigma`, and sets `direction` to the negative gradient.
    fn begin_step(&mut self, set: &TrainingSet<'_>, rows: &mut [Row], sigma: f64) {
        self.curvature.update(set, &self.pieces, rows, sigma / self.lambda, &mut self.positions);
        self.direction.iter_mut().zip(&self.gradient).for_each(|(step, slope)| *step = -slope);
    }

    /// Turns `direction` from a negative gradient into a Newton direction, and searches along it.
    fn follow_hessian(&mut self, set: &TrainingSet<'_>, rows: &mut [Row]) -> Step {
        if !self.curvature.solve(set, self.pieces.sigma(), self.lambda, &mut self.direction) {
            return Step::NONE;
        }
        let (w, b) = (&self.direction[..set.columns], self.direction[set.columns]);
        set.dots(w, b, rows.iter_mut().map(|row| (row.index, &mut row.change)));
        self.search(set, rows)
    }

    /// Moves along `direction`, whose effect on each score is its row's `change`, if that descends.
    pub fn search(&mut self, set: &TrainingSet<'_>, rows: &mut [Row]) -> Step {
        let initial = dot(&self.gradient, &self.direction);
        if !(initial < 0.0 && initial.is_finite()) {
            return Step::NONE;
        }
        let (pieces, sigma, w) =
            (&self.pieces, self.pieces.sigma(), &self.direction[..set.columns]);
        // Rows that keep their piece all the way add a fixed curvature, and need no second look.
        let mut steady = self.lambda * dot(w, w);
        let (mut count, mut squares, mut weight) = (0, 0.0, 0.0);
        for (position, row) in rows.iter().enumerate() {
            let (piece, square) = (pieces.of(row), row.weight * row.change * row.change);
            let stays = piece.holds(pieces.load(row, 1.0));
            steady += f64::from(stays) * piece.gain * sigma * square;
            (squares, weight) = (squares + square, weight + row.weight);
            self.positions[count] = position;
            count += usize::from(!stays);
        }
        let step = step_length(initial, |step| {
            let (mut derivative, mut curvature) = (initial + step * steady, steady);
            for &position in &self.positions[..count] {
                let row = &rows[position];
                let load = pieces.load(row, step);
                let (_, piece) = pieces.find(row, load);
                let bend = piece.gain * sigma * row.weight * row.change * row.change;
                derivative += row.weight * row.change * (piece.slope(load) - row.slope);
                curvature += bend;
            }
            (derivative, curvature)
        });
        add_scaled(&mut self.point, step, &self.direction);
        self.settle(set, rows, step);
        // If no row changed piece, the objective was quadratic and Newton's step has minimised it.
        let last = step == 0.0 || (count == 0 && !self.curvature.is_empty());
        Step { movement: step * (squares / weight).sqrt(), last }
    }
}
