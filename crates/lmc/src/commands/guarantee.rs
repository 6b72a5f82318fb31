use anyhow::Result;
use riskmodel::{GuaranteeOptions, ModelKind, Promise, RiskModel};

use crate::arguments::GuaranteeArguments;
use crate::console::monitor;

pub(crate) fn guarantee(arguments: &GuaranteeArguments) -> Result<()> {
    runkit::refuse_overwrite(&arguments.output, &[&arguments.source.data])?;
    let promises = [
        arguments.sensitivity.map(|level| Promise::Sensitivity(level.0)),
        arguments.risk_below.map(|level| Promise::RiskBelow(level.0)),
        arguments.specificity.map(|level| Promise::Specificity(level.0)),
        arguments.risk_above.map(|level| Promise::RiskAbove(level.0)),
    ];
    let mut options = GuaranteeOptions::new(promises.into_iter().flatten());
    options.confidence = arguments.confidence.0;
    options.rows = arguments.outcomes.options();
    options.check()?;

    let model = RiskModel::load(&arguments.model)?;
    let table = arguments.outcomes.read(&arguments.source, &model)?;
    let model = model.with_guarantee(&table, &options, &monitor())?;
    runkit::write_whole(&arguments.output, model.to_json())?;
    if model.kind() == ModelKind::Points {
        runkit::print(format!("{}\n\n", model.points()?.cost()))?;
    }
    runkit::print(format!("{}\nSaved {}\n", model.guarantee(), arguments.output.display()))
}
