use crate::loss::Condition;

/// The result of anything in this crate that can refuse its input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Bad input. How a fit went numerically is a [`Status`](crate::Status), not an error.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is outside its range.
    #[error("invalid {name}: {reason}")]
    Setting {
        /// The setting, such as `cuts` or `lambda`.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// Two sizes that must agree do not.
    #[error("expected {expected} {what}, found {found}")]
    Size {
        /// What was counted.
        what: &'static str,
        /// The size that the other input calls for.
        expected: usize,
        /// The size given.
        found: usize,
    },
    /// A feature is NaN, infinite or too large to square.
    #[error(
        "the feature at row index {row}, column index {column} is {value:e}; \
         features must not be NaN, infinite or beyond ±1e100"
    )]
    Feature {
        /// Counted from 0.
        row: usize,
        /// Counted from 0.
        column: usize,
        /// The value found.
        value: f64,
    },
    /// There is nothing to fit or to judge.
    #[error("the sample has no rows with a weight above zero")]
    NoRows,
    /// Every row that counts has the same label.
    #[error("the rows with a weight above zero hold only one class; fitting needs both")]
    OneClass,
    /// Some fold would lack a class.
    #[error(
        "{folds} folds need at least {folds} {unit} of each class, \
         but the {class} class has {found}; use fewer folds"
    )]
    TooFewForFolds {
        /// The folds asked for.
        folds: usize,
        /// `rows` or `subjects`.
        unit: &'static str,
        /// `positive` or `negative`.
        class: &'static str,
        /// How many that class has.
        found: usize,
    },
    /// A loss does not target the cuts.
    #[error("the loss breaks {condition}: {reason}")]
    Inconsistent {
        /// The condition that fails.
        condition: Condition,
        /// Where it fails.
        reason: String,
    },
    /// The flag given to [`Trainer::with_interrupt`](crate::Trainer::with_interrupt) was raised.
    #[error("the fit was interrupted")]
    Interrupted,
}

impl Error {
    pub(crate) fn setting(name: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::Setting { name, reason }
    }
}

pub(crate) fn check_size(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found {
        return Ok(());
    }
    Err(Error::Size { what, expected, found })
}

pub(crate) fn check_positive(name: &'static str, value: f64) -> Result<f64> {
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(Error::setting(name, format!("{value} is not a finite number above 0")))
}
