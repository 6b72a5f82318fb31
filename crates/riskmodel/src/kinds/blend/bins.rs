//! A column cut into bins, and the best way to divide a node's rows by it.

use std::ops::{AddAssign, Sub};

use super::forest::Test;
use crate::kinds::additive::axis::{Axis, Grid};
use crate::kinds::additive::basis::commonest_categories;
use crate::kinds::frame::Frame;
use crate::stats::distribution::Distribution;

/// A large table gets more bins, of about this many rows, up to the second number.
const MOST_BINS: (usize, usize) = (63, 255);
const ROWS_PER_FURTHER_BIN: usize = 100;
/// Rarer categories share a bin, and always go the way of an unseen one.
const MOST_CATEGORIES: usize = 127;
/// A small table gets fewer bins, of about this many rows.
const ROWS_PER_BIN: usize = 4;
const MIN_SAMPLES_LEAF: f64 = 5.0;
/// Added to a leaf's curvature, so that a leaf of a few rows moves little.
const RIDGE: f64 = 10.0;

/// Sums over some rows.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct GradientSums {
    pub residual: f64,
    pub curvature: f64,
    pub rows: f64,
    pub weight: f64,
}

impl AddAssign for GradientSums {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.residual += other.residual;
        self.curvature += other.curvature;
        self.rows += other.rows;
        self.weight += other.weight;
    }
}

impl Sub for GradientSums {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            residual: self.residual - other.residual,
            curvature: self.curvature - other.curvature,
            rows: self.rows - other.rows,
            weight: self.weight - other.weight,
        }
    }
}

impl GradientSums {
    /// Newton's step for a leaf of these rows.
    #[inline]
    pub fn step(self) -> f64 {
        self.residual / (self.curvature + RIDGE)
    }

    /// Twice the fall in the loss that the step would bring.
    #[inline]
    fn loss_reduction(self) -> f64 {
        self.residual * self.step()
    }
}

pub(super) struct Binned {
    /// By row. A column of numbers has its missing cells in the last bin.
    pub bins: Vec<u16>,
    count: usize,
    /// The upper end of each bin but the last two. None for categories.
    limits: Option<Vec<f64>>,
    /// The category of each bin. A further bin holds all others.
    categories: Vec<usize>,
    /// Where a missing number goes if no training row has one.
    median_bin: Option<usize>,
}

/// The first `taken` bins go left: in their own order for numbers, by their step for categories.
#[derive(Debug, Clone, Copy)]
pub(super) struct SplitInfo {
    pub gain: f64,
    pub left: GradientSums,
    taken: usize,
    missing_left: bool,
}

impl Binned {
    pub fn new(frame: &Frame<'_>, column: usize) -> Self {
        let values = &frame.columns[column];
        if frame.categories(column).is_some() {
            let categories = commonest_categories(frame, column, MOST_CATEGORIES);
            let axis = Axis { column, grid: Grid::Categories(categories.clone()) };
            let bins = values.iter().map(|&place| axis.place(place).slot as u16).collect();
            return Self { bins, count: axis.slots(), limits: None, categories, median_bin: None };
        }
        let distribution = Distribution::new(values, &frame.weights);
        let cases = frame.cases() as usize;
        let most = (cases / ROWS_PER_FURTHER_BIN).clamp(MOST_BINS.0, MOST_BINS.1);
        let most = (cases / ROWS_PER_BIN).clamp(2, most);
        let levels = Vec::from_iter((1..=most).map(|k| k as f64 / most as f64));
        let between = |&knot: &f64| Some(knot.midpoint(distribution.next_above(knot)?));
        let limits = Vec::from_iter(distribution.knots(&levels).iter().filter_map(between));
        let missing = limits.len() + 1;
        let bin = |value: f64| {
            if value.is_nan() { missing } else { limits.partition_point(|&limit| limit < value) }
        };
        let bins = Vec::from_iter(values.iter().map(|&value| bin(value) as u16));
        let median_bin =
            (!bins.contains(&(missing as u16))).then(|| bin(distribution.quantile(0.5)));
        Self { bins, count: missing + 1, limits: Some(limits), categories: Vec::new(), median_bin }
    }

