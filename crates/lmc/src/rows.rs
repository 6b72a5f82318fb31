//! Writing a CSV row for each row of a table, a part at a time.

use std::io::Write;

use anyhow::Result;
use rayon::prelude::*;
use riskmodel::{Column, RiskModel, Table};
use runkit::csv_text;

use crate::arguments::RowArguments;

/// Rows that one thread formats together.
const CHUNK_ROWS: usize = 2_048;

/// One row of CSV in the making.
pub(crate) struct Line<'a>(&'a mut Vec<u8>);

impl Line<'_> {
    /// In its shortest spelling that reads back exactly.
    pub fn number(&mut self, value: f64) {
        self.raw(zmij::Buffer::new().format(value));
    }

    pub fn count(&mut self, value: impl itoa::Integer) {
        self.raw(itoa::Buffer::new().format(value));
    }

    /// A user's text, which stays text in a spreadsheet.
    pub fn text(&mut self, text: &str) {
        let text = csv_text(text);
        if text.contains([',', '"', '\n', '\r']) {
            self.raw(&format!("\"{}\"", text.replace('"', "\"\"")));
        } else {
            self.raw(&text);
        }
    }

    fn raw(&mut self, cell: &str) {
        self.0.extend_from_slice(cell.as_bytes());
        self.0.push(b',');
    }

    fn end(self) {
        self.0.pop();
        self.0.push(b'\n');
    }
}

/// Writes a part's row.
pub(crate) type RowWriter = Box<dyn Fn(usize, &mut Line<'_>) + Sync>;

impl RowArguments {
    pub fn load_model(&self) -> Result<RiskModel> {
        if let Some(output) = &self.output {
            runkit::refuse_overwrite(output, &[&self.model, &self.source.data])?;
        }
        Ok(RiskModel::load(&self.model)?)
    }

    /// Writes the ids, if any, and then the `header`'s columns. Nothing is written if a part fails.
    pub fn write_rows(
        &self,
        model: &RiskModel,
        header: &[String],
        mut work: impl FnMut(&Table) -> Result<RowWriter>,
    ) -> Result<()> {
        let reading = self.source.read_options(model.read_options_keeping(self.id.as_deref()));
        runkit::write_or_print(self.output.as_deref(), |sink| {
            for (index, part) in Table::read_parts(&self.source.data, &reading).enumerate() {
                let part = part?;
                let id = self.id_column(model, &part, index == 0)?;
                let writer = work(&part)?;
                if index == 0 {
                    sink.write_all(&header_line(id, header))?;
                }
                write_part(sink, part.row_count(), id, &writer)?;
            }
            Ok(())
        })
    }

    fn id_column<'t>(
        &self,
        model: &RiskModel,
        table: &'t Table,
        warns: bool,
    ) -> Result<Option<&'t Column>> {
        if let Some(name) = &self.id {
            return Ok(Some(table.column(name)?));
        }
        let Some(name) = model.id_column() else { return Ok(None) };
        if warns && table.find(name).is_none() {
            runkit::warn(format!(
                "{}: it lacks the model's id column {name:?}, so the output has no ids",
                table.source()
            ));
        }
        Ok(table.find(name))
    }
}

fn header_line(id: Option<&Column>, header: &[String]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut line = Line(&mut bytes);
    if let Some(name) = id.map(Column::name) {
        let clash = if header.iter().any(|other| other == name) { "_id" } else { "" };
        line.text(&format!("{name}{clash}"));
    }
    header.iter().for_each(|name| line.text(name));
    line.end();
    bytes
}

fn write_part(
    sink: &mut dyn Write,
    rows: usize,
    id: Option<&Column>,
    writer: &RowWriter,
) -> Result<()> {
    let chunks = (0..rows.div_ceil(CHUNK_ROWS)).into_par_iter().map(|chunk| {
        let mut bytes = Vec::new();
        for row in chunk * CHUNK_ROWS..rows.min((chunk + 1) * CHUNK_ROWS) {
            let mut line = Line(&mut bytes);
            id.iter().for_each(|id| line.text(&id.text(row).unwrap_or_default()));
            writer(row, &mut line);
            line.end();
        }
        bytes
    });
    Ok(chunks.collect::<Vec<_>>().iter().try_for_each(|bytes| sink.write_all(bytes))?)
}
