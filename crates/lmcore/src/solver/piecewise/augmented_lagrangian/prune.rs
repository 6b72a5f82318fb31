//! Exact zeros under an L1 penalty.

use super::AugmentedLagrangian;
use crate::penalty::length;
use crate::solver::certificate::Certificate;

/// A coefficient that tends to 0 reaches it only in the limit. Groups that move the scores by less
/// than these are set to 0, if the fit stays certified.
const NEGLIGIBLE_EFFECTS: [f64; 2] = [1e-4, 1e-6];

impl AugmentedLagrangian<'_> {
    /// Moves to a certified point with more zeros than this one's, if it finds any.
    pub(super) fn prune(&mut self, objective: f64) -> Option<Certificate> {
        let penalty = self.problem.composite.clone().filter(|penalty| !penalty.is_ridge())?;
        let columns = self.design.set.columns;
        if let Some((null, null_objective)) = self.null
            && null_objective <= objective * (1.0 + self.limits.tolerance)
            && let Some(certificate) = self.try_point(null.point(columns))
        {
            return Some(certificate);
        }
        NEGLIGIBLE_EFFECTS.into_iter().find_map(|negligible| {
            let mut point = self.problem.point.clone();
            for group in penalty.groups(columns) {
                let deviations = &self.design.deviations[group.clone()];
                if length(&point[group.clone()]) * length(deviations) < negligible {
                    point[group].fill(0.0);
                }
            }
            self.try_point(point)
        })
    }

    /// Moves to a point if its coefficients are new and it is certified.
    fn try_point(&mut self, point: Vec<f64>) -> Option<Certificate> {
        let columns = self.design.set.columns;
        if point[..columns] == self.problem.point[..columns] {
            return None;
        }
        let before = std::mem::replace(&mut self.problem.point, point);
        let certificate = self.certify();
        if certificate.gap <= self.limits.tolerance {
            return Some(certificate);
        }
        self.problem.point = before;
        self.refresh();
        None
    }
}
