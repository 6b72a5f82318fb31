//! The duality gap over all rows.

use super::AugmentedLagrangian;
use crate::simd::dot;
use crate::solver::certificate::{Certificate, Terms, Totals, midpoint_shift, stretch_for};

/// Under this objective, the rounding of scores that sit on a hinge would show in it.
const TINY_OBJECTIVE: f64 = 1e-7;
/// A slope within this share of its range from a corner may be there but for the tolerance.
const NEAR_CORNER: f64 = 0.25;

impl AugmentedLagrangian<'_> {
    /// Recomputes every score from the features, and the gradient from the slopes.
    pub(super) fn refresh(&mut self) {
        let (set, problem) = (&self.design.set, &mut self.problem);
        self.rows.rescore(set, &problem.point);
        self.rows.write_slopes(&problem.pieces, &mut self.scratch);
        self.running.update(set, &self.scratch);
        let loss_gradient = self.running.class_gradients.combined([1.0; 2]);
        problem.loss_gradient.iter_mut().zip(loss_gradient).for_each(|(old, new)| *old = new);
    }

    pub(super) fn certify(&mut self) -> Certificate {
        self.refresh();
        if self.corners_may_cancel()
            && let Some(shift) = midpoint_shift(self.loss, self.terms())
        {
            self.transform(1.0, shift);
        }
        let certificate = self.certificate(1.0, 0.0);
        if certificate.gap <= self.limits.tolerance && certificate.objective > TINY_OBJECTIVE {
            return certificate;
        }

        let (stretch, shift) = stretch_for(self.loss, self.limits.tolerance);
        let stretched = self.certificate(stretch, shift);
        if stretched.gap > self.limits.tolerance {
            return certificate;
        }
        self.transform(stretch, shift);
        stretched
    }

    /// A quick test for a [`midpoint_shift`], which a row well inside its range of slopes rules out.
    fn corners_may_cancel(&self) -> bool {
        self.rows.live.iter().all(|row| {
            let (low, high) = self.problem.pieces.of(row).slopes;
            (row.slope - low).min(high - row.slope) <= NEAR_CORNER * (high - low)
        })
    }

    pub(super) fn terms(&self) -> Terms<'_> {
        Terms::new(&self.design.set, &self.rows.watched.scores, &self.running.slopes)
    }

    fn certificate(&self, stretch: f64, shift: f64) -> Certificate {
        let terms = self.terms().transformed(stretch, shift);
        let w = &self.problem.point[..self.design.set.columns];
        if let Some(penalty) = &self.problem.composite
            && let Some(dual) = self.problem.dual(&Vec::from_iter(
                self.running.class_gradients.combined(self.running.class_gradients.balance()),
            ))
        {
            let factors = self.running.class_gradients.balance().map(|factor| dual.scale * factor);
            let totals = Totals::piecewise(self.loss, terms, factors);
            let stretched = Vec::from_iter(w.iter().map(|value| stretch * value));
            return Certificate::penalised(
                totals,
                penalty.value(self.problem.lambda, &stretched),
                dual.conjugate,
            );
        }
        let totals = Totals::piecewise(self.loss, terms, self.running.class_gradients.balance());
        Certificate::new(
            totals,
            self.problem.lambda,
            stretch * stretch * dot(w, w),
            self.running.class_gradients.squared_norm(),
        )
    }

    fn transform(&mut self, stretch: f64, shift: f64) {
        self.rows.transform(stretch, shift);
        self.problem.point.iter_mut().for_each(|value| *value *= stretch);
        self.problem.point[self.design.set.columns] += shift;
    }
}
