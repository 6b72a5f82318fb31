//! A first fit of a tall table, from that of a share of its rows.
//!
//! Started from w = 0, every row would cross a hinge and enter the Newton system. Started from the
//! fit of a subsample, few do.

use super::AugmentedLagrangian;
use super::warm_start::Trend;
use crate::Result;
use crate::simd::largest_size;
use crate::solver::Limits;
use crate::solver::plan::{SUBSAMPLE_STRIDE, has_useful_subsample};

/// A closer fit would gain nothing beside the subsample's sampling error.
const TOLERANCE: f64 = 1e-5;
/// That error in the scores, over √(columns / the subsample's rows), as for logistic regression.
const SCORE_ERROR: f64 = 2.5;

impl AugmentedLagrangian<'_> {
    /// Moves from rest to a subsample's fit, if the table is tall enough for one.
    /// Returns a guess at how far that is from the table's own.
    pub(super) fn start_from_subsample(&mut self, lambda: f64) -> Result<Option<Trend>> {
        let set = &self.design.set;
        if self.problem.composite.is_some() || !has_useful_subsample(set) {
            return Ok(None);
        }
        let limits = Limits { tolerance: TOLERANCE, ..self.limits.clone() };
        let mut subsample =
            AugmentedLagrangian::new(self.design.thinned(SUBSAMPLE_STRIDE), self.loss, &limits);
        subsample.descend(lambda)?;
        self.iterations += subsample.iterations;
        let guess = Trend {
            movement: SCORE_ERROR
                * (set.columns as f64 / subsample.design.set.rows() as f64).sqrt(),
            largest_slope: largest_size(&subsample.running.slopes),
        };
        self.problem.point = subsample.problem.point;
        self.rows.rescore(set, &self.problem.point);
        self.problem.pieces.set_sigma(self.sigmas(lambda, Some(guess)).0);
        self.rows.follow_scores(set, &self.problem.pieces);
        self.refresh();
        Ok(Some(guess))
    }
}
