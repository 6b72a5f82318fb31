use std::borrow::Cow;

use ndarray::{ArrayView2, Axis, CowArray, Ix2};

use crate::error::check_size;
use crate::{Error, Result};

/// Checked rows of features, each with a label (`true` is positive) and a weight.
#[derive(Debug, Clone)]
pub struct Sample<'a> {
    features: CowArray<'a, f64, Ix2>,
    labels: Vec<bool>,
    weights: Vec<f64>,
}

impl<'a> Sample<'a> {
    /// Borrows a view or takes an owned array, one row per case. Every weight starts at 1.
    pub fn new(
        features: impl Into<CowArray<'a, f64, Ix2>>,
        labels: impl Into<Vec<bool>>,
    ) -> Result<Self> {
        let (features, labels) = (features.into(), labels.into());
        check_size("labels, one per row", features.nrows(), labels.len())?;
        if labels.is_empty() {
            return Err(Error::NoRows);
        }
        if features.ncols() == 0 {
            return Err(Error::setting("features", "there are no columns"));
        }
        check_features(features.view())?;
        let weights = vec![1.0; labels.len()];
        Ok(Self { features, labels, weights })
    }

    /// Sets row weights: 2 is the same as a repeated row, and 0 as an absent one.
    pub fn with_weights(mut self, weights: impl Into<Vec<f64>>) -> Result<Self> {
        self.weights = weights.into();
        check_weights(&self.weights, self.labels.len())?;
        Ok(self)
    }

    /// One row per case.
    pub fn features(&self) -> ArrayView2<'_, f64> {
        self.features.view()
    }

    /// `true` for a positive case.
    pub fn labels(&self) -> &[bool] {
        &self.labels
    }

    /// The weights as given.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// A copy of some rows, such as one side of a fold.
    pub fn select(&self, rows: &[usize]) -> Result<Sample<'static>> {
        let count = self.labels.len();
        if let Some(row) = rows.iter().find(|&&row| row >= count) {
            return Err(Error::setting("rows", format!("index {row} is past the {count} rows")));
        }
        let labels = Vec::from_iter(rows.iter().map(|&row| self.labels[row]));
        Sample::new(self.features.select(Axis(0), rows), labels)?
            .with_weights(Vec::from_iter(rows.iter().map(|&row| self.weights[row])))
    }
}

pub(crate) fn check_features(features: ArrayView2<'_, f64>) -> Result<()> {
    let usable = |value: f64| value.abs() <= 1e100;
    // A fold has no early exit, so the usual all-clear case vectorises.
    if features.fold(true, |all, &value| all & usable(value)) {
        return Ok(());
    }
    match features.indexed_iter().find(|&(_, &value)| !usable(value)) {
        Some(((row, column), &value)) => Err(Error::Feature { row, column, value }),
        None => Ok(()),
    }
}

pub(crate) fn check_weights(weights: &[f64], rows: usize) -> Result<()> {
    check_size("weights, one per row", rows, weights.len())?;
    if let Some(row) = weights.iter().position(|weight| !(0.0..=1e100).contains(weight)) {
        let reason = format!("row index {row} has {:?}, not 0 to 1e100", weights[row]);
        return Err(Error::setting("weights", reason));
    }
    if weights.iter().all(|&weight| weight == 0.0) {
        return Err(Error::NoRows);
    }
    Ok(())
}

/// A sample as the solvers want it: row-major, both classes, positive weights that sum to 1.
pub(crate) struct TrainingSet<'a> {
    pub features: Cow<'a, [f64]>,
    pub columns: usize,
    pub labels: Vec<bool>,
    pub weights: Vec<f64>,
}

impl<'a> TrainingSet<'a> {
    pub fn new(sample: &'a Sample<'_>) -> Result<Self> {
        let count = sample.labels.len();
        let kept = Vec::from_iter((0..count).filter(|&row| sample.weights[row] > 0.0));
        let labels = Vec::from_iter(kept.iter().map(|&row| sample.labels[row]));
        if !(labels.contains(&true) && labels.contains(&false)) {
            return Err(Error::OneClass);
        }
        let columns = sample.features.ncols();
        let features = match sample.features.as_slice() {
            Some(all) if kept.len() == count => Cow::Borrowed(all),
            _ => {
                let mut copy = Vec::with_capacity(kept.len() * columns);
                kept.iter().for_each(|&row| copy.extend(sample.features.row(row)));
                Cow::Owned(copy)
            }
        };
        let total: f64 = sample.weights.iter().sum();
        let weights = kept.iter().map(|&row| sample.weights[row] / total).collect();
        Ok(Self { features, columns, labels, weights })
    }

    pub fn rows(&self) -> usize {
        self.labels.len()
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.features[row * self.columns..][..self.columns]
    }
}
