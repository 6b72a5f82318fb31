use anyhow::{Context, Result};
use riskmodel::Prediction;
use riskmodel::internal::{PredictionField, interval_columns, prediction_columns, reason_columns};

use crate::arguments::PredictArguments;
use crate::console::monitor;
use crate::rows::Line;

pub(crate) fn predict(
    PredictArguments { rows, reasons, interval }: &PredictArguments,
) -> Result<()> {
    let model = rows.load_model()?;
    let count = reasons.map_or(0, usize::from);
    let mut columns = prediction_columns(&model);
    columns.extend(interval_columns().into_iter().filter(|_| *interval));
    let (names, fields): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    let names = names.into_iter().map(String::from);
    let header = Vec::from_iter(names.chain((0..count).flat_map(reason_columns)));

    let monitor = monitor();
    let mut scoring = model.scoring(&monitor);
    if *interval {
        scoring = scoring.with_intervals().with_context(|| rows.model.display().to_string())?;
    }
    rows.write_rows(&model, &header, |part| {
        let fields = fields.clone();
        if count == 0 {
            let predictions = scoring.predict(part)?;
            return Ok(Box::new(move |row, line| write(&predictions[row], &fields, line)));
        }
        let predictions = scoring.predict_with_reasons(part, count)?;
        Ok(Box::new(move |row, line| {
            let (prediction, reasons) = &predictions[row];
            write(prediction, &fields, line);
            for reason in (0..count).map(|rank| reasons.get(rank)) {
                line.text(reason.map_or("", |reason| &reason.column));
                line.text(
                    reason.map_or("", |reason| reason.value.as_deref().unwrap_or("(missing)")),
                );
            }
        }))
    })?;
    scoring.finish();
    Ok(())
}

fn write(prediction: &Prediction, fields: &[PredictionField], line: &mut Line<'_>) {
    for field in fields {
        match field {
            PredictionField::Number(read) => line.number(read(prediction)),
            PredictionField::Count(read) => line.count(read(prediction)),
            PredictionField::Total(read) => line.count(read(prediction)),
            PredictionField::Flag(read) => line.count(u8::from(read(prediction))),
        }
    }
}
