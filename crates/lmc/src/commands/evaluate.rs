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

    super::show(&evaluation, arguments.json, arguments.report.as_deref(), || evaluation.to_html())
}
