//! The keys under `data.synthetic`.

use anyhow::{Result, ensure};
use runkit::check_range;
use serde::Deserialize;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SyntheticConfig {
    pub features: usize,
    /// The number of subjects with each diagnosis.
    pub subjects: Vec<usize>,
    /// Each diagnosis's mean severity, in standard deviations within a diagnosis.
    pub severity: Vec<f64>,
}

impl SyntheticConfig {
    pub fn check(&self, diagnoses: usize) -> Result<()> {
        check_range("data.synthetic.features", self.features, 1..=2_000)?;
        for (key, length) in [("subjects", self.subjects.len()), ("severity", self.severity.len())]
        {
            ensure!(
                length == diagnoses,
                "key `data.synthetic.{key}`: there are {length} values for {diagnoses} `diagnoses`"
            );
        }
        self.subjects
            .iter()
            .try_for_each(|&count| check_range("data.synthetic.subjects", count, 1..=10_000))?;
        self.severity
            .iter()
            .try_for_each(|&mean| check_range("data.synthetic.severity", mean, -100.0..=100.0))
    }
}
