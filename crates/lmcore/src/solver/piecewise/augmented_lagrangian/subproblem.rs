//! Newton's method on one proximal subproblem, over whichever rows are still in play.
//!
//! The gradient in (w, b) is Σ cᵢuᵢ(xᵢ, 1) + (λw, 0), and only rows on a ramp have curvature.
//! Both are updated from the rows that changed, so frozen rows cost nothing.

use super::crossings::Crossings;
use super::curvature::Curvature;
use super::pieces::Pieces;
use super::rows::Rows;
use crate::loss::Piecewise;
use crate::penalty::{Dual, Penalty};
use crate::simd::{add_scaled, dot};
use crate::solver::l1::quadratic_model::StepSettings;
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::line_search::step_length;
use crate::training_set::TrainingSet;

/// A composite step's squared residual shrinks by this, so that it counts as exact.
const FORCING: f64 = 1e-8;
/// With little or no ridge term, a step is damped by one that starts at this share of the L1
/// weight, which keeps it to a sensible length. Each whole step lightens it by `UNDAMPING`, and at
/// `UNDAMPED` it no longer matters.
const FIRST_DAMPING: f64 = 0.1;
const UNDAMPING: f64 = 0.2;
const UNDAMPED: f64 = 1e-6;

pub(super) struct Subproblem {
    pub lambda: f64,
    /// None for a ridge penalty whose Newton system can be factored.
    pub composite: Option<Penalty>,
    /// About the objective.
    pub scale: f64,
    damping: f64,
    pub pieces: Pieces,
    /// (w, b).
    pub point: Vec<f64>,
    pub direction: Vec<f64>,
    /// Σ cᵢuᵢ(xᵢ, 1) over all rows.
    pub loss_gradient: Vec<f64>,
    gradient: Vec<f64>,
    curvature: Curvature,
    crossings: Crossings,
    /// Scratch lists: rows whose slope moved, and the positions of rows that changed piece.
    moved: Vec<(usize, f64)>,
    positions: Vec<usize>,
}

/// What a step did.
pub(super) struct Step {
    /// The root mean square change of the watched scores.
    pub movement: f64,
    /// More steps on this subproblem would gain nothing.
    pub last: bool,
}

impl Step {
    const NONE: Self = Self { movement: 0.0, last: true };
}

impl Subproblem {
    pub fn new(design: &DesignMatrix<'_>, loss: &Piecewise, composite: Option<Penalty>) -> Self {
        let set = &design.set;
        let zeros = vec![0.0; set.columns + 1];
        Self {
            lambda: 1.0,
            pieces: Pieces::new(loss),
            point: zeros.clone(),
            direction: zeros.clone(),
            loss_gradient: zeros.clone(),
            gradient: zeros,
            curvature: Curvature::new(design, loss, composite.as_ref()),
            crossings: Crossings::default(),
            composite,
            scale: 1.0,
            damping: FIRST_DAMPING,
            moved: vec![(0, 0.0); set.rows()],
            positions: vec![0; set.rows()],
        }
    }

    pub fn set_lambda(&mut self, lambda: f64) {
        self.lambda = lambda;
        self.damping = FIRST_DAMPING;
    }

    /// The weight of ½‖w‖².
    fn ridge(&self) -> f64 {
        self.composite.as_ref().map_or(self.lambda, |penalty| penalty.ridge(self.lambda))
    }

    /// A composite penalty's part in the certificate at this gradient.
    pub fn dual(&self, loss_gradient: &[f64]) -> Option<Dual> {
        let w = &self.point[..self.point.len() - 1];
        Some(
            self.composite
                .as_ref()?
                .dual(self.lambda, w, loss_gradient, |shrinkage| shrinkage * self.scale),
        )
    }

    /// Brings the slopes and the gradient in line with the scores and the centres.
    pub fn settle(&mut self, set: &TrainingSet<'_>, rows: &mut Rows) {
        rows.wake(set, &self.pieces, 0.0);
        self.move_live(set, rows, 0.0);
    }

