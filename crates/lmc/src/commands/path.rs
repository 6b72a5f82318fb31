use anyhow::Result;

use crate::arguments::Training;
use crate::console::monitor;

pub(crate) fn path(flags: &Training) -> Result<()> {
    let options = flags.options()?;
    let table = flags.source.read(options.read_options())?;
    runkit::print(runkit::to_csv(riskmodel::path(&table, &options, &monitor())?)?)
}
