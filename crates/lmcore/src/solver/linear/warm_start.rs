//! Where to begin a new λ, from the last two solutions.
//!
//! While no row changes piece, (w, b) and u / λ are exactly linear in 1 / λ.

use super::pieces::Row;
use super::screening::Exchange;
use super::subproblem::Subproblem;

/// The solution before the one at hand.
pub(super) struct Earlier {
    lambda: f64,
    point: Vec<f64>,
    scores_and_slopes: Vec<(f64, f64)>,
}

/// The sizes that set the first and the largest proximal step σ.
#[derive(Clone, Copy)]
pub(super) struct Trend {
    /// The root mean square change in the scores over the last stretch of the path.
    pub movement: f64,
    pub largest_slope: f64,
}

impl Earlier {
    pub fn new(problem: &Subproblem, rows: &[Row]) -> Self {
        let scores_and_slopes = rows.iter().map(|row| (row.score, row.slope)).collect();
        Self { lambda: problem.lambda, point: problem.point.clone(), scores_and_slopes }
    }

    pub fn change_columns(&mut self, exchange: &Exchange) {
        self.point = exchange.carry(&self.point);
    }

    /// Sets the direction and the centres to reach `lambda`, and remembers the solution at hand.
    pub fn extrapolate(
        &mut self,
        problem: &mut Subproblem,
        rows: &mut [Row],
        lambda: f64,
    ) -> Trend {
        let last = problem.lambda;
        // Under a composite penalty the path bends wherever a coefficient meets 0.
        let reach = match problem.composite {
            None => (1.0 / lambda - 1.0 / last) / (1.0 / last - 1.0 / self.lambda),
            Some(_) => 0.0,
        };
        for ((step, value), earlier) in
            problem.direction.iter_mut().zip(&problem.point).zip(&mut self.point)
        {
            *step = reach * (value - std::mem::replace(earlier, *value));
        }
        let (mut squares, mut largest_slope) = (0.0, 0.0);
        for (row, earlier) in rows.iter_mut().zip(&mut self.scores_and_slopes) {
            let (score, slope) = std::mem::replace(earlier, (row.score, row.slope));
            squares += row.weight * (row.score - score).powi(2);
            if row.slope.abs() > largest_slope {
                largest_slope = row.slope.abs();
            }
            (row.change, row.centre) = (reach * (row.score - score), row.slope);
            let (low, high) = problem.pieces.of(row).slopes;
            if (low < slope) & (slope < high) {
                let trend = row.slope / last - slope / self.lambda;
                row.centre = (lambda * (row.slope / last + reach * trend)).clamp(low, high);
            }
        }
        self.lambda = last;
        Trend { movement: f64::sqrt(squares), largest_slope }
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
