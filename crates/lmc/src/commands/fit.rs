use anyhow::Result;

use crate::arguments::FitArguments;
use crate::console::monitor;

pub(crate) fn fit(FitArguments { training: flags, output }: &FitArguments) -> Result<()> {
    runkit::refuse_overwrite(output, &[&flags.source.data])?;
    let options = flags.options()?;
    let table = flags.source.read(options.read_options())?;
    let fitted = riskmodel::fit(&table, &options, &monitor())?;
    runkit::write_whole(output, fitted.model.to_json())?;
    runkit::print(format!("{fitted}\nSaved {}\n", output.display()))
}
