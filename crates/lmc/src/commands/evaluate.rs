use anyhow::Result;
use riskmodel::{EvaluationOptions, RiskModel};

use crate::arguments::EvaluateArguments;
use crate::console::monitor;

pub(crate) fn evaluate(arguments: &EvaluateArguments) -> Result<()> {
    if let Some(report) = &arguments.report {
        runkit::refuse_overwrite(report, &[&arguments.model, &arguments.source.data])?;
    }
    let model = RiskModel::load(&arguments.model)?;
    let mut reading = model.read_options();
    reading.verbatim.extend(arguments.subject.clone());
    let table = arguments.source.read(reading)?;

    let mut options = EvaluationOptions::default();
    options.positive = arguments.positive.clone();
    options.weights = arguments.weights.clone();
    options.subject = arguments.subject.clone();
    options.seed = arguments.seed;
    let evaluation = model.evaluate(&table, &options, &monitor())?;

    let mut saved = String::new();
    if let Some(path) = &arguments.report {
        runkit::write_whole(path, evaluation.to_html()?)?;
        saved = format!("\nSaved {}\n", path.display());
    }
    if arguments.json {
        return runkit::print(serde_json::to_string_pretty(&evaluation)? + "\n");
    }
    runkit::print(format!("{evaluation}{saved}"))
}
