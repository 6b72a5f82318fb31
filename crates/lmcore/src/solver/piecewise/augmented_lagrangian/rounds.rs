//! The rounds of the proximal point method at one λ, on ever smaller working sets.

use super::rows::Rows;
use super::subproblem::{Step, Subproblem};
use crate::Result;
use crate::solver::Limits;
use crate::training_set::TrainingSet;

/// σ grows by this factor each round, or by more after one that was solved. The ramps narrow by as
/// much, and each row that slips off one costs a short step to find again.
const GROWTH: f64 = 2.0;
const SOLVED_GROWTH: f64 = 5.0;
/// A round ends once the gradient's share of the gap is within this factor of the proximal term.
const ROUGHNESS: f64 = 30.0;
/// Rounds at the largest σ before giving up.
const PATIENCE: usize = 20;
/// Rows within this many last steps of a hinge stay in the working set. It is outgrown once
/// the scores have moved that far, as a root mean square. The certificate finds any that went further.
const MARGIN: f64 = 4.0;
/// Each working set that is outgrown widens the next by this factor.
const CAUTION_GROWTH: f64 = 1.5;

pub(super) struct Rounds<'a> {
    pub set: &'a TrainingSet<'a>,
    pub limits: &'a Limits,
    pub problem: &'a mut Subproblem,
    pub iterations: &'a mut usize,
    pub max_sigma: f64,
    /// Multiplies [`MARGIN`]. It grows whenever freezing rows misleads, so that cannot cycle.
    pub caution: f64,
}

/// What came of trying a working set.
#[derive(PartialEq)]
enum Narrowing {
    /// Too many rows are near a hinge for one to pay.
    Skipped,
    /// Nothing is left to do. The frozen rows' scores are stale.
    Finished,
    /// The scores moved too far for it, and every row has been rescored.
    Outgrown,
}

/// How far Newton's method has come on the present subproblem.
#[derive(Clone, Copy)]
enum Stage {
    /// No step was taken since the rows were scored.
    Fresh,
    Descending,
    /// More steps would gain nothing.
    Solved,
}

/// How a run on some rows ended.
#[derive(PartialEq)]
enum Ending {
    /// The gap looks small enough, or the steps ran out.
    Finished,
    /// The scores moved further than was allowed.
    Strayed,
}

impl Rounds<'_> {
    /// Runs until the gap over `rows` looks to be below `target`, or no progress is left to make.
    ///
    /// `expected` is a guess at how far the scores will move, or 0 if there is none.
    pub fn solve(&mut self, rows: &mut Rows, target: f64, expected: f64) -> Result<()> {
        if self.narrow(rows, target, expected, f64::INFINITY)? != Narrowing::Finished {
            self.run(rows, target, f64::INFINITY)?;
        }
        Ok(())
    }

    /// Takes steps on `rows`, while the scores have moved less than `allowance`.
    fn run(&mut self, rows: &mut Rows, target: f64, mut allowance: f64) -> Result<Ending> {
        let mut stage = Stage::Fresh;
        let mut rounds_at_limit = 0;
        loop {
            let (hinge_gap, proximal_term) = self.measure(rows);
            let gradient_gap = self.problem.gradient_gap();
            let spent =
                *self.iterations >= self.limits.newton_steps() || rounds_at_limit > PATIENCE;
            if hinge_gap + gradient_gap <= target || spent {
                return Ok(Ending::Finished);
            }
            self.limits.check_interrupt()?;
            *self.iterations += 1;
            let round_is_over = match stage {
                Stage::Fresh => false,
                // Once the hinges' part is within its half of the target, only Newton steps help.
                Stage::Descending => {
                    gradient_gap <= ROUGHNESS * proximal_term && hinge_gap > target / 2.0
                }
                Stage::Solved => true,
            };
            let Step { movement, last } = if round_is_over {
                let growth = if matches!(stage, Stage::Solved) { SOLVED_GROWTH } else { GROWTH };
                let sigma = self.max_sigma.min(growth * self.problem.pieces.sigma());
                rounds_at_limit += usize::from(sigma == self.max_sigma);
                self.problem.recentre(self.set, rows, sigma)
            } else {
                self.problem.newton_step(self.set, rows)
            };
            allowance -= movement;
            if allowance < 0.0 {
                return Ok(Ending::Strayed);
            }
            stage = match self.narrow(rows, target, movement, allowance)? {
                Narrowing::Finished => return Ok(Ending::Finished),
                Narrowing::Outgrown => Stage::Fresh,
                Narrowing::Skipped if last => Stage::Solved,
                Narrowing::Skipped => Stage::Descending,
            };
        }
    }

    /// Runs on the rows near a hinge, if they are few, and freezes the rest.
    fn narrow(
        &mut self,
        rows: &mut Rows,
        target: f64,
        movement: f64,
        allowance: f64,
    ) -> Result<Narrowing> {
        let radius = MARGIN * self.caution * movement;
        if !rows.narrow(radius, self.set.columns) {
            return Ok(Narrowing::Skipped);
        }
        let ending = self.run(rows, target, allowance.min(radius));
        rows.widen();
        if ending? == Ending::Finished {
            return Ok(Narrowing::Finished);
        }
        self.caution *= CAUTION_GROWTH;
        rows.rescore(self.set, &self.problem.point);
        self.problem.settle(self.set, rows);
        Ok(Narrowing::Outgrown)
    }

    /// The part of the gap due to rows whose slope does not match their score, and the proximal term.
    fn measure(&self, rows: &Rows) -> (f64, f64) {
        let (mut gap, mut squares) = (0.0, 0.0);
        for row in &rows.live {
            gap += row.weight * self.problem.pieces.of(row).gap(row);
            squares += row.weight * (row.slope - row.centre).powi(2);
        }
        (gap, squares / (2.0 * self.problem.pieces.sigma()))
    }
}
