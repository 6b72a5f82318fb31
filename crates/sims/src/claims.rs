//! Judging the config's claims from paired bootstrap intervals.

use std::fmt;

use anyhow::Result;
use readout::interval_95;
use runkit::csv_text;

use crate::config::{Claim, Plan};
use crate::replication::CellResults;
use crate::summary::{Estimate, MIN_REPLICATIONS};

/// An interval that reaches no further than this from its middle leaves no gain worth seeking.
pub(crate) const PRECISION: f64 = 0.0003;

/// From worst to best, so that a claim's verdict is the least of its parts'.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Contradicted,
    Inconclusive,
    Reproduced,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Contradicted => "contradicted",
            Self::Inconclusive => "inconclusive",
            Self::Reproduced => "reproduced",
        })
    }
}

/// A difference that a claim says is above 0.
pub(crate) struct Part {
    pub name: String,
    pub difference: f64,
    pub interval: (f64, f64),
    pub verdict: Verdict,
}

impl Part {
    /// How many times as many replications would bring its interval within the [`PRECISION`].
    pub fn shortfall(&self) -> f64 {
        ((self.interval.1 - self.interval.0) / (2.0 * PRECISION)).powi(2)
    }
}

/// One claim, for one method against the baseline.
pub(crate) struct Judgement<'a> {
    pub claim: &'a Claim,
    pub method: &'a str,
    pub parts: Vec<Part>,
}

impl Judgement<'_> {
    pub fn verdict(&self) -> Verdict {
        self.parts.iter().map(|part| part.verdict).min().unwrap_or(Verdict::Inconclusive)
    }
}

pub(crate) fn judge<'a>(plan: &'a Plan, results: &[CellResults<'_>]) -> Vec<Judgement<'a>> {
    let Some(baseline) = plan.baseline else { return Vec::new() };
    let cells_of =
        |name: &'a str| results.iter().filter(move |results| results.cell.setting.name == name);
    let mut judgements = Vec::new();
    for claim in &plan.claims {
        for (index, method) in
            plan.methods.iter().enumerate().filter(|(index, _)| *index != baseline)
        {
            let gain = |cell| {
                let loss_of = |method| Estimate::median_loss(plan, cell, method);
                loss_of(index).gain_over(loss_of(baseline))
            };
            let mut parts = Vec::new();
            for results in claim.gain_in.iter().flat_map(|name| cells_of(name)) {
                let cell = results.cell;
                let size = if plan.training_sizes.len() > 1 {
                    format!(", n = {}", cell.training_rows)
                } else {
                    String::new()
                };
                parts.push(part(
                    plan,
                    format!("gain in {}, p = {}{size}", cell.setting.name, cell.dimension),
                    &gain(results),
                ));
            }
            for pair in claim.gain_falls.iter().flat_map(|chain| chain.windows(2)) {
                let share = 1.0 / cells_of(&pair[0]).count() as f64;
                let terms = cells_of(&pair[0])
                    .map(|cell| (share, gain(cell)))
                    .chain(cells_of(&pair[1]).map(|cell| (-share, gain(cell))));
                parts.push(part(
                    plan,
                    format!("mean gain in {} minus {}", pair[0], pair[1]),
                    &Estimate::combine(terms),
                ));
            }
            judgements.push(Judgement { claim, method: &method.name, parts });
        }
    }
    judgements
}

fn part(plan: &Plan, name: String, estimate: &Estimate) -> Part {
    let interval = interval_95(&estimate.resampled);
    let verdict = match interval {
        _ if plan.replication_range().0 < MIN_REPLICATIONS => Verdict::Inconclusive,
        // Test losses are multiples of a small unit, so an end at 0 can miss it by rounding.
        (low, _) if low > 1e-12 => Verdict::Reproduced,
        (_, high) if high < -1e-12 => Verdict::Contradicted,
        _ => Verdict::Inconclusive,
    };
    Part { name, difference: estimate.value, interval, verdict }
}

pub(crate) fn to_csv(judgements: &[Judgement<'_>]) -> Result<Vec<u8>> {
    let mut bytes = b"claim,method,part,difference,low,high,verdict\n".to_vec();
    let rows = judgements.iter().flat_map(|Judgement { claim, method, parts }| {
        parts.iter().map(move |part| {
            (
                csv_text(&claim.text),
                method,
                &part.name,
                part.difference,
                part.interval,
                part.verdict.to_string(),
            )
        })
    });
    bytes.extend(runkit::to_csv(rows)?);
    Ok(bytes)
}
