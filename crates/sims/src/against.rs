//! `--against`: our medians beside someone else's.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, bail};
use readout::TextTable;
use tables::{ReadOptions, Table};

use crate::config::Plan;
use crate::report::with_error;
use crate::summary::Summary;

/// A difference of more than this many combined standard errors is a clear disagreement.
const LIMIT: f64 = 4.0;

pub(crate) struct Reference {
    source: String,
    medians: Vec<Median>,
    /// The setting, dimension and method of each row that this run has no cell for.
    unmatched: Vec<[String; 3]>,
}

struct Median {
    /// The matching row of this run's summary.
    summary: usize,
    value: f64,
    standard_error: Option<f64>,
}

pub(crate) struct Comparison {
    pub text: String,
    pub disagrees: bool,
}

impl Reference {
    pub fn read(path: &Path, plan: &Plan) -> Result<Self> {
        if plan.replication_range().0 < 2 {
            bail!("--against needs standard errors, and so at least 2 replications");
        }
        let mut options = ReadOptions::default();
        options.verbatim = vec!["setting".into(), "method".into()];
        let table = Table::read(path, &options)?;
        table.notes().iter().for_each(|note| runkit::warn(format!("{}: {note}", table.source())));
        let [setting, dimension, method, median] =
            ["setting", "dimension", "method", "median"].map(|name| table.column(name));
        let (setting, dimension, method, median) = (setting?, dimension?, method?, median?);
        let error = table.find("standard_error");
        let sizes = table.find("training_rows");
        if sizes.is_none() && plan.training_sizes.len() > 1 {
            return Err(table
                .error("the run has several training sizes, so add a column training_rows")
                .into());
        }
        for column in [dimension, median].into_iter().chain(error).chain(sizes) {
            if let Some(row) = table.numbers(column)?.iter().position(|value| *value < 0.0) {
                return Err(table.error_at(row, column, "it is below 0; correct it").into());
            }
        }

        let ours = Vec::from_iter(
            plan.cells()
                .flat_map(|cell| plan.methods.iter().map(move |method| (cell, &method.name))),
        );
        let (mut medians, mut unmatched) = (Vec::<Median>::new(), Vec::new());
        for row in 0..table.row_count() {
            if let Some(column) = [setting, dimension, method, median]
                .into_iter()
                .find(|column| column.text(row).is_none())
            {
                return Err(table
                    .error_at(row, column, "it is empty; fill it in or remove the row")
                    .into());
            }
            let [setting_name, method_name] =
                [setting, method].map(|column| column.text(row).unwrap_or_default());
            let matching = |same: &dyn Fn(&str, &str) -> bool| {
                ours.iter().position(|(cell, name)| {
                    same(&cell.setting.name, &setting_name)
                        && same(name, &method_name)
                        && dimension.number(row) == Some(cell.dimension as f64)
                        && sizes.is_none_or(|sizes| {
                            sizes.number(row) == Some(cell.training_rows as f64)
                        })
                })
            };
            // A spreadsheet may have turned the setting 1.1 into 1,1; but 1.10 may be its own.
            let Some(summary) = matching(&|a, b| a == b).or_else(|| matching(&tables::same_value))
            else {
                unmatched.push(
                    [setting, dimension, method]
                        .map(|column| column.text(row).unwrap_or_default().into()),
                );
                continue;
            };
            if medians.iter().any(|median| median.summary == summary) {
                return Err(table
                    .error_at(row, median, "an earlier row has the same cell; remove one")
                    .into());
            }
            let (value, standard_error) =
                (table.numbers(median)?[row], error.and_then(|error| error.number(row)));
            medians.push(Median { summary, value, standard_error });
        }
        if medians.is_empty() {
            return Err(table
                .error("no row has a setting, dimension and method of this run")
                .into());
        }
        medians.sort_by_key(|median| median.summary);
        Ok(Self { source: table.source().into(), unmatched, medians })
    }

    pub fn compare(&self, summaries: &[Summary<'_>]) -> Comparison {
        let mut table = TextTable::new([
            "setting",
            "p",
            "n",
            "method",
            "ours",
            "theirs",
            "difference",
            "in standard errors",
            "",
        ]);
        let mut disagreements = 0;
        for theirs in &self.medians {
            let ours = &summaries[theirs.summary];
            let (difference, own_error) =
                (ours.median - theirs.value, ours.standard_error.unwrap_or(0.0));
            let distance = if difference == 0.0 {
                0.0
            } else {
                difference / own_error.hypot(theirs.standard_error.unwrap_or(own_error))
            };
            disagreements += usize::from(distance.abs() > LIMIT);
            table.push([
                ours.setting.into(),
                ours.dimension.to_string(),
                ours.training_rows.to_string(),
                ours.method.into(),
                with_error(ours.median, ours.standard_error),
                with_error(theirs.value, theirs.standard_error),
                format!("{difference:+.4}"),
                format!("{distance:+.1}"),
                if distance.abs() > LIMIT { "disagrees" } else { "" }.into(),
            ]);
        }
        let mut text = format!("\nAgainst {}\n\n{table}\n", self.source);
        text += &format!(
            "{disagreements} of {} cells differ by more than {LIMIT} combined standard errors.\n",
            self.medians.len()
        );
        if self.medians.iter().any(|median| median.standard_error.is_none()) {
            text += "Where the file gives no standard error, it is taken to equal ours.\n";
        }
        if !self.unmatched.is_empty() {
            let [settings, dimensions, methods] = [0, 1, 2].map(|k| {
                Vec::from_iter(
                    BTreeSet::from_iter(self.unmatched.iter().map(|row| &row[k]))
                        .into_iter()
                        .take(10),
                )
            });
            text += &format!(
                "{} of its rows match no cell of this run, and are left out:\n  settings {settings:?}, dimensions {dimensions:?}, methods {methods:?}\n",
                self.unmatched.len()
            );
        }
        Comparison { text, disagrees: disagreements > 0 }
    }
}
