//! Points uniform in a box, with a probability that is constant between breakpoints, or logistic.

use std::f64::consts::{PI, TAU};

use lmcore::{Cuts, Sample};
use ndarray::{Array2, ArrayView1};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// What the breakpoints divide.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Shape {
    /// The first coordinate, as in the paper.
    #[default]
    Bands,
    /// The distance from the origin in the first two coordinates.
    Rings,
}

#[derive(Debug)]
pub(crate) struct Population {
    pub shape: Shape,
    pub sides: Vec<(f64, f64)>,
    pub breakpoints: Vec<f64>,
    pub probabilities: Vec<f64>,
    /// Of the log-odds along the first coordinate, in place of the regions.
    pub slope: Option<f64>,
}

/// Drawn rows, with the true probability of each.
pub(crate) struct Draw {
    pub sample: Sample<'static>,
    pub probabilities: Vec<f64>,
}

impl Population {
    pub fn side(&self, coordinate: usize) -> (f64, f64) {
        self.sides[coordinate.min(self.sides.len() - 1)]
    }

    /// Rings must fit inside the box, so that their areas, and so the Bayes loss, are exact.
    pub fn breakpoint_range(&self) -> (f64, f64) {
        let (first, second) = (self.side(0), self.side(1));
        match self.shape {
            Shape::Bands => first,
            Shape::Rings => (0.0, (-first.0).min(first.1).min(-second.0).min(second.1)),
        }
    }

    /// The share of the box below a breakpoint.
    fn share_below(&self, breakpoint: f64) -> f64 {
        let length = |(low, high): (f64, f64)| high - low;
        match self.shape {
            Shape::Bands => (breakpoint - self.side(0).0) / length(self.side(0)),
            Shape::Rings => {
                PI * breakpoint * breakpoint / (length(self.side(0)) * length(self.side(1)))
            }
        }
    }

    /// Breakpoints between which the Bayes group does not change, and each region's mean probability.
    fn regions(&self, cuts: &Cuts) -> (Vec<f64>, Vec<f64>) {
        let Some(slope) = self.slope else {
            return (self.breakpoints.clone(), self.probabilities.clone());
        };
        let (low, high) = self.side(0);
        let crossings = cuts.values().iter().map(|cut| (cut / (1.0 - cut)).ln() / slope);
        let breakpoints = Vec::from_iter(crossings.filter(|&at| low < at && at < high));
        let integral = |at: f64| at.max(0.0) + (-slope * at.abs()).exp().ln_1p() / slope;
        let edges = [&[low], &breakpoints[..], &[high]].concat();
        let means = edges
            .windows(2)
            .map(|ends| (integral(ends[1]) - integral(ends[0])) / (ends[1] - ends[0]));
        (breakpoints, means.collect())
    }

    /// The least theoretical loss of any rule, exactly. Within a group it is linear in the probability.
    pub fn bayes_loss(&self, cuts: &Cuts) -> f64 {
        let (breakpoints, probabilities) = self.regions(cuts);
        let inner = breakpoints.iter().map(|&breakpoint| self.share_below(breakpoint));
        let edges = Vec::from_iter([0.0].into_iter().chain(inner).chain([1.0]));
        edges
            .windows(2)
            .zip(&probabilities)
            .map(|(edge, &p)| (edge[1] - edge[0]) * cuts.bayes_risk(p))
            .sum()
    }

    fn probability(&self, point: ArrayView1<'_, f64>) -> f64 {
        if let Some(slope) = self.slope {
            return lmcore::internal::sigmoid(slope * point[0]);
        }
        let position = match self.shape {
            Shape::Bands => point[0],
            Shape::Rings => point[0].hypot(point[1]),
        };
        self.probabilities[self.breakpoints.partition_point(|&breakpoint| breakpoint <= position)]
    }

    pub fn draw(
        &self,
        rows: usize,
        rotation: &Array2<f64>,
        rng: &mut ChaCha8Rng,
    ) -> lmcore::Result<Draw> {
        let points = Array2::from_shape_fn((rows, rotation.nrows()), |(_, coordinate)| {
            let (low, high) = self.side(coordinate);
            low + (high - low) * rng.random::<f64>()
        });
        let probabilities =
            Vec::from_iter(points.outer_iter().map(|point| self.probability(point)));
        let labels = Vec::from_iter(probabilities.iter().map(|&p| rng.random::<f64>() < p));
        Ok(Draw { sample: Sample::new(points.dot(&rotation.t()), labels)?, probabilities })
    }

    /// The box in the plane, before rotation, as a closed line.
    pub fn outline(&self) -> Vec<[f64; 2]> {
        let ((left, right), (bottom, top)) = (self.side(0), self.side(1));
        vec![[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
    }

    /// The lines in the plane, before rotation, across which the Bayes group changes.
    pub fn bayes_boundaries(&self, cuts: &Cuts) -> Vec<Vec<[f64; 2]>> {
        let changes = |pair: &[f64]| cuts.bayes_group(pair[0]) != cuts.bayes_group(pair[1]);
        let (breakpoints, probabilities) = self.regions(cuts);
        let breakpoints =
            breakpoints.iter().zip(probabilities.windows(2)).filter(|(_, pair)| changes(pair));
        let line = |(&at, _): (&f64, _)| match self.shape {
            Shape::Bands => vec![[at, self.side(1).0], [at, self.side(1).1]],
            Shape::Rings => (0..=120)
                .map(|k| (TAU * f64::from(k) / 120.0).sin_cos())
                .map(|(sin, cos)| [at * cos, at * sin])
                .collect(),
        };
        breakpoints.map(line).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_logistic_risk_has_the_bayes_loss_of_a_fine_sum() {
        let sides = vec![(-3.0, 8.0)];
        let population = Population {
            shape: Shape::Bands,
            sides,
            breakpoints: Vec::new(),
            probabilities: Vec::new(),
            slope: Some(0.4),
        };
        let cuts = Cuts::new([0.1, 0.5, 0.8]).unwrap();
        let risk = |k: u32| {
            population.probability(ndarray::aview1(&[-3.0 + 11.0 * (f64::from(k) + 0.5) / 1e5]))
        };
        let sum: f64 = (0..100_000).map(|k| cuts.bayes_risk(risk(k)) / 1e5).sum();
        assert!((population.bayes_loss(&cuts) - sum).abs() < 1e-9);
    }
}
