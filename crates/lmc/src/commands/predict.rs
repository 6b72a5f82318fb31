use std::io::Write;

use anyhow::{Context, Result};
use lmcore::Surrogate;
use runkit::{Outputs, csv_text};
use tables::Column;

use crate::arguments::PredictArguments;
use crate::input::{self, warn_of};
use riskmodel::model_file::ModelFile;

pub(crate) fn predict(arguments: &PredictArguments) -> Result<()> {
    if let Some(output) = &arguments.output {
        runkit::refuse_overwrite(output, &[&arguments.model, &arguments.source.data])?;
    }
    let file = ModelFile::read(&arguments.model)?;
    let table = input::read(&arguments.source, &[&arguments.id.clone().or(file.roles.id.clone())])?;
    let id = match (&arguments.id, &file.roles.id) {
        (Some(name), _) => Some(table.column(name)?),
        (None, Some(name)) if table.find(name).is_none() => {
            warn_of(
                &table,
                [format!("it lacks the model's id column {name:?}, so the output has no ids")],
            );
            None
        }
        (None, name) => name.as_ref().and_then(|name| table.find(name)),
    };
    let (encoder, rows) = (file.preparation.encoder(&table)?, Vec::from_iter(0..table.row_count()));
    warn_of(&table, encoder.notes(&rows));
    let scores = file.scores(&encoder, &rows).with_context(|| table.source().to_string())?;

    let Some(output) = &arguments.output else {
        let mut bytes = Vec::new();
        write_rows(&mut bytes, file.model.surrogate(), id, &scores)?;
        return runkit::print(bytes);
    };
    let mut outputs = Outputs::default();
    outputs.add_with(output, |sink| write_rows(sink, file.model.surrogate(), id, &scores))?;
    outputs.commit()
}

fn write_rows(
    sink: &mut dyn Write,
    surrogate: &Surrogate,
    id: Option<&Column>,
    scores: &[f64],
) -> Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(sink);
    let mut header = vec!["score", "group", "p_low", "p_high"];
    header.extend(surrogate.probability(0.0).map(|_| "probability"));
    if let Some(id) = id {
        let clash = if header.contains(&id.name()) { "_id" } else { "" };
        writer.write_field(format!("{}{clash}", csv_text(id.name())))?;
    }
    writer.write_record(header)?;
    for (row, &score) in scores.iter().enumerate() {
        if let Some(id) = id {
            writer.write_field(csv_text(&id.text(row).unwrap_or_default()).as_bytes())?;
        }
        let group = surrogate.group(score);
        writer.serialize((
            score,
            group,
            surrogate.cuts().interval(group),
            surrogate.probability(score).as_slice(),
        ))?;
    }
    Ok(writer.flush()?)
}
