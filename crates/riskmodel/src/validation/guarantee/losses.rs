//! Counting the cases lost to follow-up against a promise, whatever made them leave.

use crate::data::cases::Case;
use crate::model::guarantee::Promise;

/// Each case's score, label and count, at their worst for the promise.
///
/// A promise on a group's risk takes every lost case to be of the unwanted class. A promise on a
/// class takes the class to be no larger than was seen, and to be the members of it or of the lost
/// with the worst scores. Its threshold is then at least as cautious as full follow-up would give.
pub(super) fn at_their_worst(
    promise: Promise,
    scores: &[f64],
    cases: &[Case],
    counts: &[usize],
) -> Vec<(f64, bool, usize)> {
    let unwanted = promise.rules_out();
    let label = |case: &Case| if case.is_lost() { unwanted } else { case.positive };
    let mut counted =
        Vec::from_iter((0..cases.len()).map(|k| (scores[k], label(&cases[k]), counts[k])));
    if promise.is_of_risk() {
        return counted;
    }
    let mut surplus: usize =
        (0..cases.len()).filter(|&k| cases[k].is_lost()).map(|k| counts[k]).sum();
    let mut safest_first = Vec::from_iter(counted.iter_mut().filter(|case| case.1 == unwanted));
    safest_first.sort_by(|a, b| if unwanted { b.0.total_cmp(&a.0) } else { a.0.total_cmp(&b.0) });
    for (.., count) in safest_first {
        let dropped = surplus.min(*count);
        (*count, surplus) = (*count - dropped, surplus - dropped);
    }
    counted.retain(|case| case.2 > 0);
    counted
}
