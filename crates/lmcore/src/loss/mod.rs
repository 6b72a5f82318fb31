//! Surrogate losses and the theory that ties them to the cuts.
//!
//! A new smooth loss is one file that implements [`SmoothLoss`], and one entry in [`Loss`].

mod bound;
mod consistency;
mod dwd;
mod exponential;
mod logistic;
mod piecewise;
mod segments;
mod smooth;
mod squared_hinge;
mod surrogate;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub use bound::RiskBound;
pub use consistency::{Condition, check_consistency};
pub(crate) use piecewise::{Piecewise, Polyline};
pub use segments::Segment;
pub(crate) use smooth::{SmoothLoss, sign};
pub(crate) use surrogate::Shape;
pub use surrogate::Surrogate;

use crate::{Error, Result};

/// The named surrogate losses. [`Surrogate::new`] aims one at a set of cuts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Loss {
    /// The logistic loss's tangents at the cuts. Its score gives the group, not a probability.
    Piecewise,
    /// ln(1 + e⁻ᶻ) of the margin z.
    Logistic,
    /// e⁻ᶻ.
    Exponential,
    /// (1 − z)₊².
    SquaredHinge,
    /// Distance-weighted discrimination: 1 − z below ½, and 1 / (4z) above.
    Dwd,
}

impl Loss {
    /// Every named loss.
    pub const ALL: &[Self] =
        &[Self::Piecewise, Self::Logistic, Self::Exponential, Self::SquaredHinge, Self::Dwd];

    /// The name used in commands, configs and model files.
    pub fn name(self) -> &'static str {
        self.smooth().map_or("piecewise", |loss| loss.name())
    }

    pub(crate) fn smooth(self) -> Option<&'static dyn SmoothLoss> {
        match self {
            Self::Piecewise => None,
            Self::Logistic => Some(&logistic::Logistic),
            Self::Exponential => Some(&exponential::Exponential),
            Self::SquaredHinge => Some(&squared_hinge::SquaredHinge),
            Self::Dwd => Some(&dwd::Dwd),
        }
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Loss {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace('-', "_");
        Self::ALL.iter().copied().find(|loss| loss.name() == name).ok_or_else(|| {
            let names = Vec::from_iter(Self::ALL.iter().map(|loss| loss.name())).join(", ");
            Error::setting("loss", format!("{text:?} is not one of {names}"))
        })
    }
}

impl TryFrom<String> for Loss {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Loss> for String {
    fn from(loss: Loss) -> Self {
        loss.name().into()
    }
}
