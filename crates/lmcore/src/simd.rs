//! Inner loops, compiled for each instruction set and chosen at run time. None allocates.

use pulp::{Arch, Simd, WithSimd};

/// In bytes.
pub(crate) const CACHE_LINE: usize = 64;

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
    struct Dot<'v>(&'v [f64], &'v [f64]);
    impl WithSimd for Dot<'_> {
        type Output = f64;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            let (left, left_tail) = S::as_simd_f64s(self.0);
            let (right, right_tail) = S::as_simd_f64s(&self.1[..self.0.len()]);
            let (left_fours, left_rest) = left.as_chunks::<4>();
            let (right_fours, right_rest) = right.as_chunks::<4>();
            let mut sums = [simd.splat_f64s(0.0); 4];
            for (a, b) in left_fours.iter().zip(right_fours) {
                for k in 0..4 {
                    sums[k] = simd.mul_add_e_f64s(a[k], b[k], sums[k]);
                }
            }
            let mut sum =
                simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
            for (&a, &b) in left_rest.iter().zip(right_rest) {
                sum = simd.mul_add_e_f64s(a, b, sum);
            }
            let tail: f64 = left_tail.iter().zip(right_tail).map(|(a, b)| a * b).sum();
            simd.reduce_sum_f64s(sum) + tail
        }
    }
    Arch::new().dispatch(Dot(left, right))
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
            // Four rows at a time, which share the vector's loads and need not wait for each other.
            let mut rows = rows.fuse();
            while let Some((first, output)) = rows.next() {
                let mut spare = [0.0; 3];
                let [b, c, d] = &mut spare;
                let four = [
                    (first, output),
                    rows.next().unwrap_or((first, b)),
                    rows.next().unwrap_or((first, c)),
                    rows.next().unwrap_or((first, d)),
                ];
                let mut heads: [&[S::f64s]; 4] = [&[]; 4];
                let mut sums = [end; 4];
                for k in 0..4 {
                    let row = &four[k].0[..length];
                    heads[k] = &S::as_simd_f64s(row).0[..head.len()];
                    sums[k] = simd.mul_f64s(end, S::as_simd_f64s(&row[length - lanes..]).0[0]);
                }
                for (j, &entry) in head.iter().enumerate() {
                    for k in 0..4 {
                        sums[k] = simd.mul_add_e_f64s(entry, heads[k][j], sums[k]);
                    }
                }
                for k in 0..4 {
                    *four[k].1 = simd.reduce_sum_f64s(sums[k]) + offset;
                }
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
            let (length, lanes) = (sum.len(), S::F64_LANES);
            if length < lanes {
                for (row, factor) in rows {
                    sum.iter_mut().zip(row).for_each(|(total, value)| *total += factor * value);
                }
                return;
            }
            let (head, tail) = S::as_mut_simd_f64s(sum);
            // As in `dots`, the ragged end is read as a whole register.
            let mut end = simd.splat_f64s(0.0);
            while let Some(first) = rows.next() {
                let mut next = || rows.next().unwrap_or((first.0, 0.0));
                let four = [first, next(), next(), next()];
                let mut factors = [end; 4];
                let mut heads: [&[S::f64s]; 4] = [&[]; 4];
                let mut ends = [end; 4];
                for k in 0..4 {
                    let row = &four[k].0[..length];
                    factors[k] = simd.splat_f64s(four[k].1);
                    heads[k] = &S::as_simd_f64s(row).0[..head.len()];
                    ends[k] = S::as_simd_f64s(&row[length - lanes..]).0[0];
                }
                for (j, total) in head.iter_mut().enumerate() {
                    let values = [heads[0][j], heads[1][j], heads[2][j], heads[3][j]];
                    *total = simd.add_f64s(*total, combine(simd, factors, values));
                }
                end = simd.add_f64s(end, combine(simd, factors, ends));
            }
            let mut padded = [0.0; 16];
            S::as_mut_simd_f64s(&mut padded).0[0] = end;
            let overhang = &padded[lanes - tail.len()..];
            tail.iter_mut().zip(overhang).for_each(|(total, value)| *total += value);
        }
    }
    Arch::new().dispatch(AddRows(sum, rows));
}

#[inline(always)]
fn combine<S: Simd>(simd: S, factors: [S::f64s; 4], values: [S::f64s; 4]) -> S::f64s {
    let mut sum = simd.mul_f64s(factors[0], values[0]);
    for k in 1..4 {
        sum = simd.mul_add_e_f64s(factors[k], values[k], sum);
    }
    sum
}

/// `target += factor × source`.
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    vectorized(
        #[inline(always)]
        || target.iter_mut().zip(source).for_each(|(total, value)| *total += factor * value),
    );
}

/// Visits, in order, the positions at which the values of some equally long arrays pass a test.
///
/// The test runs on whole registers, so it should have no branch and be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn each_marked<const N: usize>(
    arrays: [&[f64]; N],
    test: impl Fn([f64; N]) -> bool,
    mut visit: impl FnMut(usize),
) {
    const BLOCK: usize = 64;
    let length = arrays[0].len();
    vectorized(
        #[inline(always)]
        || {
            for start in (0..length).step_by(BLOCK) {
                let size = BLOCK.min(length - start);
                let block: [&[f64]; N] = std::array::from_fn(|k| &arrays[k][start..][..size]);
                let mut marks = 0u64;
                #[expect(clippy::needless_range_loop, reason = "it indexes each of the arrays")]
                for offset in 0..size {
                    marks |= u64::from(test(std::array::from_fn(|k| block[k][offset]))) << offset;
                }
                while marks != 0 {
                    visit(start + marks.trailing_zeros() as usize);
                    marks &= marks - 1;
                }
            }
        },
    );
}

/// The largest absolute value, or 0.
pub(crate) fn largest_size(values: &[f64]) -> f64 {
    // Without their sign, the bits are in the order of the sizes, and integers vectorise.
    let bits = vectorized(
        #[inline(always)]
        || values.iter().fold(0, |largest, value| value.abs().to_bits().max(largest)),
    );
    f64::from_bits(bits)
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

            let mut products = [0.0; 5];
            dots(&a, 1.0, products.iter_mut().map(|product| (&b[..], product)));
            assert_eq!(products, [dot(&a, &b) + 1.0; 5]);

            let mut marked = Vec::new();
            each_marked([&a, &b], |[a, b]| a < 9.0 * b, |position| marked.push(position));
            assert_eq!(marked, Vec::from_iter((0..a.len()).filter(|&k| a[k] < 9.0 * b[k])));
            assert_eq!(largest_size(&b), 3.0);

            let largest = a.iter().copied().fold(0.0, f64::max);
            assert_eq!(arg_max(&a), (a.iter().position(|&v| v == largest).unwrap(), largest));
        }
    }
}
