//! A dense table to eight binary digits, which is enough to aim a step and is a quarter the size.
//!
//! Each value is the upper half of an `f32`, the format known as bfloat16. A word holds two: one
//! from the first half of a row, and one from the second.

use pulp::{Arch, Simd, WithSimd};

use crate::simd::vectorized;

/// Rows are padded to whole registers of the widest kind.
const LANES: usize = 16;
const UPPER_HALF: u32 = 0xffff_0000;

pub(crate) struct Bfloat16Rows {
    /// Words per row.
    width: usize,
    words: Vec<u32>,
    /// Values are held over their column's unit, which keeps them within the range of an `f32`.
    units: Vec<f64>,
}

#[inline(always)]
fn pack(first: f32, second: f32) -> u32 {
    let round = |value: f32| (value.to_bits() + 0x8000) & UPPER_HALF;
    round(first) | (round(second) >> 16)
}

#[inline(always)]
fn unpack(word: u32) -> [f32; 2] {
    [f32::from_bits(word & UPPER_HALF), f32::from_bits(word << 16)]
}

impl Bfloat16Rows {
    /// `features` are row after row, and `deviations` are the columns' standard deviations.
    pub fn new(features: &[f64], deviations: &[f64]) -> Self {
        let columns = deviations.len();
        let width = columns.div_ceil(2).next_multiple_of(LANES);
        let units =
            Vec::from_iter(deviations.iter().map(|&unit| if unit > 0.0 { unit } else { 1.0 }));
        let scales = Vec::from_iter(units.iter().map(|unit| unit.recip()));
        let mut words = vec![0; features.len() / columns * width];
        let mut singles = vec![0.0; 2 * width];
        vectorized(
            #[inline(always)]
            || {
                for (words, row) in words.chunks_mut(width).zip(features.chunks(columns)) {
                    for (single, (value, scale)) in singles.iter_mut().zip(row.iter().zip(&scales))
                    {
                        *single = (scale * value) as f32;
                    }
                    for (word, (&first, &second)) in
                        words.iter_mut().zip(singles.iter().zip(&singles[width..]))
                    {
                        *word = pack(first, second);
                    }
                }
            },
        );
        Self { width, words, units }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[u32] {
        &self.words[row * self.width..][..self.width]
    }

    /// For each column, Σ share × x and Σ share × x² over some rows.
    pub fn sums_and_squares(&self, rows: &[(usize, f64)]) -> (Vec<f64>, Vec<f64>) {
        let mut sums = vec![0f32; 2 * self.width];
        let mut squares = sums.clone();
        vectorized(
            #[inline(always)]
            || {
                let halves = sums.chunks_mut(self.width).zip(squares.chunks_mut(self.width));
                for (half, (sums, squares)) in halves.enumerate() {
                    for &(row, share) in rows {
                        for ((sum, square), &word) in
                            sums.iter_mut().zip(&mut *squares).zip(self.row(row))
                        {
                            let value = if half == 0 { unpack(word)[0] } else { unpack(word)[1] };
                            *sum += share as f32 * value;
                            *square += share as f32 * value * value;
                        }
                    }
                }
            },
        );
        let restore = |totals: Vec<f32>, power: i32| {
            totals
                .into_iter()
                .zip(&self.units)
                .map(|(total, unit)| unit.powi(power) * f64::from(total))
                .collect()
        };
        (restore(sums, 1), restore(squares, 2))
    }

    /// Σ share × (x · vector + offset) × x over some rows.
    pub fn respond(&self, rows: &[(usize, f64)], vector: &[f64], offset: f64) -> Vec<f64> {
        let effects = vector.iter().zip(&self.units).map(|(value, unit)| value * unit);
        let size = effects.clone().map(f64::abs).sum::<f64>().max(f64::MIN_POSITIVE);
        let scale = size.recip();
        let mut singles = Vec::from_iter(effects.map(|effect| (scale * effect) as f32));
        singles.resize(2 * self.width, 0.0);
        let offset = (scale * offset) as f32;
        let sums = Arch::new().dispatch(Respond { table: self, rows, vector: &singles, offset });
        sums.into_iter().zip(&self.units).map(|(sum, unit)| size * unit * f64::from(sum)).collect()
    }
}

struct Respond<'a> {
    table: &'a Bfloat16Rows,
    rows: &'a [(usize, f64)],
    vector: &'a [f32],
    offset: f32,
}

impl WithSimd for Respond<'_> {
    type Output = Vec<f32>;

    /// Four rows at a time, each added while it is still in the fastest cache.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f32> {
        let mut totals = vec![0.0; self.vector.len()];
        let count = self.table.width / S::F32_LANES;
        let (first, second) = S::as_simd_f32s(self.vector).0[..2 * count].split_at(count);
        let (first_sums, second_sums) =
            S::as_mut_simd_f32s(&mut totals).0[..2 * count].split_at_mut(count);
        for four in self.rows.chunks(4) {
            let mut rows: [&[S::u32s]; 4] = [&[]; 4];
            let mut shares = [0.0; 4];
            for k in 0..4 {
                let (row, share) = four.get(k).copied().unwrap_or((four[0].0, 0.0));
                rows[k] = &S::as_simd_u32s(self.table.row(row)).0[..count];
                shares[k] = share as f32;
            }
            let mut dots = [[simd.splat_f32s(0.0); 2]; 4];
            for j in 0..count {
                for k in 0..4 {
                    let [upper, lower] = unpack_lanes(simd, rows[k][j]);
                    dots[k][0] = simd.mul_add_e_f32s(upper, first[j], dots[k][0]);
                    dots[k][1] = simd.mul_add_e_f32s(lower, second[j], dots[k][1]);
                }
            }
            let mut factors = [simd.splat_f32s(0.0); 4];
            for k in 0..4 {
                let dot = simd.reduce_sum_f32s(simd.add_f32s(dots[k][0], dots[k][1]));
                factors[k] = simd.splat_f32s(shares[k] * (dot + self.offset));
            }
            for j in 0..count {
                let mut sums = [first_sums[j], second_sums[j]];
                for k in 0..4 {
                    let [upper, lower] = unpack_lanes(simd, rows[k][j]);
                    sums[0] = simd.mul_add_e_f32s(upper, factors[k], sums[0]);
                    sums[1] = simd.mul_add_e_f32s(lower, factors[k], sums[1]);
                }
                [first_sums[j], second_sums[j]] = sums;
            }
        }
        totals
    }
}

#[inline(always)]
fn unpack_lanes<S: Simd>(simd: S, words: S::u32s) -> [S::f32s; 2] {
    let upper = simd.and_u32s(words, simd.splat_u32s(UPPER_HALF));
    let lower = simd.wrapping_dyn_shl_u32s(words, simd.splat_u32s(16));
    [simd.transmute_f32s_u32s(upper), simd.transmute_f32s_u32s(lower)]
}
