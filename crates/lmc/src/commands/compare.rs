use anyhow::Result;

use crate::arguments::Training;
use crate::console::monitor;

pub(crate) fn compare(flags: &Training) -> Result<()> {
    let options = flags.shared_options()?;
    let lineup = flags.lineup();
    lineup.check(&options)?;
    let table = flags.source.read(options.read_options())?;
    runkit::print(riskmodel::compare(&table, &options, &lineup, &monitor())?.to_string())
}
