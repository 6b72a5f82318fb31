//! How a column that is no part of the model is to be read.

use std::str::FromStr;

use crate::Error;

/// How to read the column of [`EvaluationOptions::by`](crate::EvaluationOptions::by) or
/// [`against`](crate::EvaluationOptions::against). It parses from its name in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReadAs {
    /// Each value is a level of its own.
    Categories,
    /// A measurement or a score, which is cut into stretches.
    Numbers,
    /// A risk from 0 to 1.
    Probability,
    /// A risk from 0 to 100.
    Percent,
}

impl FromStr for ReadAs {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.trim().to_lowercase().as_str() {
            "categories" => Ok(Self::Categories),
            "numbers" | "score" => Ok(Self::Numbers),
            "probability" => Ok(Self::Probability),
            "percent" => Ok(Self::Percent),
            _ => Err(Error::Invalid(format!(
                "{name:?} is not one of categories, numbers, probability, percent"
            ))),
        }
    }
}
