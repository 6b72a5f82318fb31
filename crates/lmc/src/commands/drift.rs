use anyhow::Result;
use riskmodel::RiskModel;

use crate::arguments::DriftArguments;
use crate::console::monitor;

pub(crate) fn drift(
    DriftArguments { model, source, json, weights }: &DriftArguments,
) -> Result<()> {
    let model = RiskModel::load(model)?;
    let table = weights
        .iter()
        .try_fold(source.read(model.read_options())?, |table, name| table.weighted_by(name))?;
    let drift = model.drift(&table, &monitor())?;
    runkit::print(if *json {
        serde_json::to_string_pretty(&drift)? + "\n"
    } else {
        drift.to_string()
    })
}
