//! The TOML file that describes an analysis.

mod adnimerge;
mod synthetic;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use lmcore::{Cuts, Lambdas};
use riskmodel::{ModelKind, Options};
use runkit::{Fraction, LambdaGrid, check_range};
use serde::{Deserialize, Serialize};

pub(crate) use self::adnimerge::{
    AdnimergeConfig, DIAGNOSES, FreesurferConfig, QUALITIES, UNRATED,
};
pub(crate) use self::synthetic::SyntheticConfig;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    pub title: String,
    pub seed: u64,
    pub replications: usize,
    pub folds: usize,
    cuts: Vec<Fraction>,
    /// From the negative end to the positive one. The first and the last are trained on.
    pub diagnoses: Vec<String>,
    /// For linear models. The other kinds learn their own.
    lambda: LambdaGrid,
    #[serde(default)]
    pub model: Kind,
    #[serde(default)]
    pub l1_ratio: f64,
    pub data: Data,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    #[default]
    Linear,
    Additive,
    Blend,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Data {
    Table(TableConfig),
    Adnimerge(AdnimergeConfig),
    Synthetic(SyntheticConfig),
}

/// A table with one row per subject.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TableConfig {
    pub file: Option<PathBuf>,
    /// Shown when there is no file: how to get one.
    pub access: Option<String>,
    pub sheet: Option<String>,
    /// The column of diagnoses.
    pub group: String,
    /// Names that the id column may have. Without one, subjects are numbered by row.
    #[serde(default)]
    pub id: Vec<String>,
    #[serde(default)]
    pub drop: Vec<String>,
    #[serde(default)]
    pub categorical: Vec<String>,
    /// For a diagnosis, further values of the group column that stand for it.
    #[serde(default)]
    pub labels: BTreeMap<String, Vec<String>>,
    /// Keeps only rows with this value in this column.
    #[serde(default)]
    pub only: BTreeMap<String, String>,
}

impl Config {
    pub fn lambdas(&self) -> Result<Lambdas> {
        self.lambda.lambdas()
    }

    fn options(&self) -> Result<Options> {
        check_range("l1_ratio", self.l1_ratio, 0.0..=1.0)?;
        ensure!(
            self.l1_ratio == 0.0 || self.model != Kind::Blend,
            "key `l1_ratio`: it needs a linear or an additive `model`"
        );
        let mut options = Options::new("diagnosis");
        options.model = match self.model {
            Kind::Linear => ModelKind::Linear,
            Kind::Additive => ModelKind::Additive,
            Kind::Blend => ModelKind::Blend,
        };
        options.l1_ratio = self.l1_ratio;
        options.lambdas = Some(self.lambdas()?).filter(|_| self.model == Kind::Linear);
        options.folds = self.folds;
        Ok(options)
    }

    pub fn checked(&self) -> Result<(Cuts, Options)> {
        check_range("replications", self.replications, 1..=10_000)?;
        check_range("folds", self.folds, 2..=100)?;
        ensure!((2..=20).contains(&self.diagnoses.len()), "key `diagnoses`: give from 2 to 20");
        let mut values = Vec::from_iter(&self.diagnoses);
        match &self.data {
            Data::Table(table) => {
                for (diagnosis, labels) in &table.labels {
                    ensure!(
                        self.diagnoses.contains(diagnosis),
                        "key `data.table.labels`: {diagnosis:?} is not among the `diagnoses`"
                    );
                    values.extend(
                        labels.iter().filter(|label| !tables::same_value(label, diagnosis)),
                    );
                }
            }
            Data::Adnimerge(settings) => {
                ensure!(
                    self.diagnoses == DIAGNOSES,
                    "key `diagnoses`: ADNIMERGE gives {:?}",
                    DIAGNOSES
                );
                settings.check()?;
            }
            Data::Synthetic(settings) => settings.check(self.diagnoses.len())?,
        }
        for (index, value) in values.iter().enumerate() {
            let repeated = values[..index].iter().any(|other| tables::same_value(value, other));
            ensure!(!repeated, "key `diagnoses`: {value:?} is there twice, counting `labels`");
        }
        Ok((Fraction::cuts(&self.cuts).context("key `cuts`")?, self.options()?))
    }
}
