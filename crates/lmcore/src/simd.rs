//! Inner loops, compiled for each instruction set and chosen at run time. None allocates.

use pulp::{Arch, Simd, WithSimd};

/// Runs a plain loop with the widest instructions at hand. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

/// Starts to load values that will soon be read, where the processor could not foresee that.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V1::try_new() {
        const CACHE_LINE: usize = 64;
        let start = values.as_ptr().cast::<i8>();
        for offset in (0..size_of_val(values)).step_by(CACHE_LINE) {
            simd.sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(start.wrapping_add(offset));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}

/// eˣ to within two units in the last place, saturating at e^±708.
///
/// The standard library's is a call per element; this has no branches, so loops over it vectorise.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    // Adding 1.5 × 2⁵² rounds to an integer and leaves it in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    // ln 2 in two parts, the first short enough that its product with the power is exact.
    const LN_2_HEAD: f64 = 0.693_145_751_953_125;
    const LN_2_TAIL: f64 = 1.428_606_820_309_417_3e-6;
    const TAYLOR: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut k = 1;
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    let x = x.clamp(-708.0, 708.0);
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let power = shifted - ROUNDER;
    let rest = x - power * LN_2_HEAD - power * LN_2_TAIL;
    let mut series = TAYLOR[13];
    for k in (0..13).rev() {
        series = series * rest + TAYLOR[k];
    }
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

/// ln x for a positive normal number, to within a few units in the last place. No branches either.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    // x = 2^power × m with m from √½ to √2, and ln m = 2 artanh((m − 1) / (m + 1)).
    let power = (x.to_bits().wrapping_sub(std::f64::consts::FRAC_1_SQRT_2.to_bits()) as i64) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub((power << 52) as u64));
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let mut series = 0.0;
    for k in (0..11).rev() {
        series = series * (ratio * ratio) + 2.0 / f64::from(2 * k + 1);
    }
    ratio * series + f64::from(power as i32) * std::f64::consts::LN_2
}

/// ln(1 + x) for x above −1, accurate also where x would vanish in the sum.
#[inline(always)]
pub(crate) fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln(sum) + (x - (sum - 1.0)) / sum
}

/// Over the length of `left`; `right` may be longer.
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut product = 0.0;
    dots(left, 0.0, std::iter::once((right, &mut product)));
    product
}

/// Sets each output to its row's product with `vector`, plus `offset`.
pub(crate) fn dots<'a, 'b>(
    vector: &[f64],
    offset: f64,
    rows: impl Iterator<Item = (&'a [f64], &'b mut f64)>,
) {
    struct Dots<'v, I>(&'v [f64], f64, I);
    impl<'a, 'b, I: Iterator<Item = (&'a [f64], &'b mut f64)>> WithSimd for Dots<'_, I> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(vector, offset, rows) = self;
            let (length, lanes) = (vector.len(), S::F64_LANES);
            if length < lanes {
                for (row, output) in rows {
                    *output = vector.iter().zip(row).fold(offset, |sum, (a, b)| sum + a * b);
                }
                return;
            }
            // The ragged end is read as a whole register that overlaps the one before, against
            // zeros for the overlap: masked loads are several times slower.
            let (head, tail) = S::as_simd_f64s(vector);
            let mut padded = [0.0; 16];
            padded[lanes - tail.len()..lanes].copy_from_slice(tail);
            let end = S::as_simd_f64s(&padded).0[0];
            let (pairs, single) = head.as_chunks::<2>();
            for (row, output) in rows {
                let (row_pairs, row_single) = S::as_simd_f64s(&row[..length]).0.as_chunks::<2>();
                let mut even = simd.splat_f64s(0.0);
                let mut odd =
                    simd.mul_f64s(end, S::as_simd_f64s(&row[length - lanes..length]).0[0]);
                for (a, b) in pairs.iter().zip(row_pairs) {
                    even = simd.mul_add_e_f64s(a[0], b[0], even);
                    odd = simd.mul_add_e_f64s(a[1], b[1], odd);
                }
                if let ([a], [b]) = (single, row_single) {
                    even = simd.mul_add_e_f64s(*a, *b, even);
                }
                *output = simd.reduce_sum_f64s(simd.add_f64s(even, odd)) + offset;
            }
        }
    }
    Arch::new().dispatch(Dots(vector, offset, rows));
}

