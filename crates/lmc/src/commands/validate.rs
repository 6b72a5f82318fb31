use anyhow::Result;
use riskmodel::Scheme;

use crate::arguments::ValidateArguments;
use crate::console::monitor;

pub(crate) fn validate(arguments: &ValidateArguments) -> Result<()> {
    let ValidateArguments { training: flags, site, period, bootstrap, json, report } = arguments;
    report.iter().try_for_each(|report| runkit::refuse_overwrite(report, &[&flags.source.data]))?;
    let scheme = match (site, period) {
        (Some(column), _) => Scheme::Site(column.clone()),
        (_, Some(column)) => Scheme::Period(column.clone()),
        _ => Scheme::Bootstrap(bootstrap.unwrap_or_default()),
    };
    let options = flags.options()?;
    let table = flags.source.read(options.read_options())?;
    let validation = riskmodel::validate(&table, &options, &scheme, &monitor())?;
    super::show(&validation, *json, report.as_deref(), || validation.to_html())
}
