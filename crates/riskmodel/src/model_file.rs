//! The saved model. Its fields are a stored format: a change needs a new [`FORMAT`] and a migration.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lmcore::{Model, Status};
use ndarray::ArrayView2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tables::{Classes, Encoder, Preparation};

const FORMAT: u64 = 1;
/// Rows encoded at a time, so that scoring millions needs no second copy of the table.
const CHUNK: usize = 4_096;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelFile {
    format: u64,
    pub labels: Classes,
    pub roles: Roles,
    pub training: TrainingRecord,
    pub preparation: Preparation,
    pub model: Model,
}

/// The columns that were neither label nor feature.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Roles {
    pub id: Option<String>,
    pub weights: Option<String>,
    pub subject: Option<String>,
}

/// How the model came about. Prediction needs none of it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TrainingRecord {
    pub rows: usize,
    /// Of the training rows' features, in hexadecimal.
    pub fingerprint: String,
    pub standardized: bool,
    pub lambda: f64,
    pub status: Status,
    pub objective: f64,
    pub gap: f64,
    pub iterations: usize,
    pub tuning: Option<TuningRecord>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TuningRecord {
    pub folds: usize,
    pub seed: u64,
    /// The theoretical loss of the chosen λ's out-of-fold groups.
    pub out_of_fold_loss: f64,
    pub curve: Vec<CurvePoint>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CurvePoint {
    pub gamma: Option<f64>,
    pub lambda: f64,
    /// None where it overflowed.
    pub loss: Option<f64>,
}

impl ModelFile {
    pub fn new(
        labels: Classes,
        roles: Roles,
        training: TrainingRecord,
        preparation: Preparation,
        model: Model,
    ) -> Self {
        Self { format: FORMAT, labels, roles, training, preparation, model }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        runkit::write_whole(path, serde_json::to_string_pretty(self)? + "\n")
    }

    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path)
            .with_context(|| format!("{}: cannot read the model", path.display()))?;
        Self::parse(&runkit::decode_text(&bytes).unwrap_or_default())
            .with_context(|| path.display().to_string())
    }

    fn parse(text: &str) -> Result<Self> {
        const DAMAGED: &str =
            "it is damaged, or not a model from `lmc fit`; restore it or fit again";
        #[derive(Deserialize)]
        struct Header {
            format: u64,
        }
        match serde_json::from_str::<Header>(text).context(DAMAGED)?.format {
            FORMAT => {}
            0 => bail!("{DAMAGED}: there is no format 0"),
            newer => bail!(
                "the model has the newer format {newer}, and this lmc reads up to {FORMAT}; upgrade lmc"
            ),
        }
        let file: Self = serde_json::from_str(text).context(DAMAGED)?;
        let (made, needed) = (file.preparation.feature_count(), file.model.feature_count());
        ensure!(
            made == needed && made > 0,
            "{DAMAGED}: its columns make {made} features, but it scores {needed}"
        );
        ensure!(file.preparation.is_intact(), "{DAMAGED}: a column's scale is not above 0");
        ensure!(
            !tables::same_value(&file.labels.positive, &file.labels.negative),
            "{DAMAGED}: its two labels are the same"
        );
        Ok(file)
    }

    /// The scores of these rows, in order.
    pub fn scores(&self, encoder: &Encoder<'_>, rows: &[usize]) -> Result<Vec<f64>> {
        let chunks = rows.par_chunks(CHUNK).map(|rows| {
            self.model
                .scores(encoder.encode(rows).view())
                .with_context(|| format!("in the data rows from {} on", rows[0] + 1))
        });
        Ok(chunks.collect::<Result<Vec<_>>>()?.concat())
    }

    /// Whether these rows are the very ones that it was trained on.
    pub fn was_trained_on(&self, encoder: &Encoder<'_>, rows: &[usize]) -> bool {
        let hashes = rows.par_chunks(CHUNK).map(|rows| fingerprint(encoder.encode(rows).view()));
        rows.len() == self.training.rows
            && format!("{:x}", hashes.reduce(|| 0, u64::wrapping_add)) == self.training.fingerprint
    }

    /// A linear model's features and coefficients, the largest first, without those that are 0.
    pub fn largest_coefficients(&self, count: usize) -> Vec<(String, f64)> {
        let mut pairs = Vec::from_iter(
            self.preparation
                .feature_names()
                .zip(self.model.coefficients().unwrap_or_default().iter().copied()),
        );
        pairs.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        pairs.into_iter().take(count).filter(|pair| pair.1 != 0.0).collect()
    }
}

/// A sum of hashes of the rows, so the same in any order. It tells a model its own training rows.
pub fn fingerprint(features: ArrayView2<'_, f64>) -> u64 {
    let mix = |hash: u64, value: &f64| {
        (hash.rotate_left(29) ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    features.outer_iter().fold(0, |sum: u64, row| sum.wrapping_add(row.iter().fold(1, mix)))
}