/// Adds each row, times its factor, to `sum`.
pub(crate) fn add_rows<'a>(sum: &mut [f64], rows: impl Iterator<Item = (&'a [f64], f64)>) {
    struct AddRows<'s, I>(&'s mut [f64], I);
    impl<'a, I: Iterator<Item = (&'a [f64], f64)>> WithSimd for AddRows<'_, I> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(sum, rows) = self;
            let mut rows = rows.fuse();
            // Four rows at a time, so that the sum is loaded and stored a quarter as often.
            while let Some(first) = rows.next() {
                let mut next = || rows.next().unwrap_or((first.0, 0.0));
                add_four(simd, sum, [first, next(), next(), next()]);
            }
        }
    }
    Arch::new().dispatch(AddRows(sum, rows));
}

#[inline(always)]
fn add_four<S: Simd>(simd: S, sum: &mut [f64], [a, b, c, d]: [(&[f64], f64); 4]) {
    let length = sum.len();
    let (head, tail) = S::as_mut_simd_f64s(sum);
    let (a_head, a_tail) = S::as_simd_f64s(&a.0[..length]);
    let (b_head, b_tail) = S::as_simd_f64s(&b.0[..length]);
    let (c_head, c_tail) = S::as_simd_f64s(&c.0[..length]);
    let (d_head, d_tail) = S::as_simd_f64s(&d.0[..length]);
    for (k, total) in head.iter_mut().enumerate() {
        *total = simd.mul_add_e_f64s(simd.splat_f64s(a.1), a_head[k], *total);
        *total = simd.mul_add_e_f64s(simd.splat_f64s(b.1), b_head[k], *total);
        *total = simd.mul_add_e_f64s(simd.splat_f64s(c.1), c_head[k], *total);
        *total = simd.mul_add_e_f64s(simd.splat_f64s(d.1), d_head[k], *total);
    }
    for (k, total) in tail.iter_mut().enumerate() {
        *total += (a.1 * a_tail[k] + b.1 * b_tail[k]) + (c.1 * c_tail[k] + d.1 * d_tail[k]);
    }
}

/// `target += factor × source`.
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    vectorized(
        #[inline(always)]
        || target.iter_mut().zip(source).for_each(|(total, value)| *total += factor * value),
    );
}

/// The first position of the largest value, and that value.
pub(crate) fn arg_max(values: &[f64]) -> (usize, f64) {
    struct ArgMax<'v>(&'v [f64]);
    impl WithSimd for ArgMax<'_> {
        type Output = (usize, f64);

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> (usize, f64) {
            const BLOCK: usize = 128;
            let mut best = (0, f64::NEG_INFINITY);
            for (index, block) in self.0.chunks(BLOCK).enumerate() {
                let (head, tail) = S::as_simd_f64s(block);
                let mut lanes = simd.splat_f64s(f64::NEG_INFINITY);
                for &value in head {
                    lanes = simd.max_f64s(lanes, value);
                }
                let largest = tail.iter().copied().fold(simd.reduce_max_f64s(lanes), f64::max);
                if largest > best.1 {
                    best = (index * BLOCK, largest);
                }
            }
            let offset = self.0[best.0..].iter().position(|&value| value == best.1);
            (best.0 + offset.unwrap_or(0), best.1)
        }
    }
    Arch::new().dispatch(ArgMax(values))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_and_ln_match_the_standard_library() {
        for step in -70_000..70_000 {
            let x = f64::from(step) * 0.010_07;
            assert!((exp(x) / x.exp() - 1.0).abs() < 5e-16, "{x}");
            let y = x.exp();
            assert!((ln(y) - y.ln()).abs() <= 1e-15 * y.ln().abs(), "{y}");
            assert!((ln_1p(y) / y.ln_1p() - 1.0).abs() < 1e-15, "{y}");
        }
    }

    #[test]
    fn loops_match_plain_ones_at_every_length() {
        for length in 1..300 {
            let a = Vec::from_iter((0..length).map(|k| f64::from(k * 37 % 101)));
            let b = Vec::from_iter((0..length).map(|k| f64::from(k % 7) - 3.0));
            assert_eq!(dot(&a, &b), a.iter().zip(&b).map(|(a, b)| a * b).sum::<f64>());

            let mut sum = a.clone();
            add_rows(&mut sum, std::iter::repeat_n((&b[..], 2.0), 5));
            assert_eq!(sum, Vec::from_iter(a.iter().zip(&b).map(|(a, b)| a + 10.0 * b)));

            let largest = a.iter().copied().fold(0.0, f64::max);
            assert_eq!(arg_max(&a), (a.iter().position(|&v| v == largest).unwrap(), largest));
        }
    }
}
