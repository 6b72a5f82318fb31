//! The rows that change piece along a step, packed so that the line search can probe them quickly.

use pulp::{Arch, Simd, WithSimd};

use super::pieces::{Pieces, Row};

/// Rows are padded to whole registers of the widest kind.
const LANES: usize = 8;

/// By class.
#[derive(Default)]
pub(super) struct Crossings([Class; 2]);

/// A positive row is mirrored, so that for either class the slope climbs from 0 over each ramp.
/// Small slopes then keep their digits.
#[derive(Default)]
struct Class {
    /// Where each ramp begins, and how far it climbs.
    ramps: Vec<(f64, f64)>,
    loads: Vec<f64>,
    /// The load's change over a whole step.
    rates: Vec<f64>,
    slopes: Vec<f64>,
    /// Weight times the score's change.
    levers: Vec<f64>,
}

impl Crossings {
    pub fn fill<'r>(&mut self, pieces: &Pieces, rows: impl Iterator<Item = &'r Row>) {
        for (class, positive) in self.0.iter_mut().zip([false, true]) {
            class.ramps.clear();
            class.ramps.extend(pieces.ramps(positive).map(|ramp| {
                let start = if positive { -ramp.loads.1 } else { ramp.loads.0 };
                (start, ramp.slopes.1 - ramp.slopes.0)
            }));
            class.columns().into_iter().for_each(Vec::clear);
        }
        for row in rows {
            let class = &mut self.0[usize::from(row.positive)];
            let mirror = 1.0 - 2.0 * f64::from(row.positive);
            class.loads.push(mirror * pieces.load(row, 0.0));
            class.rates.push(mirror * pieces.sigma() * row.change);
            class.slopes.push(mirror * row.slope);
            class.levers.push(mirror * row.weight * row.change);
        }
        for column in self.0.iter_mut().flat_map(Class::columns) {
            column.resize(column.len().next_multiple_of(LANES), 0.0);
        }
    }

    /// How much these rows have added to the objective's derivative by `step`, and their curvature.
    pub fn probe(&self, step: f64) -> (f64, f64) {
        Arch::new().dispatch(Probe(self, step))
    }
}

impl Class {
    fn columns(&mut self) -> [&mut Vec<f64>; 4] {
        [&mut self.loads, &mut self.rates, &mut self.slopes, &mut self.levers]
    }
}

struct Probe<'a>(&'a Crossings, f64);

impl WithSimd for Probe<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let zero = simd.splat_f64s(0.0);
        let step = simd.splat_f64s(self.1);
        let (mut derivative, mut curvature) = (zero, zero);
        for Class { ramps, loads, rates, slopes, levers } in &self.0.0 {
            let [loads, rates, slopes, levers] =
                [loads, rates, slopes, levers].map(|column| S::as_simd_f64s(column).0);
            for k in 0..loads.len() {
                let load = simd.mul_add_e_f64s(step, rates[k], loads[k]);
                let (mut slope, mut rate) = (zero, zero);
                for &(start, height) in ramps {
                    let past = simd.sub_f64s(load, simd.splat_f64s(start));
                    let climbed = simd.min_f64s(simd.max_f64s(past, zero), simd.splat_f64s(height));
                    slope = simd.add_f64s(slope, climbed);
                    rate = simd.select_f64s(simd.equal_f64s(climbed, past), rates[k], rate);
                }
                derivative =
                    simd.mul_add_e_f64s(levers[k], simd.sub_f64s(slope, slopes[k]), derivative);
                curvature = simd.mul_add_e_f64s(levers[k], rate, curvature);
            }
        }
        (simd.reduce_sum_f64s(derivative), simd.reduce_sum_f64s(curvature))
    }
}
