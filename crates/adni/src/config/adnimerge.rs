//! The keys under `data.adnimerge`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use runkit::check_range;
use serde::Deserialize;
use tables::same_value;

pub(crate) const DIAGNOSES: [&str; 4] = ["NC", "sMCI", "pMCI", "AD"];
const KINDS: [&str; 6] = ["SV", "CV", "HS", "SA", "TA", "TS"];
/// The best first. Most recent runs are unrated, and most rated ones pass.
pub(crate) const QUALITIES: [&str; 5] = ["Pass", UNRATED, "Partial", "Hippocampus Only", "Fail"];
/// Stands for a blank OVERALLQC.
pub(crate) const UNRATED: &str = "unrated";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AdnimergeConfig {
    pub file: Option<PathBuf>,
    /// MCI that turns to dementia within this is pMCI.
    pub window_months: f64,
    /// Whether "significant memory concern" counts as NC.
    pub smc_is_normal: bool,
    /// Divided by ICV.
    #[serde(default)]
    pub volumes: Vec<String>,
    /// Used as they are.
    #[serde(default)]
    pub numeric: Vec<String>,
    #[serde(default)]
    pub categorical: Vec<String>,
    pub freesurfer: Option<FreesurferConfig>,
}

impl AdnimergeConfig {
    pub fn check(&self) -> Result<()> {
        check_range("data.adnimerge.window_months", self.window_months, 1.0..=600.0)?;
        let has_measures = self.volumes.len() + self.numeric.len() > 0 || self.freesurfer.is_some();
        ensure!(has_measures, "key `data.adnimerge`: give `volumes`, `numeric` or `freesurfer`");
        self.freesurfer.as_ref().map_or(Ok(()), FreesurferConfig::check)
    }

    pub fn freesurfer_files(&self) -> impl Iterator<Item = &Path> {
        self.freesurfer.iter().flat_map(FreesurferConfig::files)
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FreesurferConfig {
    file: PathBuf,
    /// The tables of other phases.
    #[serde(default)]
    more_files: Vec<PathBuf>,
    /// The kinds of measure to use, such as SV and CV.
    pub measures: Vec<String>,
    /// The accepted values of OVERALLQC.
    pub quality: Vec<String>,
    /// Picks one set of columns from a TADPOLE file that holds several.
    #[serde(default)]
    pub suffix: String,
}

impl FreesurferConfig {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.file].into_iter().chain(&self.more_files).map(PathBuf::as_path)
    }

    pub fn check(&self) -> Result<()> {
        for (key, given, known) in
            [("measures", &self.measures, &KINDS[..]), ("quality", &self.quality, &QUALITIES)]
        {
            let valid = !given.is_empty()
                && given.iter().all(|value| known.iter().any(|known| same_value(known, value)));
            ensure!(
                valid,
                "key `data.adnimerge.freesurfer.{key}`: choose one or more of {known:?}"
            );
        }
        Ok(())
    }
}
