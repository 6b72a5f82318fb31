//! What `lmc fit` prints, and its page.

use std::fmt;

use tables::internal::counted;

use super::tables::class_name;
use super::{Checked, Page, tables as text};
use crate::Result;
use crate::data::training::Usage;
use crate::train::fit::Fitted;

impl Fitted {
    /// The report of [`Evaluation::to_html`](crate::Evaluation::to_html), from out-of-fold scores.
    pub fn to_html(&self) -> Result<String> {
        let checked = self.out_of_fold.as_ref().map(|assessment| Checked {
            assessment,
            scores: &self.scores,
            cases: &self.cases,
            evaluation: None,
        });
        let caveats =
            Vec::from_iter([self.caveat()].into_iter().chain(self.model.sampling.remark()));
        Page { model: &self.model, source: &self.source, checked, caveats: &caveats }.to_html()
    }

    fn caveat(&self) -> String {
        let sentence = match &self.model.training.tuning {
            Some(tuning) if tuning.one_fold => {
                return format!(
                    "With so many cases, one fold of {} was held out and scored by a model whose every choice was made without it; the saved model was then fitted on all rows",
                    tuning.folds
                );
            }
            None => {
                "Nothing was tuned, so there is no out-of-fold table; check the model with `lmc evaluate`"
            }
            Some(tuning) if tuning.curve.is_empty() || self.model.horizon.is_some() => {
                "Each row was scored by a model whose every choice was made without it"
            }
            Some(_) => {
                "Each fold was scored at the λ that the other folds chose; `lmc compare` nests the choice in full"
            }
        };
        sentence.into()
    }
}

impl fmt::Display for Fitted {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}{}", self.usage, text::model_lines(&self.model).join("\n"))?;
        let remarks = [
            self.auto_cuts.then(|| "The cuts are the base rate's odds times 1/3, 1 and 3.".into()),
            self.offered_columns.map(|offered| text::columns_in_use(&self.model, offered)),
            self.directions.promise(),
        ];
        remarks.iter().flatten().try_for_each(|remark| writeln!(formatter, "{remark}"))?;
        if let Some(assessment) = &self.out_of_fold {
            let (groups, overall) = (text::groups(assessment), text::overall(assessment));
            write!(formatter, "\nOut-of-fold groups\n{groups}\n{overall}")?;
        }
        writeln!(formatter, "\n{}.", self.caveat())?;
        formatter.write_str(&super::kinds::findings(&self.model))
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            table_rows,
            rows,
            positives,
            cases: [cases, events],
            columns,
            features,
            classes,
            follow_up,
        } = self;
        let columns = counted(*columns, "column");
        let features =
            features.map_or(String::new(), |count| format!(" as {}", counted(count, "feature")));
        writeln!(formatter, "Used {rows} of {table_rows} rows, and {columns}{features}.")?;
        if let Some((horizon, counts)) = follow_up {
            return writeln!(formatter, "{}", super::follow_up::standing(classes, horizon, counts));
        }
        writeln!(
            formatter,
            "Positive label: {} = {} in {positives} rows, against {} in {}.",
            classes.column.escape_debug(),
            class_name(classes, true),
            class_name(classes, false),
            rows - positives,
        )?;
        if *cases > *rows as f64 {
            writeln!(
                formatter,
                "By their counts, the rows are {cases} cases, of which {events} are positive."
            )?;
        }
        Ok(())
    }
}
