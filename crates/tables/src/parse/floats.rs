//! Floats of fewer than 8 bytes, as the decimals that people typed: 99.9, and not 99.9000015.

/// The powers of ten that a float holds exactly.
const POWERS: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut k = 1;
    while k < powers.len() {
        powers[k] = 10.0 * powers[k - 1];
        k += 1;
    }
    powers
};
/// Within these sizes, nine digits need none of the inexact powers, and no negative one.
const QUICK_SIZES: std::ops::Range<f64> = 1e-12..1e5;

/// The shortest decimal that reads back as this float.
pub fn shortest_decimal(short: f32) -> f64 {
    let wide = f64::from(short);
    if wide.fract() == 0.0 && wide.abs() < 1e7 {
        return wide;
    }
    // Rounding to six digits and more is several times quicker than printing and parsing.
    let first = POWERS.partition_point(|&power| power * wide.abs() < 1e5);
    let powers = POWERS.iter().skip(first).take(4).filter(|_| QUICK_SIZES.contains(&wide.abs()));
    let mut rounded = powers.map(|power| (wide * power).round() / power);
    let quick = rounded.find(|&decimal| decimal as f32 == short);
    quick.unwrap_or_else(|| short.to_string().parse().unwrap_or(wide))
}

/// The number that a 4-byte float would be read as, if this one is such a float widened.
pub(crate) fn narrowed(value: f64) -> Option<f64> {
    (f64::from(value as f32) == value).then(|| shortest_decimal(value as f32))
}

/// The shortest decimal that SAS could have cut off to this value, keeping so many `bits`.
#[cfg(feature = "statistical")]
pub(crate) fn before_truncation(value: f64, bits: i32) -> f64 {
    if value.fract() == 0.0 || !value.is_finite() {
        return value;
    }
    let size = value.abs();
    let last_bit = 2f64.powi(size.log2().floor() as i32 + 1 - bits);
    let mut rounded = POWERS.iter().map(|power| (size * power).ceil() / power);
    rounded.find(|decimal| decimal - size < last_bit).unwrap_or(size).copysign(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_float_is_the_decimal_that_the_standard_library_prints() {
        let spread = (0..u32::MAX).step_by(9_973).map(f32::from_bits);
        for short in spread.chain((0..20_000).map(|k| k as f32 / 100.0)).filter(|x| !x.is_nan()) {
            assert_eq!(Ok(shortest_decimal(short)), short.to_string().parse());
        }
    }

    #[cfg(feature = "statistical")]
    #[test]
    fn a_truncated_float_is_its_decimal_again() {
        for typed in [99.9, -0.1, 1_234.5, 0.007] {
            let four_bytes = f64::from_bits(f64::to_bits(typed) >> 32 << 32);
            assert_eq!(before_truncation(four_bytes, 21), typed);
        }
    }
}
