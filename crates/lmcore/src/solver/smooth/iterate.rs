//! A point of a linear fit under a smooth loss, and the step from it to the next.

use crate::Result;
use crate::loss::{SmoothLoss, sign};
use crate::simd::{add_scaled, dot};
use crate::solver::Limits;
use crate::solver::certificate::Totals;
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::linalg::gradients::{ClassGradients, block_rows};
use crate::solver::line_search::{SmoothLine, step_length};
use crate::training_set::TrainingSet;

/// The intercept's least curvature, over the total gradient: it bounds a step where all rows are flat.
pub(crate) const INTERCEPT_FLOOR: f64 = 1e-9;
/// Rows with less curvature add nothing to the Hessian but slow subnormal products.
const NEGLIGIBLE_CURVATURE: f64 = 1e-100;
/// Below this mean squared change of the scores, every loss here is close to its quadratic model.
const SHORT_STEP: f64 = 0.1;
/// A short full step may end on this share of its first slope, uphill, and still gain most of
/// what a search would.
const TOLERATED_OVERSHOOT: f64 = 0.3;

/// A point (w, b) and what follows from it.
#[derive(Clone)]
pub(crate) struct Iterate {
    pub point: Vec<f64>,
    pub scores: Vec<f64>,
    pub slopes: Vec<f64>,
    pub class_gradients: ClassGradients,
}

impl Iterate {
    pub fn new(point: Vec<f64>, design: &DesignMatrix<'_>, loss: &dyn SmoothLoss) -> Self {
        let zeros = vec![0.0; design.set.rows()];
        let class_gradients = ClassGradients::new(design.set.columns);
        let mut iterate = Self { point, scores: zeros.clone(), slopes: zeros, class_gradients };
        iterate.evaluate(design, loss);
        iterate
    }

    /// One pass over the features.
    pub fn evaluate(&mut self, design: &DesignMatrix<'_>, loss: &dyn SmoothLoss) {
        let set = &design.set;
        let (w, b) = (&self.point[..set.columns], self.point[set.columns]);
        self.class_gradients.clear();
        for start in (0..set.rows()).step_by(block_rows(set)) {
            let block = start..set.rows().min(start + block_rows(set));
            let scores = &mut self.scores[block.clone()];
            let slopes = &mut self.slopes[block.clone()];
            set.dots_from(start, w, b, scores);
            loss.score_slopes(&set.labels[block], scores, slopes);
            self.class_gradients.add(set, start, slopes.iter().copied());
        }
    }

    /// The gradient of the loss and a ridge term, with each class's slopes scaled by a factor.
    pub fn gradient(&self, ridge: f64, factors: [f64; 2]) -> Vec<f64> {
        let mut gradient = Vec::from_iter(self.class_gradients.combined(factors));
        add_scaled(&mut gradient[..self.point.len() - 1], ridge, &self.point);
        gradient
    }

    /// Σ cᵢ|uᵢ|.
    pub fn total_slope(&self) -> f64 {
        self.class_gradients.sums().map(f64::abs).iter().sum()
    }

    /// About how much of the gap is due to the classes' gradients not cancelling.
    pub fn imbalance_gap(&self) -> f64 {
        let balance = self.class_gradients.balance();
        self.class_gradients.sums()[0] * (balance[0] - balance[1]).powi(2)
    }

    /// Visits each row that bends the objective, with its weight times its curvature.
    pub fn each_curvature(
        &self,
        set: &TrainingSet<'_>,
        loss: &dyn SmoothLoss,
        limits: &Limits,
        mut visit: impl FnMut(usize, f64),
    ) -> Result<()> {
        for (row, score) in self.scores.iter().enumerate() {
            let curvature = loss.curvature(sign(set.labels[row]) * score);
            if curvature > NEGLIGIBLE_CURVATURE {
                visit(row, set.weights[row] * curvature);
            }
            limits.check_interrupt()?;
        }
        Ok(())
    }

    /// At the slopes balanced and then times `scale`. `scratch` has a place for each row.
    pub fn totals(
        &self,
        design: &DesignMatrix<'_>,
        loss: &dyn SmoothLoss,
        scale: f64,
        scratch: &mut [f64],
    ) -> Totals {
        let set = &design.set;
        let factors = self.class_gradients.balance().map(|factor| scale * factor);
        for ((balanced, slope), &label) in scratch.iter_mut().zip(&self.slopes).zip(&set.labels) {
            *balanced = slope * factors[usize::from(label)];
        }
        Totals::smooth(loss, &set.labels, &set.weights, &self.scores, scratch)
    }

    /// Moves along `direction`, shortening it if need be, and returns the share of it that it took.
    ///
    /// The point that it leaves ends up in `other`. The L1 term changes by `l1_change` over the
    /// whole direction, and being convex, by no more than its share of that over a part.
    pub fn search(
        &mut self,
        other: &mut Self,
        (design, loss): (&DesignMatrix<'_>, &dyn SmoothLoss),
        (ridge, l1_change): (f64, f64),
        direction: &mut [f64],
        changes: &mut [f64],
    ) -> f64 {
        let slope_at = |iterate: &Self, direction: &[f64]| {
            dot(&iterate.gradient(ridge, [1.0; 2]), direction) + l1_change
        };
        let try_step = |other: &mut Self, step: &[f64]| {
            other.point.copy_from_slice(&self.point);
            add_scaled(&mut other.point, 1.0, step);
            other.evaluate(design, loss);
        };
        let initial = slope_at(self, direction);
        if !(initial < 0.0 && initial.is_finite()) {
            return 0.0;
        }
        try_step(other, direction);
        let mut length = 1.0;
        let mut reach: f64 = 0.0;
        for (change, (after, before)) in
            changes.iter_mut().zip(other.scores.iter().zip(&self.scores))
        {
            *change = after - before;
            reach += *change * *change;
        }
        let is_short = reach < SHORT_STEP * changes.len() as f64;
        let allowed = if is_short { -TOLERATED_OVERSHOOT * initial } else { 0.0 };
        let overshoot = slope_at(other, direction);
        if overshoot > allowed || overshoot.is_nan() {
            let w = &direction[..design.set.columns];
            let penalty = (ridge * dot(w, &self.point) + l1_change, ridge * dot(w, w));
            let line =
                SmoothLine { loss, set: &design.set, scores: &self.scores, changes, penalty };
            length = step_length(initial, |step| line.probe(step));
            if length != 1.0 {
                direction.iter_mut().for_each(|value| *value *= length);
                try_step(other, direction);
            }
        }
        if other.point == self.point {
            return 0.0;
        }
        std::mem::swap(self, other);
        length
    }
}
