//! Weighted summaries of one column, given as (value, weight). A weight counts as a repeat.

/// Where the weight splits exactly in half, the midpoint of the two values on either side.
pub(crate) fn median(mut cells: Vec<(f64, f64)>) -> Option<f64> {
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
