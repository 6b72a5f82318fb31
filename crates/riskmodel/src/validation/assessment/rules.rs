//! How a guaranteed rule fares on labelled rows.

use serde::Serialize;

use super::{Estimate, SamplingDesign};
use crate::model::guarantee::{Promise, Rule};

/// How a rule fared on labelled rows.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RuleCheck {
    /// As the model has it.
    pub rule: Rule,
    /// The share of cases that it covers.
    pub coverage: Estimate,
    /// What it made a promise of: a sensitivity, a specificity or a risk. None without such cases.
    pub observed: Option<Estimate>,
    /// The whole interval is on the wrong side of the promise.
    pub flagged: bool,
}

impl RuleCheck {
    pub(crate) fn new(rule: &Rule, scores: &[f64], design: SamplingDesign<'_>) -> Self {
        let covered = |k: usize| rule.covers(scores[k]);
        let positive = |k: usize| design.cases[k].positive;
        let observed = match rule.promise {
            Promise::Sensitivity(_) => design.proportion(positive, |k| !covered(k)),
            Promise::Specificity(_) => design.proportion(|k| !positive(k), |k| !covered(k)),
            Promise::RiskBelow(_) | Promise::RiskAbove(_) => design.risk(covered, true),
        };
        let flagged = observed.is_some_and(|observed| match rule.promise {
            Promise::RiskBelow(level) => observed.low > level,
            other => observed.high < other.level(),
        });
        let coverage = design.proportion(|_| true, covered).expect("there are cases");
        Self { rule: rule.clone(), coverage, observed, flagged }
    }
}
