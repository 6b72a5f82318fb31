//! The report: one HTML file with no scripts and nothing to fetch.

use std::path::Path;

use readout::TextTable;

use super::{Exhibit, plots, tables};
use crate::cases::Case;
use crate::{Assessment, Result, RiskModel};

pub(crate) struct Page<'a> {
    pub model: &'a RiskModel,
    /// The table's path or name.
    pub source: &'a str,
    pub checked: Option<Checked<'a>>,
    pub caveats: &'a [String],
}

/// Scores beside known outcomes.
#[derive(Clone, Copy)]
pub(crate) struct Checked<'a> {
    pub assessment: &'a Assessment,
    pub scores: &'a [f64],
    pub cases: &'a [Case],
    pub out_of_fold: bool,
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn section(heading: &str, note: &str, body: &str) -> String {
    format!("<section>\n<h2>{heading}</h2>\n{body}\n<p class=\"note\">{note}</p>\n</section>\n")
}

fn html_table(table: &TextTable, is_flagged: impl Fn(usize) -> bool) -> String {
    let mut html = String::from("<div class=\"scroll\"><table>\n");
    for (index, row) in table.rows().iter().enumerate() {
        html += if index > 0 && is_flagged(index - 1) { "<tr class=\"flagged\">" } else { "<tr>" };
        let tag = if index == 0 { "th" } else { "td" };
        for (column, cell) in row.iter().enumerate() {
            let class = if table.is_numeric(column) { " class=\"number\"" } else { "" };
            html += &format!("<{tag}{class}>{}</{tag}>", escape(cell));
        }
        html += "</tr>\n";
    }
    html + "</table></div>"
}

impl Page<'_> {
    pub fn to_html(&self) -> Result<String> {
        let model = self.model;
        let title =
            escape(&format!("Risk groups for {} = {}", model.labels.column, model.labels.positive));
        let summary = escape(&self.summary());
        let caveats = String::from_iter(
            self.caveats
                .iter()
                .map(|caveat| format!("<p class=\"caveat\">{}.</p>\n", escape(caveat))),
        );
        let model = escape(&tables::model_lines(model).join(" "));
        Ok(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<p>{summary}</p>\n{caveats}{}\
             <div class=\"plots\">\n{}</div>\n<h2>The model</h2>\n<p>{model}</p>\n</body>\n</html>\n",
            include_str!("page.css"),
            self.checked.map_or(String::new(), |checked| Self::tables(checked.assessment)),
            self.plots()?,
        ))
    }

    fn summary(&self) -> String {
        // A report is passed on, so it names the file and not the folders above it.
        let name = Path::new(self.source).file_name().unwrap_or_default().to_string_lossy();
        let Some(checked) = self.checked else { return format!("Fitted on {name}.") };
        let how = if checked.out_of_fold { "Out-of-fold results on" } else { "Checked on" };
        format!("{how} {name}: {}", tables::headline(self.model, checked.assessment))
    }

    fn tables(assessment: &Assessment) -> String {
        [
            section(
                "The groups",
                "Each group promises a range of risk. It is flagged if the 95% Wilson interval of its observed rate lies wholly outside that range.",
                &html_table(&tables::groups(assessment), |group| assessment.groups[group].flagged),
            ),
            section(
                "Overall",
                "The theoretical loss charges for each cut that a case is on the wrong side of; lower is better, and its interval is a bootstrap's. AUC is the chance that a case with the outcome outscores one without.",
                &html_table(&tables::overall(assessment), |_| false),
            ),
            section(
                "Acting on every group above a cut",
                "Net benefit is the true alarms per case, less the false ones weighted by the cut's odds. The groups help where it beats both acting on all, and 0 for acting on no one.",
                &html_table(&tables::cuts(assessment), |_| false),
            ),
        ]
        .concat()
    }

    fn plots(&self) -> Result<String> {
        let mut exhibits = Vec::from_iter(self.checked.into_iter().flat_map(|checked| {
            [
                Exhibit::new(
                    "Observed against promised",
                    "A group keeps its promise if its interval reaches the grey range.",
                    plots::rates(checked.assessment),
                ),
                Exhibit::new(
                    "Scores by outcome",
                    "The thresholds divide the scores into the groups. Each row counts once.",
                    plots::densities(self.model, checked.scores, checked.cases),
                ),
            ]
        }));
        exhibits.extend(self.model.kind.scorer().exhibits(&self.model.training));
        let sections = exhibits.iter().map(|Exhibit { heading, note, figure }| {
            let svg = figure.as_ref().map(|figure| figure.to_svg()).transpose()?;
            Ok(section(&escape(heading), &escape(note), &svg.unwrap_or_default()))
        });
        sections.collect()
    }
}
