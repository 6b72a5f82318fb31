use std::fmt;

use serde::Serialize;
use tables::{Classes, Table};

use crate::cases::{Case, WeightedRows, tidied};
use crate::model::{fingerprint, scores};
use crate::report::{Checked, Page, tables as text};
use crate::{Assessment, Monitor, Result, RiskModel};

/// Choices for [`RiskModel::evaluate`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct EvaluationOptions {
    /// This table's positive labels, if they are not the model's. Default: none, for the model's.
    pub positive: Vec<String>,
    /// The column of row weights. Default: the model's, if the table has it.
    pub weights: Option<String>,
    /// The column by which rows are resampled together. Default: the model's, if the table has it.
    pub subject: Option<String>,
    /// The seed of the bootstrap. Default: 0.
    pub seed: u64,
}

/// A model checked against known outcomes. It displays as `lmc evaluate` prints it, and
/// serialises as its `--json`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Evaluation<'m> {
    positive: &'m str,
    /// Whether these are the very rows that the model was trained on.
    pub on_training_rows: bool,
    /// The numbers.
    #[serde(flatten)]
    pub assessment: Assessment,
    #[serde(skip)]
    evidence: Evidence<'m>,
}

/// What the report draws from.
#[derive(Debug, Clone)]
struct Evidence<'m> {
    model: &'m RiskModel,
    source: String,
    scores: Vec<f64>,
    cases: Vec<Case>,
    caveats: Vec<String>,
}

impl RiskModel {
    /// Checks its groups against the outcomes in a table, best of rows that it has not seen.
    pub fn evaluate(
        &self,
        table: &Table,
        options: &EvaluationOptions,
        monitor: &Monitor,
    ) -> Result<Evaluation<'_>> {
        let role = |given: &Option<String>, stored: &Option<String>| {
            given.clone().or(stored.clone().filter(|name| table.find(name).is_some()))
        };
        let weights = role(&options.weights, &self.roles.weights);
        let subject = role(&options.subject, &self.roles.subject);
        let label = &self.labels.column;
        let table = &*tidied(self.interpret(table, monitor)?, label, weights.as_deref())?;
        let weighted = WeightedRows::new(table, Some(label), weights.as_deref(), monitor)?;
        let positives = Vec::from_iter(options.positive.iter().map(String::as_str));
        let classes = match positives[..] {
            [] => self.labels.clone(),
            _ => Classes::find_among(table, label, &positives, &weighted.rows)?,
        };
        let cases = weighted.cases(&classes, subject.as_deref(), monitor)?;

        let bound = self.kind.scorer().bind(table)?;
        let rows = Vec::from_iter(cases.iter().map(|case| case.row));
        let scores = scores(&*bound, table, &rows, monitor)?;
        let assessment = Assessment::new(self.surrogate(), &scores, &cases, options.seed)?;
        let on_training_rows = rows.len() == self.training.rows
            && fingerprint(&*bound, &rows) == self.training.fingerprint;

        let mut caveats = self.tally(&*bound, table, &rows).sentences();
        caveats.extend(on_training_rows.then(|| self.flattery()));
        caveats.extend(weights.map(|name| {
            format!("rows are weighted by {name:?}, and the intervals take the weights as counts")
        }));
        caveats.extend(subject.map(|name| {
            format!(
                "the loss's interval resamples by {name:?}, \
                 but the groups' intervals take rows as independent"
            )
        }));
        monitor.warn_of(table, &caveats);

        let source = table.source().into();
        let evidence = Evidence { model: self, source, scores, cases, caveats };
        Ok(Evaluation { positive: &self.labels.positive, on_training_rows, assessment, evidence })
    }

    fn flattery(&self) -> String {
        let out_of_fold = self.training.tuning.as_ref().map_or(String::new(), |tuning| {
            format!("; its out-of-fold loss was {:.4}", tuning.out_of_fold_loss)
        });
        format!(
            "these are the rows that the model was trained on, so the results flatter it{out_of_fold}"
        )
    }
}

impl Evaluation<'_> {
    /// The report: one HTML page with no scripts and nothing to fetch.
    pub fn to_html(&self) -> Result<String> {
        let Evidence { model, source, scores, cases, caveats } = &self.evidence;
        let checked =
            Some(Checked { assessment: &self.assessment, scores, cases, out_of_fold: false });
        Page { model, source, checked, caveats }.to_html()
    }
}

impl fmt::Display for Evaluation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}\n\n{}\nGroups\n{}\nActing on every group above a cut\n{}",
            text::headline(self.evidence.model, &self.assessment),
            text::overall(&self.assessment),
            text::groups(&self.assessment),
            text::cuts(&self.assessment),
        )
    }
}
