//! Summaries of lists that must not be empty.

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// With n − 1 in the denominator; 0 for a single value.
pub fn standard_deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    (squares / (values.len().max(2) - 1) as f64).sqrt()
}

/// Interpolated linearly between order statistics, as R and NumPy do by default.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let position = share * (values.len() - 1) as f64;
    let mut values = values.to_vec();
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    match rest.iter().copied().reduce(f64::min) {
        Some(above) if position.fract() > 0.0 && above > below => {
            below + position.fract() * (above - below)
        }
        _ => below,
    }
}

/// The middle value, or the midpoint of the middle two.
pub fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

/// The central 95% of bootstrap draws.
pub fn interval_95(draws: &[f64]) -> (f64, f64) {
    (quantile(draws, 0.025), quantile(draws, 0.975))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn match_values_worked_by_hand() {
        let values = [4.0, 1.0, 7.0, 2.0];
        assert_eq!(
            [0.0, 0.25, 0.5, 1.0].map(|share| quantile(&values, share)),
            [1.0, 1.75, 3.0, 7.0]
        );
        assert_eq!((mean(&values), standard_deviation(&values)), (3.5, 7f64.sqrt()));
    }
}
