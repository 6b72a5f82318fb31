use std::fmt;

use tables::Table;

use crate::kinds::{Learnt, Recipe, Solution};
use crate::model::fingerprint;
use crate::model_file::{Roles, TrainingRecord, TuningRecord};
use crate::report::tables as text;
use crate::training::{TrainingData, Usage};
use crate::{Assessment, Monitor, Options, Result, RiskModel};

/// A new model, and how it fared. It displays as `lmc fit` prints it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fitted {
    /// Fitted on all rows.
    pub model: RiskModel,
    /// Of each case's score from a fit without its fold, unless nothing was cross-validated.
    pub out_of_fold: Option<Assessment>,
    usage: Usage,
}

/// Tunes a model by cross-validation, and fits it on all of the table's labelled rows.
pub fn fit(table: &Table, options: &Options, monitor: &Monitor) -> Result<Fitted> {
    options.check()?;
    let data = TrainingData::new(table, options, monitor)?;
    let (study, usage) = data.study(monitor)?;
    let learner = Recipe::of(options).learner(options, &study, monitor)?;

    let task = monitor.begin("cross-validation", learner.steps());
    let Learnt { kind, solution, validation, warnings } =
        learner.learn(&study, options.seed, &|| task.tick())?;
    drop(task);

    let rows = study.rows();
    let bound = kind.scorer().bind(table)?;
    monitor.warn_of(table, bound.notes(&rows));
    warnings.into_iter().for_each(|warning| monitor.warn(warning));
    solution.warn_if_uncertified(monitor);

    let mut out_of_fold = None;
    let mut tuning = None;
    if let Some(validation) = validation {
        let assessment =
            Assessment::new(learner.surrogate(), &validation.scores, study.cases(), options.seed)?;
        tuning = Some(TuningRecord {
            folds: options.folds,
            seed: options.seed,
            out_of_fold_loss: assessment.theoretical_loss.value,
            curve: validation.curve,
        });
        out_of_fold = Some(assessment);
    }
    let Solution { lambda, status, objective, gap, iterations } = solution;
    let training = TrainingRecord {
        rows: rows.len(),
        fingerprint: fingerprint(&*bound, &rows),
        standardized: options.standardize,
        lambda,
        status,
        objective,
        gap,
        iterations,
        tuning,
    };
    drop(bound);
    let header = |name: &Option<String>| Some(table.find(name.as_ref()?)?.name().to_string());
    let roles = Roles {
        id: header(&options.id),
        weights: header(&options.weights),
        subject: header(&options.subject),
    };
    let model = RiskModel { labels: data.classes.clone(), roles, training, kind };
    Ok(Fitted { model, out_of_fold, usage })
}

impl fmt::Display for Fitted {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}{}", self.usage, text::model_lines(&self.model).join("\n"))?;
        match &self.out_of_fold {
            Some(assessment) => writeln!(
                formatter,
                "\nOut-of-fold groups\n{}\n{}\n\
                 These rows also chose λ, which flatters it a little; `lmc compare` nests the choice.",
                text::groups(assessment),
                text::overall(assessment)
            ),
            None => writeln!(
                formatter,
                "\nNothing was tuned, so there is no out-of-fold table; \
                 check the model with `lmc evaluate`."
            ),
        }?;
        formatter.write_str(&self.model.kind.scorer().findings(&self.model.training))
    }
}
