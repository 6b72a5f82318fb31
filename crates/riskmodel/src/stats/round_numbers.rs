/// The number with the fewest digits from `low` to `high`, where a last 5 counts as half a digit.
/// Of several it is the nearest to `target`. Negating all three negates it.
pub(crate) fn roundest_within([low, high]: [f64; 2], target: f64) -> f64 {
    if low <= 0.0 && high >= 0.0 {
        return 0.0;
    }
    let power = high.abs().max(low.abs()).log10().ceil() as i32;
    let mut steps = (1..17).flat_map(|digits| [10.0, 5.0].map(|step| (step, power - digits)));
    let nearest_multiple = |(step, power): (f64, i32)| {
        let count = (target / (step * 10f64.powi(power))).round();
        // Through text, so that it is the very number that a file would hold.
        let multiples =
            [0.0, -1.0, 1.0].map(|by| format!("{}e{power}", (count + by) * step).parse());
        let inside =
            multiples.into_iter().flatten().filter(|round: &f64| (low..=high).contains(round));
        inside.min_by(|a, b| {
            (a - target).abs().total_cmp(&(b - target).abs()).then(a.abs().total_cmp(&b.abs()))
        })
    };
    steps.find_map(nearest_multiple).unwrap_or(target)
}

#[cfg(test)]
mod tests {
    use super::roundest_within;

    #[test]
    fn it_has_few_digits_and_no_preferred_sign() {
        for (low, high, expected) in
            [(17.2, 23.0, 20.0), (0.31, 0.36, 0.35), (-1.3, 0.2, 0.0), (3.0, 4.0, 4.0)]
        {
            assert_eq!(roundest_within([low, high], high), expected);
            assert_eq!(roundest_within([-high, -low], -high), -expected);
        }
    }
}
