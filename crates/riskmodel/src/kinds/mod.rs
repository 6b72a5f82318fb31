//! The kinds of model. Each is one module with a [`Learner`] and a [`Scorer`], listed in [`Kind`].

pub(crate) mod linear;

use std::fmt;

use lmcore::{Fit, Loss, Status, Surrogate};
use readout::lambda_label;
use tables::Table;

use self::linear::{Linear, Search};
use crate::model_file::{CurvePoint, TrainingRecord};
use crate::report::Exhibit;
use crate::study::Study;
use crate::{KernelKind, Monitor, Options, Result};

/// Called once for each unit of a learner's work.
pub(crate) type Tick<'a> = &'a (dyn Fn() + Sync);

/// Learns a score from cases, with whatever tuning that takes.
pub(crate) trait Learner: Sync {
    fn surrogate(&self) -> &Surrogate;

    /// How often [`Self::learn`] ticks.
    fn steps(&self) -> usize;

    fn learn(&self, study: &Study<'_>, seed: u64, tick: Tick<'_>) -> Result<Learnt>;
}

pub(crate) struct Learnt {
    pub kind: Kind,
    pub solution: Solution,
    pub validation: Option<Validation>,
    pub warnings: Vec<String>,
}

/// What the solver reached in a model's last fit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Solution {
    pub lambda: f64,
    pub status: Status,
    pub objective: f64,
    pub gap: f64,
    pub iterations: usize,
}

/// The cross-validation that a learner ran.
pub(crate) struct Validation {
    /// Each case's score from a model fitted without its fold.
    pub scores: Vec<f64>,
    pub curve: Vec<CurvePoint>,
}

/// A fitted score, as it is stored.
#[derive(Debug, Clone)]
pub(crate) enum Kind {
    Linear(Linear),
}

impl Kind {
    pub fn scorer(&self) -> &dyn Scorer {
        match self {
            Self::Linear(linear) => linear,
        }
    }
}

pub(crate) trait Scorer {
    fn surrogate(&self) -> &Surrogate;

    /// Matches its columns to a table's by name, and checks their cells.
    fn bind<'a>(&'a self, table: &'a Table) -> Result<Box<dyn Bound + 'a>>;

    /// What is wrong with one that was read from a file, if anything is.
    fn damage(&self) -> Option<String>;

    /// A few words, such as `linear`.
    fn shape(&self) -> String;

    /// What it found, as text for a terminal.
    fn findings(&self, training: &TrainingRecord) -> String;

    /// What it found, as pictures for the report.
    fn exhibits(&self, training: &TrainingRecord) -> Vec<Exhibit>;
}

/// A [`Scorer`] matched to one table.
pub(crate) trait Bound: Sync {
    fn scores(&self, rows: &[usize]) -> Result<Vec<f64>>;

    /// What was imputed or unknown in these rows, one sentence each.
    fn notes(&self, rows: &[usize]) -> Vec<String>;

    /// A sum of the rows' [`row_hash`], so the same in any order.
    fn fingerprint(&self, rows: &[usize]) -> u64;
}

pub(crate) fn row_hash(values: impl IntoIterator<Item = f64>) -> u64 {
    values.into_iter().fold(1, |hash: u64, value| {
        (hash.rotate_left(29) ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

/// The choices in which the contenders of a comparison differ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Recipe {
    pub loss: Loss,
    pub kernel: KernelKind,
}

impl Recipe {
    pub fn of(options: &Options) -> Self {
        Self { loss: options.loss, kernel: options.kernel }
    }

    pub fn learner(
        self,
        options: &Options,
        study: &Study<'_>,
        monitor: &Monitor,
    ) -> Result<Box<dyn Learner>> {
        Ok(Box::new(Search::new(self, options, study, monitor)?))
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.loss, self.kernel)
    }
}

/// Refuses options that are out of range, or that none of the recipes would use.
pub(crate) fn check(options: &Options, recipes: &[Recipe]) -> Result<()> {
    linear::check(options, recipes)
}

impl Solution {
    pub fn of(&Fit { lambda, status, objective, gap, iterations, .. }: &Fit) -> Self {
        Self { lambda, status, objective, gap, iterations }
    }

    pub fn warn_if_uncertified(&self, monitor: &Monitor) {
        if self.status != Status::Converged {
            monitor.warn(format!(
                "the fit at λ = {} is not certified: it stopped ({}) at a gap of {:.1e}; \
                 try standardised features or a looser --tolerance",
                lambda_label(self.lambda),
                self.status,
                self.gap
            ));
        }
    }
}
