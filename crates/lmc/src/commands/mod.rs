mod compare;
mod completions;
mod drift;
mod evaluate;
mod explain;
mod export;
mod fit;
mod guarantee;
mod path;
mod predict;
mod recalibrate;
mod validate;

pub(crate) use compare::compare;
pub(crate) use completions::completions;
pub(crate) use drift::drift;
pub(crate) use evaluate::evaluate;
pub(crate) use explain::explain;
pub(crate) use export::export;
pub(crate) use fit::fit;
pub(crate) use guarantee::guarantee;
pub(crate) use path::path;
pub(crate) use predict::predict;
pub(crate) use recalibrate::recalibrate;
pub(crate) use validate::validate;

/// Prints a result as tables or as JSON, and writes its `page` if a `report` is wanted.
fn show(
    result: &(impl std::fmt::Display + serde::Serialize),
    as_json: bool,
    report: Option<&std::path::Path>,
    page: impl FnOnce() -> riskmodel::Result<String>,
) -> anyhow::Result<()> {
    let mut saved = String::new();
    if let Some(path) = report {
        runkit::write_whole(path, page()?)?;
        saved = format!("\nSaved {}\n", path.display());
    }
    if as_json {
        return runkit::print(serde_json::to_string_pretty(result)? + "\n");
    }
    runkit::print(format!("{result}{saved}"))
}
