use anyhow::{Context, Result, bail, ensure};
use riskmodel::{RiskModel, ScorecardScale};

use crate::arguments::{ExportArguments, ExportFormat};

pub(crate) fn export(
    ExportArguments { model: path, format, dialect, table, pdo, odds, at, output }: &ExportArguments,
) -> Result<()> {
    output.iter().try_for_each(|output| runkit::refuse_overwrite(output, &[path]))?;
    ensure!(*format == ExportFormat::Sql || table.is_none(), "--table needs --format sql");
    ensure!(*format == ExportFormat::Sql || dialect.is_none(), "--dialect needs --format sql");
    let scale = pdo.or(*odds).or(*at).map(|_| {
        let mut scale = ScorecardScale::default();
        scale.pdo = pdo.unwrap_or(scale.pdo);
        scale.odds = odds.unwrap_or(scale.odds);
        scale.at = at.unwrap_or(scale.at);
        scale
    });
    ensure!(
        *format == ExportFormat::Points || scale.is_none(),
        "--pdo, --odds and --at need --format points"
    );
    let model = RiskModel::load(path)?;
    let place = || path.display().to_string();
    let mut remark = String::new();
    let text = match format {
        ExportFormat::Sql => {
            let table = table.as_deref().unwrap_or("cases");
            dialect
                .map_or_else(|| model.to_sql(table), |dialect| model.to_sql_for(table, dialect))
                .with_context(place)?
        }
        ExportFormat::Pmml => model.to_pmml().with_context(place)?,
        ExportFormat::Calculator => model.to_calculator().with_context(place)?,
        ExportFormat::Points => {
            let card = scale
                .map_or_else(|| model.points(), |scale| model.scorecard(scale))
                .with_context(place)?;
            remark = card.cost() + "\n";
            let extension = output.as_ref().and_then(|output| output.extension());
            match extension.unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
                "" | "md" | "markdown" | "txt" => card.to_markdown(),
                "csv" => card.to_csv(),
                "html" | "htm" => card.to_html(),
                other => bail!(
                    "a card cannot be written as .{other}; end the output in .md, .csv or .html, which prints well"
                ),
            }
        }
    };
    let Some(output) = output else { return runkit::print(text) };
    runkit::write_whole(output, text)?;
    runkit::print(format!("{remark}Saved {}\n", output.display()))
}
