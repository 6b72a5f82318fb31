//! The config as written, and the checked [`Plan`] made from it.

mod method;
mod plan;
mod setting;

use runkit::LambdaGrid;
use serde::{Deserialize, Serialize};

pub(crate) use self::method::Method;
use self::method::MethodConfig;
pub(crate) use self::plan::{Cell, MAX_REPLICATIONS, Plan};
pub(crate) use self::setting::Setting;
use self::setting::SettingConfig;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    pub seed: u64,
    replications: usize,
    /// The config that has enough replications to settle the claims.
    settled_by: Option<String>,
    dimensions: Vec<usize>,
    methods: Vec<MethodConfig>,
    /// The method that gains and score distances are measured from.
    #[serde(default = "logistic")]
    baseline: String,
    #[serde(default)]
    measures: Vec<Measure>,
    #[serde(default = "thousand")]
    subgradient_steps: usize,
    sizes: Sizes,
    lambda: LambdaGrid,
    sample: Option<SampleConfig>,
    settings: Vec<SettingConfig>,
    #[serde(default)]
    claims: Vec<Claim>,
}

impl Config {
    /// For every setting.
    pub fn set_replications(&mut self, count: usize) {
        self.replications = count;
        self.settings.iter_mut().for_each(|setting| setting.replications = None);
    }
}

fn logistic() -> String {
    "logistic".into()
}

fn thousand() -> usize {
    1_000
}

/// What can be measured beside the test loss.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Measure {
    /// Excess risk, excess surrogate risk and Theorem 4's bound.
    ExcessRisk,
    /// The root mean square difference from the baseline's test scores.
    ScoreDistance,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sizes {
    training: OneOrMany,
    tuning: usize,
    test: usize,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "a whole number above 0, or a list of them")]
enum OneOrMany {
    One(usize),
    Many(Vec<usize>),
}

/// The points in the plane that the figure shows.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SampleConfig {
    pub setting: String,
    pub rows: usize,
    /// Also fit every method to these points, for figures that show fits.
    #[serde(default)]
    pub fit: bool,
}

/// A statement about the gain: the baseline's median test loss minus another method's.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Claim {
    pub text: String,
    /// Settings in every cell of which the gain is above 0.
    #[serde(default)]
    pub gain_in: Vec<String>,
    /// Chains of settings along which the gain, averaged over each setting's cells, falls.
    #[serde(default)]
    pub gain_falls: Vec<Vec<String>>,
}
