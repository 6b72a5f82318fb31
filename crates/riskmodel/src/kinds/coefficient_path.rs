//! How a model's columns enter as an L1 penalty is eased.

use std::collections::HashMap;

use charts::theme::{GREY, INK, series};
use charts::{Axis, Pen, Plot};
use serde::{Deserialize, Serialize};

use crate::report::Exhibit;
use crate::report::plots::{HEIGHT, alone};

/// The lines that are stored and drawn, and the first of them that are named in the legend.
const KEPT_LINES: usize = 30;
const NAMED_LINES: usize = 7;

/// Model files hold it, so its fields are a stored format.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CoefficientPath {
    pub l1_ratio: f64,
    /// From the largest.
    lambdas: Vec<f64>,
    /// Each with a value per λ, the largest in the chosen fit first.
    lines: Vec<(String, Vec<f64>)>,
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

    pub fn exhibit(&self, measure: &str, chosen: f64) -> Exhibit {
        const HEADING: &str = "Coefficient paths";
        if self.lambdas.len() < 2 {
            return Exhibit::absent(HEADING, "One λ was given, so there is no path.");
        }
        // Separable classes send coefficients far out at small λ, which would flatten the rest.
        let shown =
            self.lambdas.iter().take_while(|&&lambda| lambda >= chosen / 10.0).count().max(2);
        let lambdas = &self.lambdas[..shown];
        let values = self.lines.iter().flat_map(|line| line.1.iter().take(shown).copied());
        let x = Axis::log_around("Penalty λ", lambdas.iter().copied());
        let mut plot = Plot::new("", x, Axis::around(measure, values.chain([0.0])));
        let named = self.lines.len().min(NAMED_LINES);
        for index in (named..self.lines.len()).chain(0..named) {
            let (name, values) = &self.lines[index];
            let (label, pen) = if index < named {
                (name.as_str(), series(index))
            } else {
                ("", Pen::new(GREY).width(0.5))
            };
            plot.line(label, pen, lambdas.iter().copied().zip(values.iter().copied()));
        }
        plot.vertical("Chosen", Pen::new(INK).width(1.0).dashed(), chosen);
        let note = format!(
            "Up to {KEPT_LINES} of the largest, fitted on all rows. Each leaves the model where it meets 0."
        );
        Exhibit::new(HEADING, note, alone(plot, HEIGHT))
    }
}
