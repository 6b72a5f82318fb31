use anyhow::Result;
use riskmodel::{RecalibrationOptions, RiskModel};

use crate::arguments::RecalibrateArguments;
use crate::console::monitor;

pub(crate) fn recalibrate(arguments: &RecalibrateArguments) -> Result<()> {
    let RecalibrateArguments { model, source, slope, output, json, outcomes, seed } = arguments;
    runkit::refuse_overwrite(output, &[&source.data])?;
    let model = RiskModel::load(model)?;
    let mut options = RecalibrationOptions::default();
    (options.slope, options.rows) = (*slope, outcomes.options());
    options.rows.seed = *seed;
    let recalibration = model.recalibrate(&outcomes.read(source, &model)?, &options, &monitor())?;
    runkit::write_whole(output, recalibration.model.to_json())?;
    runkit::print(match json {
        true => serde_json::to_string_pretty(&recalibration)? + "\n",
        false => format!("{recalibration}\nSaved {}\n", output.display()),
    })
}
