use anyhow::Result;
use riskmodel::RiskModel;

use crate::arguments::EvaluateArguments;
use crate::console::monitor;

pub(crate) fn evaluate(arguments: &EvaluateArguments) -> Result<()> {
    if let Some(report) = &arguments.report {
        runkit::refuse_overwrite(report, &[&arguments.model, &arguments.source.data])?;
    }
    let model = RiskModel::load(&arguments.model)?;
    let table = arguments.outcomes.read(&arguments.source, &model)?;

    let mut options = arguments.outcomes.options();
    options.by = arguments.by.clone();
    options.against = arguments.against.clone();
    options.by_as = arguments.by_as;
    options.against_as = arguments.against_as;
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
