//! polars data frames in, and predictions out as one.

use polars::prelude::{Column, DataFrame};
use tables::Table;

use crate::model::columns::{PredictionField, prediction_columns};
use crate::{Error, Evaluation, EvaluationOptions, Fitted, Monitor, Options, Result, RiskModel};

/// [`fit`](crate::fit), on a data frame.
pub fn fit_frame(frame: &DataFrame, options: &Options, monitor: &Monitor) -> Result<Fitted> {
    crate::fit(&Table::from_frame(frame, &options.read_options())?, options, monitor)
}

impl RiskModel {
    /// The columns of `lmc predict`, with a row for each of the frame's. The model's id column comes
    /// first, if the frame has it.
    pub fn predict_frame(&self, frame: &DataFrame, monitor: &Monitor) -> Result<DataFrame> {
        let rows = self.predict(&Table::from_frame(frame, &self.read_options())?, monitor)?;
        let mut columns =
            Vec::from_iter(prediction_columns(self).into_iter().map(|(name, field)| {
                let (name, rows) = (name.into(), rows.iter());
                match field {
                    PredictionField::Number(read) => {
                        Column::new(name, Vec::from_iter(rows.map(read)))
                    }
                    PredictionField::Count(read) => {
                        Column::new(name, Vec::from_iter(rows.map(|row| read(row) as i64)))
                    }
                    PredictionField::Total(read) => {
                        Column::new(name, Vec::from_iter(rows.map(|row| i64::from(read(row)))))
                    }
                    PredictionField::Flag(read) => {
                        Column::new(name, Vec::from_iter(rows.map(read)))
                    }
                }
            }));
        if let Some(mut id) = self.id_column().and_then(|name| frame.column(name).ok()).cloned() {
            if columns.iter().any(|column| column.name() == id.name()) {
                id.rename(format!("{}_id", id.name()).into());
            }
            columns.insert(0, id);
        }
        DataFrame::new(rows.len(), columns).map_err(|cause| Error::Invalid(cause.to_string()))
    }

    /// [`evaluate`](Self::evaluate), on a data frame.
    pub fn evaluate_frame(
        &self,
        frame: &DataFrame,
        options: &EvaluationOptions,
        monitor: &Monitor,
    ) -> Result<Evaluation<'_>> {
        let reading = self.read_options_keeping(options.subject.as_deref());
        self.evaluate(&Table::from_frame(frame, &reading)?, options, monitor)
    }
}
