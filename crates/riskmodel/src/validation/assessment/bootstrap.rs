use std::collections::BTreeMap;

use lmcore::Cuts;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Binomial;

use super::{Estimate, SamplingDesign};
use crate::data::cases::Case;

const RESAMPLES: usize = 2_000;
/// With more distinct units, resampling is slow and the normal interval is as good.
const MAX_UNITS: usize = 5_000;

/// What is resampled: a case, or all of a subject's cases. Equal ones are held once, with a count.
struct Unit {
    sum: f64,
    weight: f64,
    count: f64,
}

impl Estimate {
    /// The mean of cases' theoretical losses.
    pub(crate) fn of_loss(
        losses: &[f64],
        cuts: &Cuts,
        design: SamplingDesign<'_>,
        seed: u64,
    ) -> Self {
        let worst = |positive: bool| {
            cuts.theoretical_loss(positive, if positive { 0 } else { cuts.values().len() })
        };
        design.allowing_for_unseen(
            Self::of_mean(losses, design, seed),
            |k| losses[k],
            |class| (0.0, worst(class)),
        )
    }

    /// A mean with its percentile bootstrap interval, from resampling subjects or else cases.
    pub(crate) fn of_mean(values: &[f64], design: SamplingDesign<'_>, seed: u64) -> Self {
        let mut values = values.to_vec();
        if design.fixed_prevalence {
            // With equal means in both classes, how many of each are drawn no longer matters.
            let centres = design.centres(|k| values[k]);
            let mean = design.mean(|k| values[k]).value;
            let cases = values.iter_mut().zip(design.cases);
            cases.for_each(|(value, case)| *value += mean - centres[usize::from(case.positive)]);
        }
        let units = units(&values, design.cases);
        if units.len() > MAX_UNITS {
            return design.mean(|k| values[k]);
        }
        let total: f64 = units.iter().map(|unit| unit.count).sum();
        let ratio = |counts: &mut dyn Iterator<Item = f64>| {
            let (sum, weight) =
                units.iter().zip(counts).fold((0.0, 0.0), |(sum, weight), (unit, count)| {
                    (sum + count * unit.sum, weight + count * unit.weight)
                });
            sum / weight
        };
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let draws = (0..RESAMPLES).map(|_| {
            // Losses take few values, so a multinomial draw over them replaces a draw per row.
            let (mut draws_left, mut count_left) = (total.round().clamp(1.0, 1e15) as u64, total);
            ratio(&mut units.iter().map(|unit| {
                let chance = if count_left > unit.count * (1.0 + 1e-9) {
                    unit.count / count_left
                } else {
                    1.0
                };
                let drawn = rng
                    .sample(Binomial::new(draws_left, chance).expect("the chance is from 0 to 1"));
                (draws_left, count_left) = (draws_left - drawn, count_left - unit.count);
                drawn as f64
            }))
        });
        let (low, high) = readout::interval_95(&Vec::from_iter(draws));
        Self { value: ratio(&mut units.iter().map(|unit| unit.count)), low, high }
    }
}

fn units(values: &[f64], cases: &[Case]) -> Vec<Unit> {
    let (mut units, mut subjects) = (BTreeMap::new(), BTreeMap::<usize, [f64; 2]>::new());
    // A count's share of its weight can differ from a row's own weight in the last digits.
    let key = |number: f64| number.to_bits().wrapping_add(1 << 11) >> 12;
    let mut add = |[sum, weight]: [f64; 2], count: f64| {
        let unit = Unit { sum, weight, count: 0.0 };
        units.entry([key(sum), key(weight)]).or_insert(unit).count += count;
    };
    for (&value, case) in values.iter().zip(cases) {
        match case.subject {
            Some(subject) => {
                let totals = subjects.entry(subject).or_default();
                *totals = [totals[0] + case.weight * value, totals[1] + case.weight];
            }
            None => add([value, 1.0].map(|each| each * (case.weight / case.count)), case.count),
        }
    }
    subjects.into_values().for_each(|totals| add(totals, 1.0));
    units.into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_width_follows_the_number_of_independent_units() {
        let values = Vec::from_iter((0..1_600).map(|row| f64::from(row < 400)));
        let width_over_normal = |weight: f64, per_subject: Option<usize>, units: f64| {
            let case = |row: usize| Case {
                outcome: crate::data::cases::Outcome::Binary,
                row,
                positive: true,
                weight,
                count: weight,
                subject: per_subject.map(|size| row / size),
                fold: 0,
            };
            let cases = &Vec::from_iter((0..1_600).map(case));
            let estimate = Estimate::of_mean(&values, SamplingDesign::new(cases, false), 0);
            assert_eq!(estimate.value, 0.25);
            (estimate.high - estimate.low) / (2.0 * 1.96 * (0.25 * 0.75 / units).sqrt())
        };
        for ratio in [
            width_over_normal(1.0, None, 1_600.0),
            width_over_normal(4.0, None, 6_400.0),
            width_over_normal(1.0, Some(4), 400.0),
        ] {
            assert!((ratio - 1.0).abs() < 0.1, "{ratio}");
        }
    }
}
