//! What a model remembers of how it came about.

use lmcore::Status;
use serde::{Deserialize, Serialize};

use super::fingerprints::RowFingerprints;
use crate::kinds::CurvePoint;
use crate::kinds::coefficient_path::CoefficientPath;

/// The columns that were neither label nor feature.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Roles {
    pub id: Option<String>,
    pub weights: Option<String>,
    pub subject: Option<String>,
}

/// How the model came about. Prediction needs none of it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrainingRecord {
    pub rows: usize,
    /// Of the training cases, in hexadecimal.
    pub fingerprint: String,
    pub standardized: bool,
    pub lambda: f64,
    pub status: Status,
    pub objective: f64,
    pub gap: f64,
    pub iterations: usize,
    pub tuning: Option<TuningRecord>,
    /// Since format 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub elastic_net: Option<CoefficientPath>,
    /// Of the features, in format 3 alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sketch: Option<RowFingerprints>,
    /// Of the cells, since format 4.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sketches: Vec<RowFingerprints>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TuningRecord {
    pub folds: usize,
    pub seed: u64,
    /// The theoretical loss of the out-of-fold groups.
    pub out_of_fold_loss: f64,
    /// Empty unless the folds chose λ.
    pub curve: Vec<CurvePoint>,
    /// Whether only the first fold was scored. Since format 5.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_fold: bool,
    /// Of a points model: each most number of lines, with its out-of-fold loss. Since format 6.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub losses_by_lines: Vec<(usize, f64)>,
}

/// One recalibration. The model's own numbers already hold it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecalibrationRecord {
    pub rows: usize,
    /// The score became this plus `slope` times what it was.
    pub intercept: f64,
    pub slope: f64,
    pub former_thresholds: Vec<f64>,
    pub out_of_fold_loss: f64,
    /// By which its rows are recognised.
    pub fingerprint: String,
    pub sketches: Vec<RowFingerprints>,
}
