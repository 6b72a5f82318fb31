//! The paths of a model's columns under an L1 penalty.

use charts::theme::{GREY, INK, series};
use charts::{Axis, Pen, Plot};

use super::ReportFigure;
use super::plots::{HEIGHT, alone};
use crate::kinds::coefficient_path::{CoefficientPath, KEPT_LINES};

/// The first of them that are named in the legend.
const NAMED_LINES: usize = 7;

pub(super) fn figure(path: &CoefficientPath, measure: &str, chosen: f64) -> ReportFigure {
    const HEADING: &str = "Coefficient paths";
    if path.lambdas.len() < 2 {
        return ReportFigure::absent(HEADING, "One λ was given, so there is no path.");
    }
    // Separable classes send coefficients far out at small λ, which would flatten the rest.
    let shown = path.lambdas.iter().take_while(|&&lambda| lambda >= chosen / 10.0).count().max(2);
    let lambdas = &path.lambdas[..shown];
    let values = path.lines.iter().flat_map(|line| line.1.iter().take(shown).copied());
    let x = Axis::log_around("Penalty λ", lambdas.iter().copied());
    let mut plot = Plot::new("", x, Axis::around(measure, values.chain([0.0])));
    let named = path.lines.len().min(NAMED_LINES);
    for index in (named..path.lines.len()).chain(0..named) {
        let (name, values) = &path.lines[index];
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
    ReportFigure::new(HEADING, note, alone(plot, HEIGHT))
}
