use anyhow::{Result, ensure};
use riskmodel::ModelKind;
use runkit::Outputs;

use crate::arguments::FitArguments;
use crate::console::monitor;

const OTHER_KINDS: &str = "Curves often give better groups. \
    To find out, run `lmc compare` with --model linear,additive,blend.\n";

pub(crate) fn fit(FitArguments { training: flags, output, report }: &FitArguments) -> Result<()> {
    runkit::refuse_overwrite(output, &[&flags.source.data])?;
    if let Some(report) = report {
        runkit::refuse_overwrite(report, &[&flags.source.data])?;
        ensure!(
            !runkit::same_file(report, output),
            "{}: the report and the model are the same file; choose another path",
            report.display()
        );
    }
    let options = flags.options()?;
    let table = flags.source.read(options.read_options())?;
    let fitted = riskmodel::fit(&table, &options, &monitor())?;

    let mut outputs = Outputs::default();
    outputs.add(output, fitted.model.to_json())?;
    let mut saved = output.display().to_string();
    if let Some(report) = report {
        outputs.add(report, fitted.to_html()?)?;
        saved += &format!(" and {}", report.display());
    }
    outputs.commit()?;
    let advice = if options.model == ModelKind::Linear { OTHER_KINDS } else { "" };
    runkit::print(format!("{fitted}\nSaved {saved}\n{advice}"))
}
