use std::fmt::Display;

/// The result of anything in this crate that can refuse its input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job was refused or did not finish. The message names the cause and the mend.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table cannot be read, or lacks what the job needs.
    #[error(transparent)]
    Table(#[from] tables::Error),
    /// The options are out of range, or do not suit one another or the data.
    #[error("{0}")]
    Invalid(String),
    /// A model's file cannot be read or written, is damaged, or is from a newer release.
    #[error("{0}")]
    File(String),
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    #[error("the job was cancelled")]
    Cancelled,
}

impl From<lmcore::Error> for Error {
    fn from(error: lmcore::Error) -> Self {
        match error {
            lmcore::Error::Interrupted => Self::Cancelled,
            other => Self::Invalid(other.to_string()),
        }
    }
}

impl From<charts::Error> for Error {
    fn from(error: charts::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

pub(crate) trait Placed<T> {
    /// Starts the message with where the fault lies, unless a table has already said so.
    fn at(self, place: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> Placed<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Result<T> {
        self.map_err(|error| match error.into() {
            Error::Invalid(problem) => Error::Invalid(format!("{place}: {problem}")),
            Error::File(problem) => Error::File(format!("{place}: {problem}")),
            other => other,
        })
    }
}

/// Returns [`Error::Invalid`] with a formatted message, unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;
