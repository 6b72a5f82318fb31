//! One function per kind of figure.

mod boundaries;
mod cohort;
mod gains;
mod kernel;
mod losses;
mod rates;
mod regions;
mod simulation;
mod spectrum;
mod surrogates;

use std::path::Path;

use anyhow::Result;
use charts::{Axis, Figure};
use lmcore::Cuts;
use readout::short_number;

use crate::config::{Entry, Task};
use crate::results::Results;

/// A plot's width and the height of its frame, in pixels.
const PANEL: (f64, f64) = (300.0, 220.0);
const LARGE_PANEL: (f64, f64) = (420.0, 320.0);

/// `None` for an optional figure whose results are absent.
pub(crate) fn figure(entry: &Entry, root: &Path) -> Result<Option<Figure>> {
    let simulated = |name: &str| Results::new(root, name, "sims");
    Ok(Some(match entry {
        Entry::Boundaries { tasks, points, seed } => boundaries::figure(tasks, *points, *seed)?,
        Entry::IntervalLoss { tasks } => losses::over_intervals(tasks),
        Entry::MarginLoss { tasks } => losses::over_margins(tasks),
        Entry::Surrogates { losses } => surrogates::over_theoretical_losses(losses)?,
        Entry::Tangents { cuts } => surrogates::with_tangents(&cuts.0),
        Entry::Simulation { results } => simulation::figure(&simulated(results))?,
        Entry::Kernel { results } => kernel::figure(&simulated(results))?,
        Entry::Rates { results } => rates::figure(&simulated(results))?,
        Entry::Spectrum { results } => spectrum::figure(&simulated(results))?,
        Entry::Gains { results } => {
            gains::figure(&Vec::from_iter(results.iter().map(|name| simulated(name))))?
        }
        Entry::Cohort { results, optional: true } | Entry::Regions { results, optional: true }
            if !root.join(results).exists() =>
        {
            return Ok(None);
        }
        Entry::Cohort { results, .. } => cohort::figure(&Results::new(root, results, "adni"))?,
        Entry::Regions { results, .. } => regions::figure(&Results::new(root, results, "adni"))?,
    }))
}

fn cuts_title(cuts: &Cuts) -> String {
    match cuts.values() {
        many if many.len() > 5 => format!("{} cuts", many.len()),
        few => format!(
            "π = {{{}}}",
            Vec::from_iter(few.iter().map(|&cut| short_number(cut))).join(", ")
        ),
    }
}

fn task_title(task: &Task) -> String {
    match task {
        Task::Cuts(cuts) => cuts_title(cuts),
        Task::Soft => "π dense in (0, 1)".into(),
    }
}

fn class_name(positive: bool) -> &'static str {
    if positive { "Positive class" } else { "Negative class" }
}

/// An axis with the n-th name at −n.
fn name_axis(names: Vec<String>) -> Axis {
    let range = (0.3 - names.len() as f64, 0.7);
    Axis::linear("", range)
        .with_ticks(names.into_iter().enumerate().map(|(place, name)| (-(place as f64), name)))
}

/// A logarithmic axis with a tick at each of some whole numbers, or at every other if they crowd.
fn count_axis(label: &str, counts: impl IntoIterator<Item = usize>) -> Axis {
    let counts = std::collections::BTreeSet::from_iter(counts);
    let ticks = counts
        .iter()
        .step_by(counts.len().div_ceil(7).max(1))
        .map(|&count| (count as f64, count.to_string()));
    Axis::log_around(label, counts.iter().map(|&count| count as f64)).with_ticks(ticks)
}
