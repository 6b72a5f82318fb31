use plotters::drawing::DrawingAreaErrorKind;

pub type Result<T> = std::result::Result<T, Error>;

/// Why a figure could not be drawn.
#[derive(Debug, thiserror::Error)]
#[error("cannot draw the figure: {0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl From<DrawingAreaErrorKind<std::io::Error>> for Error {
    fn from(cause: DrawingAreaErrorKind<std::io::Error>) -> Self {
        Self::new(cause)
    }
}
