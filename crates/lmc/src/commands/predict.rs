use anyhow::Result;
use riskmodel::Prediction;

use crate::arguments::PredictArguments;
use crate::console::monitor;
use crate::rows::Line;

pub(crate) fn predict(PredictArguments { rows, reasons }: &PredictArguments) -> Result<()> {
    let model = rows.load_model()?;
    let count = reasons.map_or(0, usize::from);
    let mut header = Vec::from(["score", "group", "p_low", "p_high"].map(String::from));
    header.extend(model.surrogate().probability(0.0).map(|_| "probability".into()));
    header.extend(model.guarantee().rules().map(|rule| rule.column().into()));
    header.extend(
        (1..=count).flat_map(|rank| [format!("reason_{rank}"), format!("reason_{rank}_value")]),
    );

    let monitor = monitor();
    let mut scoring = model.scoring(&monitor);
    rows.write_rows(&model, &header, |part| {
        if count == 0 {
            let predictions = scoring.predict(part)?;
            return Ok(Box::new(move |row, line| write(&predictions[row], line)));
        }
        let predictions = scoring.predict_with_reasons(part, count)?;
        Ok(Box::new(move |row, line| {
            let (prediction, reasons) = &predictions[row];
            write(prediction, line);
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

fn write(prediction: &Prediction, line: &mut Line<'_>) {
    line.number(prediction.score);
    line.count(prediction.group);
    line.number(prediction.p_low);
    line.number(prediction.p_high);
    prediction.probability.into_iter().for_each(|value| line.number(value));
    let rules = prediction.ruled_out.into_iter().chain(prediction.ruled_in);
    rules.for_each(|is_covered| line.count(is_covered.into()));
}
