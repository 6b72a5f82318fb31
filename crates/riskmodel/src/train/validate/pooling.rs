//! The sites' results pooled by random effects, each on the scale where its error is about normal.

use serde::Serialize;

use super::sites::Site;
use crate::data::sampling_design::{Estimate, Z};
use crate::stats::links::{logit, sigmoid};
use crate::stats::random_effects::pool;
use crate::validation::assessment::Assessment;

/// Each is None unless two or more sites have it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Pooled {
    /// Pooled as log-odds.
    pub auc: Option<PooledMeasure>,
    /// Pooled as a logarithm. It needs a model that states probabilities,
    pub observed_over_expected: Option<PooledMeasure>,
    /// as does the calibration slope.
    pub slope: Option<PooledMeasure>,
    /// Each group's observed risk, pooled as log-odds.
    pub groups: Vec<Option<PooledMeasure>>,
}

/// One measure over the sites.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct PooledMeasure {
    /// At an average site.
    #[serde(flatten)]
    pub estimate: Estimate,
    /// The range of its true value at 95% of new sites. It takes three sites.
    pub prediction_interval: Option<(f64, f64)>,
    /// The variance between sites, on the scale on which it was pooled.
    pub tau_squared: f64,
    /// How many have it.
    pub sites: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Auc,
    ObservedOverExpected,
    Slope,
    Group(usize),
}

impl Measure {
    pub fn of(self, own: &Assessment) -> Option<Estimate> {
        let estimate = |(value, (low, high))| Estimate { value, low, high };
        match self {
            Self::Auc => own.auc.zip(own.auc_interval).map(estimate),
            Self::ObservedOverExpected => own.calibration.as_ref()?.observed_over_expected,
            Self::Slope => own.calibration.as_ref()?.slope,
            Self::Group(group) => {
                own.groups[group].rate.zip(own.groups[group].rate_interval).map(estimate)
            }
        }
    }

    /// To the scale of pooling, and back.
    fn links(self) -> [fn(f64) -> f64; 2] {
        match self {
            Self::Auc | Self::Group(_) => [logit, sigmoid],
            Self::ObservedOverExpected => [f64::ln, f64::exp],
            Self::Slope => [|own| own, |own| own],
        }
    }

    /// On that scale, with the variance that the width of its interval implies.
    fn study(self, Estimate { value, low, high }: Estimate) -> Option<(f64, f64)> {
        let [value, low, high] = [value, low, high].map(self.links()[0]);
        // A count of 0 stands as half a case. Its Wilson interval reaches Z² cases.
        let to_half_a_case = (2.0 * Z * Z).ln();
        let study = match value {
            f64::NEG_INFINITY => (high - to_half_a_case, 2.0),
            f64::INFINITY => (low + to_half_a_case, 2.0),
            _ => (value, ((high - low) / (2.0 * Z)).powi(2)),
        };
        (study.0.is_finite() && study.1.is_normal()).then_some(study)
    }

    fn pooled(self, sites: &[Site]) -> Option<PooledMeasure> {
        let studies = Vec::from_iter(
            sites.iter().filter_map(|site| self.study(self.of(&site.results.assessment)?)),
        );
        let (pooled, back) = (pool(&studies)?, self.links()[1]);
        Some(PooledMeasure {
            estimate: Estimate {
                value: back(pooled.mean),
                low: back(pooled.interval.0),
                high: back(pooled.interval.1),
            },
            prediction_interval: pooled
                .prediction_interval
                .map(|(low, high)| (back(low), back(high))),
            tau_squared: pooled.tau_squared,
            sites: studies.len(),
        })
    }
}

impl Pooled {
    pub(super) fn new(sites: &[Site]) -> Self {
        let groups = sites.first().map_or(0, |site| site.results.assessment.groups.len());
        Self {
            auc: Measure::Auc.pooled(sites),
            observed_over_expected: Measure::ObservedOverExpected.pooled(sites),
            slope: Measure::Slope.pooled(sites),
            groups: (0..groups).map(|group| Measure::Group(group).pooled(sites)).collect(),
        }
    }

    pub(crate) fn of(&self, measure: Measure) -> Option<PooledMeasure> {
        match measure {
            Measure::Auc => self.auc,
            Measure::ObservedOverExpected => self.observed_over_expected,
            Measure::Slope => self.slope,
            Measure::Group(group) => self.groups[group],
        }
    }
}
