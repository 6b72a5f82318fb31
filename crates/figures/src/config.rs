use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use lmcore::{Cuts, Loss, Segment, Surrogate};
use runkit::{Fraction, check_range};
use serde::Deserialize;

const MAX_PANELS: usize = 8;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    /// By the name of the files to write.
    pub figures: BTreeMap<String, Entry>,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Entry {
    Boundaries {
        tasks: Vec<Task>,
        points: usize,
        seed: u64,
    },
    IntervalLoss {
        tasks: Vec<Task>,
    },
    MarginLoss {
        tasks: Vec<Task>,
    },
    Surrogates {
        losses: Vec<PiecewiseLoss>,
    },
    Tangents {
        cuts: CheckedCuts,
    },
    Simulation {
        results: String,
    },
    Kernel {
        results: String,
    },
    Rates {
        results: String,
    },
    Spectrum {
        results: String,
    },
    Gains {
        results: Vec<String>,
    },
    Regions {
        results: String,
        #[serde(default)]
        optional: bool,
    },
    Cohort {
        results: String,
        /// Skip the figure, rather than fail, if the results are not there.
        #[serde(default)]
        optional: bool,
    },
}

#[derive(Debug, Deserialize)]
#[serde(try_from = "Vec<Fraction>")]
pub(crate) struct CheckedCuts(pub Cuts);

impl TryFrom<Vec<Fraction>> for CheckedCuts {
    type Error = lmcore::Error;

    fn try_from(fractions: Vec<Fraction>) -> lmcore::Result<Self> {
        Fraction::cuts(&fractions).map(Self)
    }
}

/// A list of cuts, or `"soft"` for their dense limit.
#[derive(Debug, Deserialize)]
#[serde(try_from = "WrittenTask")]
pub(crate) enum Task {
    Cuts(Cuts),
    Soft,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "each of `tasks` must be a list of cuts, or \"soft\"")]
enum WrittenTask {
    Cuts(Vec<Fraction>),
    Word(String),
}

impl TryFrom<WrittenTask> for Task {
    type Error = String;

    fn try_from(written: WrittenTask) -> Result<Self, String> {
        match written {
            WrittenTask::Cuts(cuts) => Fraction::cuts(&cuts)
                .map(Self::Cuts)
                .map_err(|error| format!("in `tasks`: {error}")),
            WrittenTask::Word(word) if word == "soft" => Ok(Self::Soft),
            WrittenTask::Word(word) => {
                Err(format!("in `tasks`: {word:?} is not a list of cuts or \"soft\""))
            }
        }
    }
}

/// The logistic-derived loss for the cuts, unless each class's segments are given.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PiecewiseLoss {
    cuts: CheckedCuts,
    #[serde(default)]
    positive: Vec<Segment>,
    #[serde(default)]
    negative: Vec<Segment>,
}

impl PiecewiseLoss {
    pub fn surrogate(&self) -> lmcore::Result<Surrogate> {
        if self.positive.is_empty() && self.negative.is_empty() {
            return Ok(Surrogate::new(Loss::Piecewise, self.cuts.0.clone()));
        }
        Surrogate::from_segments(self.cuts.0.clone(), &self.positive, &self.negative)
    }
}

impl Config {
    pub fn check(&self) -> Result<()> {
        ensure!(!self.figures.is_empty(), "key `figures`: it lists no figure");
        for (name, entry) in &self.figures {
            let key = |field: &str| format!("figures.{name}.{field}");
            let is_file_name = name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c));
            ensure!(
                is_file_name && !name.is_empty(),
                "key `figures.{name}`: a figure's name may hold letters, digits, spaces and -_."
            );
            if let Entry::Boundaries { points, .. } = entry {
                check_range(&key("points"), *points, 1..=20_000)?;
            }
            match entry {
                Entry::Boundaries { tasks, .. }
                | Entry::IntervalLoss { tasks }
                | Entry::MarginLoss { tasks } => {
                    ensure!(
                        (1..=MAX_PANELS).contains(&tasks.len()),
                        "key `{}`: give 1 to {MAX_PANELS}",
                        key("tasks")
                    );
                }
                Entry::Surrogates { losses } => {
                    ensure!(
                        (1..=MAX_PANELS).contains(&losses.len()),
                        "key `{}`: give 1 to {MAX_PANELS}",
                        key("losses")
                    );
                    for loss in losses {
                        loss.surrogate().with_context(|| format!("key `{}`", key("losses")))?;
                    }
                }
                Entry::Gains { results } => {
                    ensure!(!results.is_empty(), "key `{}`: give one or more", key("results"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
