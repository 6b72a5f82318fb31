//! The sweeps between two certificates, over ever fewer rows.

use super::sweeps::Sweeps;
use crate::Result;
use crate::solver::Limits;

/// Rows within this many typical violations of a hinge are visited in a round's first sweep, and
/// in its later ones. A row that is left out wrongly costs a further round.
const FIRST_RADIUS: f64 = 3.0;
const RADIUS: f64 = 2.0;
/// A round is cut short after this many sweeps, or this many visits per row of the table.
const MAX_SWEEPS: usize = 400;
const MAX_VISITS: usize = 24;
/// Momentum starts once a sweep leaves more than this share of the violation.
const SLOW: f64 = 0.4;
/// It is dropped if the violation grows by this factor. The random order accounts for less.
const OVERSHOT: f64 = 1.5;
/// It builds up to half in this many sweeps, and then to its limit.
const BUILD_UP: f64 = 5.0;
const MAX_MOMENTUM: f64 = 0.8;

/// Sweeps until the absolute gap looks to be under `goal`. The scores must be fresh, and end stale.
pub(super) fn run(sweeps: &mut Sweeps<'_>, goal: f64, limits: &Limits) -> Result<()> {
    sweeps.find_level();
    sweeps.drop_momentum();
    let (mut order, mut radius) = first_rows(sweeps);
    let mut visits = 0;
    let mut pushes = 0.0;
    let mut last_violation = f64::INFINITY;
    for _ in 0..MAX_SWEEPS {
        limits.check_interrupt()?;
        visits += order.len();
        let sweep = sweeps.run(&mut order, radius);
        if (sweep.gap <= goal && sweeps.balance_within(&order, goal - sweep.gap))
            || sweep.moved == 0
            || visits > MAX_VISITS * sweeps.rows.len()
        {
            break;
        }
        let left = sweep.violation / last_violation;
        if left > OVERSHOT || (pushes == 0.0 && left < SLOW) {
            sweeps.drop_momentum();
            pushes = 0.0;
        } else {
            sweeps.push(&order, MAX_MOMENTUM.min(pushes / (pushes + BUILD_UP)));
            pushes += 1.0;
        }
        last_violation = sweep.violation;
        radius = RADIUS * sweep.violation;
    }
    Ok(())
}

/// The rows near a hinge, and how near that is.
fn first_rows(sweeps: &Sweeps<'_>) -> (Vec<usize>, f64) {
    let rooms = Vec::from_iter(
        sweeps
            .rows
            .iter()
            .zip(&sweeps.scores)
            .map(|(row, &score)| sweeps.loss.class(row.positive).room(row.slope, score)),
    );
    let squares: f64 = rooms.iter().map(|room| room.min(0.0).powi(2)).sum();
    let violators = rooms.iter().filter(|&&room| room < 0.0).count();
    let radius = FIRST_RADIUS * (squares / violators.max(1) as f64).sqrt();
    ((0..rooms.len()).filter(|&row| rooms[row] <= radius).collect(), radius)
}
