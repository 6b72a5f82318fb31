//! How a model's columns enter as an L1 penalty is eased.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

/// The lines that are stored and drawn.
pub(crate) const KEPT_LINES: usize = 30;

/// Model files hold it, so its fields are a stored format.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CoefficientPath {
    pub l1_ratio: f64,
    /// From the largest.
    pub lambdas: Vec<f64>,
    /// Each with a value per λ, the largest in the chosen fit first.
    pub lines: Vec<(String, Vec<f64>)>,
}

impl CoefficientPath {
    /// `values[k]` has a value for each of `names` at the k-th λ.
    pub fn new(
        l1_ratio: f64,
        lambdas: &[f64],
        chosen: usize,
        names: Vec<String>,
        values: &[&[f64]],
    ) -> Self {
        let size = |j: usize| (values[chosen][j].abs(), values[values.len() - 1][j].abs());
        let mut order = Vec::from_iter((0..names.len()).filter(|&j| size(j) != (0.0, 0.0)));
        order.sort_by(|&a, &b| {
            size(b).0.total_cmp(&size(a).0).then(size(b).1.total_cmp(&size(a).1))
        });
        let line = |&j: &usize| (names[j].clone(), values.iter().map(|fit| fit[j]).collect());
        Self {
            l1_ratio,
            lambdas: lambdas.into(),
            lines: order.iter().take(KEPT_LINES).map(line).collect(),
        }
    }

    pub fn renamed(&self, names: &HashMap<String, String>) -> Self {
        let lines = self
            .lines
            .iter()
            .map(|(name, values)| (names.get(name).unwrap_or(name).clone(), values.clone()));
        Self { lines: lines.collect(), ..self.clone() }
    }
}
