//! Weighted summaries of one column, given as (value, weight). A weight counts as a repeat.

/// Of the values that are not NaN. Where the weight splits exactly in half, it is the midpoint of
/// the two values on either side.
pub(crate) fn median(cells: &[(f64, f64)]) -> Option<f64> {
    let filled = cells.iter().copied().filter(|cell| !cell.0.is_nan());
    if cells.iter().all(|cell| cell.1 == cells[0].1) {
        return plain_median(filled.map(|cell| cell.0).collect());
    }
    let mut cells = Vec::from_iter(filled);
    cells.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let half = cells.iter().map(|cell| cell.1).sum::<f64>() / 2.0;
    let first_past = |share: f64| {
        let mut below = 0.0;
        cells.iter().find_map(|&(value, weight)| {
            below += weight;
            (below > share).then_some(value)
        })
    };
    Some(first_past(half * (1.0 - 1e-12))?.midpoint(first_past(half * (1.0 + 1e-12))?))
}

/// By selection, which needs no sort.
fn plain_median(mut values: Vec<f64>) -> Option<f64> {
    let count = values.len();
    let (_, &mut low, above) =
        values.select_nth_unstable_by(count.checked_sub(1)? / 2, f64::total_cmp);
    Some(if count % 2 == 1 {
        low
    } else {
        low.midpoint(above.iter().copied().fold(f64::MAX, f64::min))
    })
}

/// Whether the ends are equal to within rounding of their own size, so tiny real columns survive.
pub(crate) fn is_constant(low: f64, high: f64) -> bool {
    let range = high - low;
    range <= 8.0 * f64::EPSILON * low.abs().max(high.abs()) || range < f64::MIN_POSITIVE
}

/// The mean and the population standard deviation, unless the values are constant.
pub(crate) fn spread(cells: &[(f64, f64)]) -> Option<(f64, f64)> {
    let (low, high) = cells
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), cell| (low.min(cell.0), high.max(cell.0)));
    if is_constant(low, high) {
        return None;
    }
    let range = high - low;
    let total: f64 = cells.iter().map(|cell| cell.1).sum();
    let mean =
        low + cells.iter().map(|(value, weight)| weight * (value - low)).sum::<f64>() / total;
    // In units of the range, so that the squares neither overflow nor vanish.
    let squares = cells.iter().map(|(value, weight)| weight * ((value - mean) / range).powi(2));
    Some((mean, range * (squares.sum::<f64>() / total).sqrt()))
}
