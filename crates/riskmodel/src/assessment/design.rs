//! How the cases were drawn, and what that means for an interval.
//!
//! A statistic is linearised: its error is about Σ weight × influence over the cases. The variance of
//! that sum is taken over whatever is independent: a case's repeats, a row, or a subject.
//!
//! Reference: Korn and Graubard (1999), *Analysis of Health Surveys*, sections 2.4 and 3.2.

use std::collections::BTreeMap;

use crate::Estimate;
use crate::cases::Case;

/// The 97.5% point of the standard normal distribution.
pub(crate) const Z: f64 = 1.959_963_984_540_054;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Design<'a> {
    pub cases: &'a [Case],
    /// Whether the classes were weighted to a given prevalence, which then has no error.
    pub fixed_prevalence: bool,
}

/// Wilson's 95% interval for a share of this many independent cases.
pub(super) fn wilson(value: f64, count: f64) -> Estimate {
    let centre = (value * count + Z * Z / 2.0) / (count + Z * Z);
    let half = Z * (count * value * (1.0 - value) + Z * Z / 4.0).sqrt() / (count + Z * Z);
    Estimate {
        value,
        low: (centre - half).clamp(0.0, value),
        high: (centre + half).clamp(value, 1.0),
    }
}

impl Design<'_> {
    /// Σ weight × value, where `value` takes a case's place.
    pub fn sum(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.cases.iter().enumerate().map(|(k, case)| case.weight * value(k)).sum()
    }

    /// What to take off a negative and a positive case's value, so that they sum to 0 as sampled.
    pub fn centres(&self, value: impl Fn(usize) -> f64) -> [f64; 2] {
        let mut sums = [[0.0, f64::MIN_POSITIVE]; 2];
        for (k, case) in self.cases.iter().enumerate() {
            let [sum, weight] = &mut sums[usize::from(case.positive && self.fixed_prevalence)];
            *sum += case.weight * value(k);
            *weight += case.weight;
        }
        [0, usize::from(self.fixed_prevalence)].map(|stratum| sums[stratum][0] / sums[stratum][1])
    }

    /// Σ (weight × value)² over the independent units.
    fn squares(&self, value: impl Fn(usize) -> f64) -> f64 {
        let mut sum = 0.0;
        let mut subjects = Vec::new();
        for (k, case) in self.cases.iter().enumerate() {
            let total = case.weight * value(k);
            match case.subject {
                None => sum += total * total / case.count,
                Some(subject) => {
                    subjects.resize(subjects.len().max(subject + 1), 0.0);
                    subjects[subject] += total;
                }
            }
        }
        sum + subjects.iter().map(|total| total * total).sum::<f64>()
    }

    pub fn standard_error(&self, influence: impl Fn(usize) -> f64) -> f64 {
        let centres = self.centres(&influence);
        self.squares(|k| influence(k) - centres[usize::from(self.cases[k].positive)]).sqrt()
    }

    /// A value with its normal interval.
    pub fn estimate(&self, value: f64, influence: impl Fn(usize) -> f64) -> Estimate {
        let half = Z * self.standard_error(influence);
        Estimate { value, low: value - half, high: value + half }
    }

    pub fn mean(&self, value: impl Fn(usize) -> f64) -> Estimate {
        let total = self.sum(|_| 1.0);
        self.estimate(self.sum(&value) / total, |k| value(k) / total)
    }

    /// Kish's number of independent units that these cases are worth.
    pub fn effective_count(&self, member: impl Fn(usize) -> bool) -> f64 {
        let share = |k| f64::from(member(k));
        self.sum(share).powi(2) / self.squares(share).max(f64::MIN_POSITIVE)
    }

    /// The share of the members that are hits, with Wilson's interval at the effective count.
    pub fn proportion(
        &self,
        member: impl Fn(usize) -> bool,
        hit: impl Fn(usize) -> bool,
    ) -> Option<Estimate> {
        let total = self.sum(|k| f64::from(member(k)));
        if total <= 0.0 {
            return None;
        }
        let value = (self.sum(|k| f64::from(member(k) && hit(k))) / total).min(1.0);
        let error =
            self.standard_error(|k| f64::from(member(k)) * (f64::from(hit(k)) - value) / total);
        let implied = value * (1.0 - value) / (error * error);
        // Luck among few subjects must not make them worth more than their rows.
        let members = self.cases.iter().enumerate().filter(|case| member(case.0));
        let most =
            if self.fixed_prevalence { 1e15 } else { members.map(|case| case.1.count).sum() };
        Some(wilson(
            value,
            if implied > 0.0 { implied.min(most) } else { self.effective_count(member) },
        ))
    }

    /// Fewer cases, each with its key, that give the same intervals for whatever follows from a
    /// case's key and label.
    pub fn merged<K: Ord + Copy>(&self, key: impl Fn(usize) -> K) -> (Vec<K>, Vec<Case>) {
        let mut merged = BTreeMap::new();
        for (k, case) in self.cases.iter().enumerate() {
            let entry = merged.entry((case.subject, key(k), case.positive));
            let (sum, squares) = entry.or_insert((Case { weight: 0.0, count: 0.0, ..*case }, 0.0));
            sum.weight += case.weight;
            sum.count += case.count;
            *squares += case.weight * case.weight / case.count;
        }
        let finish = |((_, key, _), (case, squares)): (_, (Case, f64))| {
            let count = if case.subject.is_some() {
                case.count
            } else {
                case.weight * case.weight / squares
            };
            (key, Case { count, ..case })
        };
        merged.into_iter().map(finish).unzip()
    }
}
