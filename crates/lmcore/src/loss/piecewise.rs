use std::array::from_fn;

use super::logistic::Logistic;
use super::{RiskBound, Segment, SmoothLoss};
use crate::Cuts;
use crate::simd::vectorized;

/// Up to this many hinges, trying each on many rows at once is quicker than a search per row.
const FEW_HINGES: usize = 32;

/// One class's loss as a convex function of the score: K hinges between K + 1 slopes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Polyline {
    pub hinges: Vec<f64>,
    /// `slopes[k]` holds left of `hinges[k]`, and `slopes[k + 1]` right of it.
    pub slopes: Vec<f64>,
    /// The loss at each hinge.
    pub heights: Vec<f64>,
}

impl Polyline {
    fn new(hinges: &[f64], slopes: Vec<f64>) -> Self {
        // Summed from the flat end, where the loss is exactly 0.
        let mut heights = vec![0.0; hinges.len()];
        let rise = |k: usize| slopes[k] * (hinges[k] - hinges[k - 1]);
        if slopes[0] == 0.0 {
            (1..hinges.len()).for_each(|k| heights[k] = heights[k - 1] + rise(k));
        } else {
            (1..hinges.len()).rev().for_each(|k| heights[k - 1] = heights[k] - rise(k));
        }
        Self { hinges: hinges.to_vec(), slopes, heights }
    }

    /// The index of the slope that holds at this score.
    #[inline]
    pub fn segment(&self, score: f64) -> usize {
        self.hinges.partition_point(|&hinge| hinge < score)
    }

    #[inline]
    pub fn value(&self, score: f64) -> f64 {
        let segment = self.segment(score);
        let hinge = segment.min(self.hinges.len() - 1);
        self.heights[hinge] + self.slopes[segment] * (score - self.hinges[hinge])
    }

    /// A hinge at which `slope` is a sub-gradient.
    #[inline]
    pub fn hinge_of(&self, slope: f64) -> usize {
        self.slopes[1..self.hinges.len()].partition_point(|&corner| corner < slope)
    }

    #[inline]
    pub fn conjugate(&self, slope: f64) -> f64 {
        let hinge = self.hinge_of(slope);
        self.hinges[hinge] * slope - self.heights[hinge]
    }

    /// The least and the greatest sub-gradient at [`Self::hinge_of`].
    #[inline]
    pub fn corners(&self, slope: f64) -> (f64, f64) {
        let hinge = self.hinge_of(slope);
        (self.slopes[hinge], self.slopes[hinge + 1])
    }

    /// How far a slope is from being one of the loss's own.
    #[inline]
    pub fn leeway(&self, slope: f64) -> f64 {
        let (low, high) = self.corners(slope);
        (slope - low).min(high - slope)
    }

    /// How far a score may move and still have this sub-gradient. Negative if it has not.
    #[inline]
    pub fn room(&self, slope: f64, score: f64) -> f64 {
        let hinge = self.hinge_of(slope);
        let lowest = self.span(hinge + usize::from(slope != self.slopes[hinge])).0;
        let highest = self.span(hinge + usize::from(slope == self.slopes[hinge + 1])).1;
        (score - lowest).min(highest - score)
    }

    /// One row's part in the duality gap, which is 0 only at a sub-gradient.
    #[inline]
    pub fn gap(&self, slope: f64, score: f64) -> f64 {
        self.value(score) + self.conjugate(slope) - slope * score
    }

    /// The scores between which `slopes[segment]` holds.
    pub fn span(&self, segment: usize) -> (f64, f64) {
        let (below, above) = self.hinges.split_at(segment);
        (*below.last().unwrap_or(&f64::NEG_INFINITY), *above.first().unwrap_or(&f64::INFINITY))
    }
}

/// A minimally consistent piecewise linear loss.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Piecewise {
    /// H₀ < … < H_K. Negative cases bend at all but the last, positive ones at all but the first.
    pub hinges: Vec<f64>,
    classes: [Polyline; 2],
}

impl Piecewise {
    /// From the hinges and each class's K slopes in the margin.
    pub(super) fn new(hinges: Vec<f64>, positive: &[Segment], negative: &[Segment]) -> Self {
        let rising = [0.0].into_iter().chain(negative.iter().map(|segment| -segment.slope));
        let falling = positive.iter().map(|segment| segment.slope).chain([0.0]);
        let classes = [
            Polyline::new(&hinges[..hinges.len() - 1], rising.collect()),
            Polyline::new(&hinges[1..], falling.collect()),
        ];
        Self { hinges, classes }
    }

    /// Proposition 1: the tangents to the logistic loss at the logit of each cut.
    pub(super) fn from_logistic(cuts: &Cuts) -> Self {
        let entropy = |p: f64| -Logistic.conjugate(-p);
        let hinges = (0..cuts.group_count()).map(|group| {
            let (low, high) = cuts.interval(group);
            (entropy(low) - entropy(high)) / (high - low)
        });
        let tangents = |label: f64| {
            let tangent = |&cut: &f64| Segment::new(entropy(cut), -(cut - label).abs());
            Vec::from_iter(cuts.values().iter().map(tangent))
        };
        Self::new(hinges.collect(), &tangents(1.0), &tangents(0.0))
    }

    #[inline]
    pub fn class(&self, positive: bool) -> &Polyline {
        &self.classes[usize::from(positive)]
    }

    /// For rows with these signs, the loss at each score and its conjugate at each slope.
    pub fn values_and_conjugates<const N: usize>(
        &self,
        signs: &[f64; N],
        scores: &[f64; N],
        slopes: &[f64; N],
    ) -> [[f64; N]; 2] {
        let [negative, positive] = &self.classes;
        if negative.hinges.len() > FEW_HINGES {
            let line = |row: usize| self.class(signs[row] > 0.0);
            return [
                from_fn(|row| line(row).value(scores[row])),
                from_fn(|row| line(row).conjugate(slopes[row])),
            ];
        }
        // Both are the largest of some lines. Unlike `f64::max`, this passes on a NaN.
        let larger = |old: f64, new: f64| if old > new { old } else { new };
        let mut values = [0.0; N];
        let mut conjugates = [f64::NEG_INFINITY; N];
        vectorized(
            #[inline(always)]
            || {
                for k in 0..negative.hinges.len() {
                    let minus = (negative.hinges[k], negative.heights[k], negative.slopes[k + 1]);
                    let plus = (positive.hinges[k], positive.heights[k], positive.slopes[k]);
                    for row in 0..N {
                        let (hinge, height, slope) = if signs[row] > 0.0 { plus } else { minus };
                        values[row] = larger(values[row], height + slope * (scores[row] - hinge));
                        conjugates[row] = larger(conjugates[row], hinge * slopes[row] - height);
                    }
                }
            },
        );
        [values, conjugates]
    }

    /// Corollary 1. The hinges nearest each threshold give the maximum.
    pub(super) fn risk_bound(&self, cuts: &Cuts, thresholds: &[f64]) -> RiskBound {
        let constants = cuts.values().iter().zip(thresholds).enumerate().map(|(k, (cut, at))| {
            let nearest = (at - self.hinges[k]).min(self.hinges[k + 1] - at);
            cut / (self.class(false).slopes[k + 1] * nearest)
        });
        RiskBound::new(constants.fold(0.0, f64::max), 1.0)
    }
}
