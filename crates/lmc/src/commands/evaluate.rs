use anyhow::{Context, Result};
use serde::Serialize;

use crate::arguments::EvaluateArguments;
use crate::input::{self, warn_of};
use riskmodel::assessment::Assessment;
use riskmodel::model_file::ModelFile;
use riskmodel::report::{Page, tables};

#[derive(Serialize)]
struct Json<'a> {
    positive: &'a str,
    on_training_rows: bool,
    #[serde(flatten)]
    assessment: &'a Assessment,
}

pub(crate) fn evaluate(arguments: &EvaluateArguments) -> Result<()> {
    if let Some(report) = &arguments.report {
        runkit::refuse_overwrite(report, &[&arguments.model, &arguments.source.data])?;
    }
    let file = ModelFile::read(&arguments.model)?;
    let table = input::read(
        &arguments.source,
        &[&arguments.subject.clone().or(file.roles.subject.clone())],
    )?;
    let role = |given: &Option<String>, stored: &Option<String>| {
        given.clone().or(stored.clone().filter(|name| table.find(name).is_some()))
    };
    let (weights, subject) = (
        role(&arguments.weights, &file.roles.weights),
        role(&arguments.subject, &file.roles.subject),
    );
    let cases = input::cases(
        &table,
        &file.labels,
        &input::weighted_rows(&table, weights.as_deref())?,
        subject.as_deref(),
    )?;
    let (encoder, rows) =
        (file.preparation.encoder(&table)?, Vec::from_iter(cases.iter().map(|case| case.row)));
    let scores = file.scores(&encoder, &rows).with_context(|| table.source().to_string())?;
    let assessment = Assessment::new(file.model.surrogate(), &scores, &cases, arguments.seed)?;

    let (on_training_rows, mut caveats) =
        (file.was_trained_on(&encoder, &rows), encoder.notes(&rows));
    if on_training_rows {
        let out_of_fold = file
            .training
            .tuning
            .as_ref()
            .map(|tuning| format!("; its out-of-fold loss was {:.4}", tuning.out_of_fold_loss));
        caveats.push(format!(
            "these are the rows that the model was trained on, so the results flatter it{}",
            out_of_fold.unwrap_or_default()
        ));
    }
    caveats.extend(weights.map(|name| {
        format!("rows are weighted by {name:?}, and the intervals take the weights as counts")
    }));
    caveats.extend(subject.map(|name| format!("the loss's interval resamples by {name:?}, but the groups' intervals take rows as independent")));
    warn_of(&table, &caveats);

    if let Some(path) = &arguments.report {
        // A report is passed on, so it names the file and not the folders above it.
        let name = arguments.source.data.file_name().unwrap_or_default().to_string_lossy();
        let page = Page {
            file: &file,
            data_name: &name,
            assessment: &assessment,
            scores: &scores,
            cases: &cases,
            caveats: &caveats,
        };
        runkit::write_whole(path, page.to_html()?)?;
    }
    if arguments.json {
        let json =
            Json { positive: &file.labels.positive, on_training_rows, assessment: &assessment };
        return runkit::print(serde_json::to_string_pretty(&json)? + "\n");
    }
    runkit::print(format!(
        "{}\n\n{}\nGroups\n{}\nActing on every group above a cut\n{}{}",
        tables::headline(&file, &assessment),
        tables::overall(&assessment),
        tables::groups(&assessment),
        tables::cuts(&assessment),
        arguments
            .report
            .as_ref()
            .map(|path| format!("\nSaved {}\n", path.display()))
            .unwrap_or_default(),
    ))
}
