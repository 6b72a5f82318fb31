use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Model;
use crate::solver::plan::{Method, Plan};

/// Why a solver stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The duality gap is within the tolerance. No other status certifies the fit.
    Converged,
    /// The iterations ran out first.
    IterationLimit,
    /// The steps became too small to matter while the gap was still above the tolerance.
    Stalled,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration_limit",
            Self::Stalled => "stalled",
        })
    }
}

/// A model with the evidence of how near it is to the optimum.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The fitted model, whatever the status.
    pub model: Model,
    /// The penalty.
    pub lambda: f64,
    /// Why the solver stopped.
    pub status: Status,
    /// The weighted mean surrogate loss plus the penalty.
    pub objective: f64,
    /// (primal − dual) / primal: the optimum is at least `objective × (1 − gap)`.
    pub gap: f64,
    /// Newton steps; pair updates for a piecewise kernel fit; rounds of sweeps for a piecewise fit
    /// on many sparse columns; steps of the sub-gradient method.
    pub iterations: usize,
    /// How it was solved, in more detail than [`Fit::method`] gives.
    #[doc(hidden)]
    pub plan: Plan,
}

impl Fit {
    /// The algorithm that made it.
    pub fn method(&self) -> Method {
        self.plan.method
    }
}
