use anyhow::Result;
use lmcore::{Trial, Tuning};
use readout::{TextTable, lambda_label};
use riskmodel::study::{Search, Study};
use runkit::warn;

use crate::arguments::FitArguments;
use crate::input::Prepared;
use crate::search::Choices;
use riskmodel::assessment::Assessment;
use riskmodel::model_file::fingerprint;
use riskmodel::model_file::{CurvePoint, ModelFile, Roles, TrainingRecord, TuningRecord};
use riskmodel::report::tables;

const SHOWN_COEFFICIENTS: usize = 10;

pub(crate) fn fit(FitArguments { training: flags, output }: &FitArguments) -> Result<()> {
    runkit::refuse_overwrite(output, &[&flags.source.data])?;
    let choices = Choices::single(flags)?;
    let table = flags.read_table()?;
    let data = flags.data(&table)?;
    let Prepared { study, preparation, sample } = data.prepare()?;
    let search = choices.search(choices.losses[0], choices.kernels[0], &sample, true)?;

    let tuned = search.has_choice().then(|| tune(&study, &search, flags.seed)).transpose()?;
    let (candidate, lambda) =
        tuned.as_ref().map_or((0, search.lambdas.values()[0]), |(tuning, _)| {
            (tuning.best.candidate, tuning.best.lambda)
        });
    let fit = search.candidates[candidate].fit(&sample, lambda)?;
    super::warn_if_uncertified(&fit);

    let point = |trial: &Trial| CurvePoint {
        gamma: search.candidates[trial.candidate].kernel().gamma(),
        lambda: trial.lambda,
        loss: Some(trial.loss).filter(|loss| loss.is_finite()),
    };
    let record = TrainingRecord {
        rows: study.cases().len(),
        fingerprint: format!("{:x}", fingerprint(sample.features())),
        standardized: !flags.no_standardize,
        lambda,
        status: fit.status,
        objective: fit.objective,
        gap: fit.gap,
        iterations: fit.iterations,
        tuning: tuned.as_ref().map(|(tuning, assessment)| TuningRecord {
            folds: search.folds,
            seed: flags.seed,
            out_of_fold_loss: assessment.theoretical_loss.value,
            curve: tuning.trials.iter().map(point).collect(),
        }),
    };
    let header = |name: &Option<String>| Some(table.find(name.as_ref()?)?.name().to_string());
    let roles = Roles {
        id: header(&flags.id),
        weights: header(&flags.weights),
        subject: header(&flags.subject),
    };
    let file = ModelFile::new(data.classes.clone(), roles, record, preparation, fit.model);
    file.write(output)?;

    let mut text =
        format!("{}{}\n", data.describe(&file.preparation), tables::model_lines(&file).join("\n"));
    match &tuned {
        Some((_, assessment)) => {
            text += &format!(
                "\nOut-of-fold groups\n{}\n{}",
                tables::groups(assessment),
                tables::overall(assessment)
            );
            text += "\nThese rows also chose λ, which flatters it a little; `lmc compare` nests the choice.\n";
        }
        None => {
            text += "\nNothing was tuned, so there is no out-of-fold table; check the model with `lmc evaluate`.\n"
        }
    }
    runkit::print(format!("{text}{}\nSaved {}\n", coefficients(&file), output.display()))
}

/// The tuning, and how the chosen trial's out-of-fold scores fared.
fn tune(study: &Study<'_>, search: &Search, seed: u64) -> Result<(Tuning, Assessment)> {
    let folds = study.folds(search.folds, seed)?;
    let progress =
        runkit::progress_bar(search.candidates.len() * folds.count(), "cross-validation");
    let tuning = study.tune(search, &folds, &|| progress.inc(1))?;
    drop(progress);

    let (best, lambdas) = (&tuning.best, search.lambdas.values());
    if lambdas.len() > 1 && [lambdas[0], lambdas[lambdas.len() - 1]].contains(&best.lambda) {
        let hint = if best.lambda == lambdas[0] {
            "larger values, though the features may simply tell little"
        } else {
            "smaller values"
        };
        warn(format!(
            "the chosen λ = {} is at the edge of the grid; try --lambda with {hint}",
            lambda_label(best.lambda)
        ));
    }
    if search.candidates.len() > 2 && [0, search.candidates.len() - 1].contains(&best.candidate) {
        let hint = if best.candidate == 0 {
            "smaller values, or --kernel linear"
        } else {
            "larger values"
        };
        warn(format!("the chosen γ is at the edge of the grid; try --gamma with {hint}"));
    }
    let uncertified: usize = tuning.trials.iter().map(|trial| trial.uncertified).sum();
    if uncertified > 0 {
        warn(format!(
            "{uncertified} of the cross-validation's fits are not certified, {} of them at the chosen λ",
            best.uncertified
        ));
    }
    let scores = folds.in_row_order(&tuning.held_out_scores)?;
    let assessment =
        Assessment::new(search.candidates[0].surrogate(), &scores, study.cases(), seed)?;
    Ok((tuning, assessment))
}

fn coefficients(file: &ModelFile) -> String {
    let largest = file.largest_coefficients(SHOWN_COEFFICIENTS);
    if largest.is_empty() {
        return String::new();
    }
    // The largest gets three significant digits.
    let decimals = (2.0 - largest[0].1.abs().log10().floor()).clamp(0.0, 20.0) as usize;
    let mut table = TextTable::new(["feature", "coefficient"]);
    largest.into_iter().for_each(|(name, value)| table.push([name, format!("{value:.decimals$}")]));
    format!("\nLargest coefficients, {}\n{table}", tables::coefficient_unit(file))
}