    /// The same, after moving the live rows' scores by `step`. No quiet row may be off its piece.
    fn move_live(&mut self, set: &TrainingSet<'_>, rows: &mut Rows, step: f64) {
        let (mut count, mut imbalance) = (0, 0.0);
        for row in &mut rows.live {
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
        rows.rest(&self.pieces);
        set.add_rows_at(&mut self.loss_gradient[..set.columns], &self.moved[..count]);
        self.loss_gradient[set.columns] += imbalance;
        self.gradient.copy_from_slice(&self.loss_gradient);
        let ridge = self.ridge();
        add_scaled(&mut self.gradient[..set.columns], ridge, &self.point);
    }

    /// The part of the duality gap that is due to the gradient not being 0.
    pub fn gradient_gap(&self) -> f64 {
        let (w, b) = self.gradient.split_at(self.gradient.len() - 1);
        self.dual(&self.loss_gradient)
            .map_or_else(|| dot(w, w) / (2.0 * self.lambda), |dual| dual.gap)
            + b[0].abs()
    }

    pub fn newton_step(&mut self, set: &TrainingSet<'_>, rows: &mut Rows) -> Step {
        self.begin_step(set, rows, self.pieces.sigma());
        self.follow_hessian(set, rows)
    }

    /// Starts the next subproblem, centred on the present slopes, and takes its first step.
    ///
    /// Recentring pushes most rows off their ramps for a moment, though they belong there. So this
    /// step is aimed as if the ramps ran on without end, which saves finding those rows again.
    pub fn recentre(&mut self, set: &TrainingSet<'_>, rows: &mut Rows, sigma: f64) -> Step {
        self.begin_step(set, rows, sigma);
        let on_ramp = rows.live.iter().filter(|row| row.in_hessian);
        let pushes = on_ramp.map(|row| {
            (row.index, sigma * row.weight * (self.pieces.of(row).hinges.0 - row.score))
        });
        let (w, b) = self.direction.split_at_mut(set.columns);
        set.add_rows(w, pushes.inspect(|(_, push)| b[0] += push));
        rows.live.iter_mut().for_each(|row| row.centre = row.slope);
        self.pieces.set_sigma(sigma);
        self.move_live(set, rows, 0.0);
        Step { last: false, ..self.follow_hessian(set, rows) }
    }

    /// Updates the curvature for a step at `sigma`, and sets `direction` to the negative gradient.
    fn begin_step(&mut self, set: &TrainingSet<'_>, rows: &mut Rows, sigma: f64) {
        self.curvature.update(
            set,
            &self.pieces,
            &mut rows.live,
            sigma / self.lambda,
            &mut self.positions,
        );
        self.direction.iter_mut().zip(&self.gradient).for_each(|(step, slope)| *step = -slope);
    }

    /// Turns `direction` from a negative gradient into a Newton direction, and searches along it.
    fn follow_hessian(&mut self, set: &TrainingSet<'_>, rows: &mut Rows) -> Step {
        let sigma = self.pieces.sigma();
        let mut is_exact = true;
        if let Some(penalty) = &self.composite {
            let (ridge, lasso) = (penalty.ridge(self.lambda), penalty.lasso(self.lambda));
            let settings = StepSettings {
                penalty,
                point: &self.point,
                scale: sigma,
                ridge: ridge.max(self.damping * lasso),
                lasso,
                floor: self.curvature.floor(self.direction[set.columns]),
                forcing: FORCING,
            };
            is_exact = self.curvature.step(set, &settings, &mut self.direction)
                && (settings.ridge == ridge || self.damping <= UNDAMPED);
        } else if !self.curvature.solve(set, sigma, self.lambda, &mut self.direction) {
            return Step::NONE;
        }
        rows.aim(set, &self.direction);
        let Step { movement, last } = self.search(set, rows);
        Step { movement, last: last && (is_exact || movement == 0.0) }
    }

    /// Moves along `direction`, whose effect on each score is its watched change, if that descends.
    pub fn search(&mut self, set: &TrainingSet<'_>, rows: &mut Rows) -> Step {
        let mut initial = dot(&self.gradient, &self.direction);
        if let Some(penalty) = &self.composite {
            // Being convex, the L1 term changes over part of the step by no more than its share.
            initial += penalty.lasso(self.lambda)
                * penalty.norm_change(&self.point[..set.columns], &self.direction);
        }
        if !(initial < 0.0 && initial.is_finite()) {
            return Step::NONE;
        }
        rows.wake(set, &self.pieces, 1.0);
        let (pieces, sigma, w) =
            (&self.pieces, self.pieces.sigma(), &self.direction[..set.columns]);
        // Rows that keep their piece all the way add a fixed curvature, and need no second look.
        let mut steady = self.ridge() * dot(w, w);
        let mut count = 0;
        for (position, row) in rows.live.iter().enumerate() {
            let (piece, square) = (pieces.of(row), row.weight * row.change * row.change);
            let stays = piece.holds(pieces.load(row, 1.0));
            steady += f64::from(stays) * piece.gain * sigma * square;
            self.positions[count] = position;
            count += usize::from(!stays);
        }
        self.crossings
            .fill(pieces, self.positions[..count].iter().map(|&position| &rows.live[position]));
        let step = step_length(initial, |step| {
            let (derivative, curvature) = self.crossings.probe(step);
            (initial + step * steady + derivative, steady + curvature)
        });
        let factor = if step == 1.0 { UNDAMPING } else { 1.0 };
        self.damping = (factor * self.damping).max(UNDAMPED);
        add_scaled(&mut self.point, step, &self.direction);
        rows.advance(step);
        self.move_live(set, rows, step);
        // If no row changed piece, the objective was quadratic and Newton's step has minimised it.
        let last = step == 0.0 || (count == 0 && !self.curvature.is_empty());
        Step { movement: step * rows.movement(), last }
    }
}