    /// Sums these rows, given with their own sums, by bin.
    pub fn tally(&self, rows: &[(u32, GradientSums)], histogram: &mut Vec<GradientSums>) {
        histogram.clear();
        histogram.resize(self.count, GradientSums::default());
        rows.iter().for_each(|&(row, sums)| histogram[self.bins[row as usize] as usize] += sums);
    }

    /// The categories that these rows have, by their step.
    fn ranked(histogram: &[GradientSums]) -> Vec<usize> {
        let mut bins =
            Vec::from_iter((0..histogram.len()).filter(|&bin| histogram[bin].rows > 0.0));
        bins.sort_by(|&a, &b| histogram[a].step().total_cmp(&histogram[b].step()));
        bins
    }

    pub fn best_division(
        &self,
        histogram: &[GradientSums],
        total: GradientSums,
    ) -> Option<SplitInfo> {
        let undivided = total.loss_reduction();
        let mut best = None;
        let mut best_reduction = undivided;
        let mut offer = |left: GradientSums, taken: usize, missing_left: bool| {
            let right = total - left;
            let loss_reduction = left.loss_reduction() + right.loss_reduction();
            if loss_reduction > best_reduction && left.rows.min(right.rows) >= MIN_SAMPLES_LEAF {
                best_reduction = loss_reduction;
                best =
                    Some(SplitInfo { gain: loss_reduction - undivided, left, taken, missing_left });
            }
        };
        let mut left = GradientSums::default();
        if self.limits.is_none() {
            for (taken, bin) in (1..).zip(Self::ranked(histogram)) {
                left += histogram[bin];
                offer(left, taken, false);
            }
            return best;
        }
        let (&missing, numbers) = histogram.split_last()?;
        for (taken, &sums) in (1..).zip(numbers).filter(|bin| bin.1.rows > 0.0) {
            left += sums;
            offer(left, taken, false);
            if missing.rows > 0.0 {
                let mut with_missing = left;
                with_missing += missing;
                offer(with_missing, taken, true);
            }
        }
        best
    }

    /// A division as a test of raw values, whether the rest go left, the same for each bin, and
    /// whether the test has the division's sides swapped.
    pub fn test(
        &self,
        division: SplitInfo,
        histogram: &[GradientSums],
        total: GradientSums,
    ) -> (Test, bool, Vec<bool>, bool) {
        let SplitInfo { taken, missing_left, left, .. } = division;
        // What the node has not seen goes with most of its rows.
        let left_is_larger = 2.0 * left.weight > total.weight;
        let Some(limits) = &self.limits else {
            let mut goes_left = vec![left_is_larger; self.count];
            Self::ranked(histogram)
                .into_iter()
                .enumerate()
                .for_each(|(k, bin)| goes_left[bin] = k < taken);
            // The listed categories are those that part from the rest.
            let rest = goes_left[self.count - 1];
            let apart = self.categories.iter().zip(&goes_left).filter(|bin| *bin.1 != rest);

            let among = Test::Among(apart.map(|bin| *bin.0).collect());
            return (among, false, goes_left.iter().map(|&left| left != rest).collect(), rest);
        };
        // Across bins that the node has not seen, the limit goes halfway, so that it favours no side.
        let unseen = histogram[taken..self.count - 1].iter().position(|sums| sums.rows > 0.0);
        let taken = taken + unseen.unwrap_or(0) / 2;
        let rest = match self.median_bin {
            Some(bin) => bin < taken,
            None if histogram[self.count - 1].rows > 0.0 => missing_left,
            None => left_is_larger,
        };
        let goes_left = (0..self.count - 1).map(|bin| bin < taken).chain([rest]).collect();
        (Test::AtMost(limits.get(taken - 1).copied().unwrap_or(f64::MAX)), rest, goes_left, false)
    }
}
