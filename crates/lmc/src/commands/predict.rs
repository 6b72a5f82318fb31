use std::io::Write;

use anyhow::Result;
use riskmodel::{Column, Prediction, RiskModel};
use runkit::{Outputs, csv_text};

use crate::arguments::PredictArguments;
use crate::console::monitor;

pub(crate) fn predict(arguments: &PredictArguments) -> Result<()> {
    if let Some(output) = &arguments.output {
        runkit::refuse_overwrite(output, &[&arguments.model, &arguments.source.data])?;
    }
    let model = RiskModel::load(&arguments.model)?;
    let mut reading = model.read_options();
    reading.verbatim.extend(arguments.id.clone());
    let table = arguments.source.read(reading)?;
    let id = match (&arguments.id, model.id_column()) {
        (Some(name), _) => Some(table.column(name)?),
        (None, Some(name)) if table.find(name).is_none() => {
            runkit::warn(format!(
                "{}: it lacks the model's id column {name:?}, so the output has no ids",
                table.source()
            ));
            None
        }
        (None, name) => name.and_then(|name| table.find(name)),
    };
    let predictions = model.predict(&table, &monitor())?;

    let Some(output) = &arguments.output else {
        let mut bytes = Vec::new();
        write_rows(&mut bytes, id, &predictions)?;
        return runkit::print(bytes);
    };
    let mut outputs = Outputs::default();
    outputs.add_with(output, |sink| write_rows(sink, id, &predictions))?;
    outputs.commit()
}

fn write_rows(sink: &mut dyn Write, id: Option<&Column>, predictions: &[Prediction]) -> Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(sink);
    let mut header = vec!["score", "group", "p_low", "p_high"];
    header.extend(predictions[0].probability.map(|_| "probability"));
    if let Some(id) = id {
        let clash = if header.contains(&id.name()) { "_id" } else { "" };
        writer.write_field(format!("{}{clash}", csv_text(id.name())))?;
    }
    writer.write_record(header)?;
    for (row, prediction) in predictions.iter().enumerate() {
        if let Some(id) = id {
            writer.write_field(csv_text(&id.text(row).unwrap_or_default()).as_bytes())?;
        }
        let Prediction { score, group, p_low, p_high, probability, .. } = prediction;
        writer.serialize((score, group, p_low, p_high, probability.as_slice()))?;
    }
    Ok(writer.flush()?)
}
