//! Where to begin a new λ, from the last two solutions.
//!
//! While no row changes piece and no coefficient meets 0, (w, b) and u / λ are exactly linear in 1 / λ.

use super::rows::{Rows, Watched};
use super::subproblem::Subproblem;
use crate::simd::largest_size;
use crate::solver::l1::strong_rules::ColumnMap;

/// The solution before the one at hand.
pub(super) struct Earlier {
    lambda: f64,
    point: Vec<f64>,
    scores: Vec<f64>,
    slopes: Vec<f64>,
}

/// The sizes that set the first and the largest proximal step σ.
#[derive(Clone, Copy)]
pub(super) struct Trend {
    /// The root mean square change in the scores over the last stretch of the path.
    pub movement: f64,
    pub largest_slope: f64,
}

impl Earlier {
    pub fn new(problem: &Subproblem, rows: &Rows, slopes: &[f64]) -> Self {
        Self {
            lambda: problem.lambda,
            point: problem.point.clone(),
            scores: rows.watched.scores.clone(),
            slopes: slopes.to_vec(),
        }
    }

    pub fn change_columns(&mut self, column_map: &ColumnMap) {
        self.point = column_map.carry(&self.point);
    }

    /// Sets the direction and the centres to reach `lambda`, and remembers the solution at hand.
    pub fn extrapolate(
        &mut self,
        problem: &mut Subproblem,
        rows: &mut Rows,
        slopes: &[f64],
        lambda: f64,
    ) -> Trend {
        let last = problem.lambda;
        let stretch = 1.0 / last - 1.0 / self.lambda;
        // A λ is solved twice if its columns were too few. While w is 0, a trend is only rounding.
        let has_trend =
            stretch > 0.0 && largest_size(&problem.point[..problem.point.len() - 1]) > 0.0;
        let reach = if has_trend { (1.0 / lambda - 1.0 / last) / stretch } else { 0.0 };
        for ((step, value), earlier) in
            problem.direction.iter_mut().zip(&problem.point).zip(&mut self.point)
        {
            *step = reach * (value - std::mem::replace(earlier, *value));
        }
        let Watched { scores, changes, .. } = &mut rows.watched;
        for ((change, score), earlier) in changes.iter_mut().zip(&*scores).zip(&mut self.scores) {
            *change = score - std::mem::replace(earlier, *score);
        }
        let movement = rows.movement();
        rows.watched.changes.iter_mut().for_each(|change| *change *= reach);
        for row in &mut rows.live {
            row.centre = row.slope;
            let slope = self.slopes[row.index];
            let (low, high) = problem.pieces.of(row).slopes;
            if (low < slope) & (slope < high) {
                let trend = row.slope / last - slope / self.lambda;
                row.centre = (lambda * (row.slope / last + reach * trend)).clamp(low, high);
            }
        }
        self.slopes.copy_from_slice(slopes);
        self.lambda = last;
        Trend { movement, largest_slope: largest_size(slopes) }
    }
}

/// The penalties to pass through, loosely solved, on the way from `from` down to `to`.
///
/// Newton's method needs far fewer steps down such a ladder than in one leap.
pub(super) fn ladder(from: f64, to: f64) -> impl Iterator<Item = f64> {
    /// Near enough that one solution is a good start for the next.
    const RUNG: f64 = 8.0;
    /// They span 27 powers of ten, beyond which a start is no help.
    const MAX_RUNGS: f64 = 30.0;
    let rungs = ((from / to).log(RUNG) - 0.5).clamp(0.0, MAX_RUNGS) as i32;
    (1..=rungs).rev().map(move |rung| to * RUNG.powi(rung))
}
