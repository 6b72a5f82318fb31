use anyhow::Result;

use crate::arguments::RowArguments;
use crate::console::monitor;

pub(crate) fn explain(rows: &RowArguments) -> Result<()> {
    let model = rows.load_model()?;
    let header =
        Vec::from_iter(["score".into(), "baseline".into()].into_iter().chain(model.terms()?));
    let monitor = monitor();
    let mut scoring = model.scoring(&monitor);
    rows.write_rows(&model, &header, |part| {
        let explanation = scoring.explain(part)?;
        Ok(Box::new(move |row, line| {
            line.number(explanation.scores[row]);
            line.number(explanation.baseline);
            explanation.row(row).iter().for_each(|&effect| line.number(effect));
        }))
    })?;
    scoring.finish();
    Ok(())
}
