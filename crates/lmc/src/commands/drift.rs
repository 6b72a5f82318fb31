use anyhow::Result;
use riskmodel::RiskModel;

use crate::arguments::DriftArguments;
use crate::console::monitor;

pub(crate) fn drift(DriftArguments { model, source, json }: &DriftArguments) -> Result<()> {
    let model = RiskModel::load(model)?;
    let drift = model.drift(&source.read(model.read_options())?, &monitor())?;
    runkit::print(if *json {
        serde_json::to_string_pretty(&drift)? + "\n"
    } else {
        drift.to_string()
    })
}
