use anyhow::Result;

use crate::arguments::PredictArguments;
use crate::console::monitor;

pub(crate) fn predict(PredictArguments { rows }: &PredictArguments) -> Result<()> {
    let model = rows.load_model()?;
    let mut header = Vec::from(["score", "group", "p_low", "p_high"].map(String::from));
    header.extend(model.surrogate().probability(0.0).map(|_| "probability".into()));
    header.extend(model.guarantee().rules().map(|rule| rule.column().into()));

    let monitor = monitor();
    let mut scoring = model.scoring(&monitor);
    rows.write_rows(&model, &header, |part| {
        let predictions = scoring.predict(part)?;
        Ok(Box::new(move |row, line| {
            let prediction = &predictions[row];
            line.number(prediction.score);
            line.count(prediction.group);
            line.number(prediction.p_low);
            line.number(prediction.p_high);
            prediction.probability.into_iter().for_each(|value| line.number(value));
            let rules = prediction.ruled_out.into_iter().chain(prediction.ruled_in);
            rules.for_each(|is_covered| line.count(is_covered.into()));
        }))
    })?;
    scoring.finish();
    Ok(())
}
