//! Spreadsheets, through calamine.

use std::io::Cursor;

use calamine::{Data, Range, Reader, open_workbook_auto_from_rs};

use super::builder::{Builder, Layout, SAMPLE_ROWS, is_blank};
use super::{ReadOptions, Source};
use crate::error::{listed, quoted};
use crate::{Error, Result, Table, cell, decimals};

pub(super) fn read(mut source: Source, options: &ReadOptions) -> Result<Table> {
    let bytes = source.start(u64::MAX)?;
    let (sheet, range, others) =
        choose_sheet(&bytes, options).map_err(|problem| Error::at(&source.name, problem))?;
    let rows = || range.rows().map(|row| Vec::from_iter(row.iter().map(text)));
    let sample = Vec::from_iter(rows().filter(|row| !is_blank(row)).take(SAMPLE_ROWS));
    let mut builder = Builder::new(&source.name, "row", Layout::of(&sample), options);
    let top = range.start().map_or(0, |(row, _)| row as usize);
    for (line, row) in (top + 1..).zip(rows()) {
        builder.push(line, &Vec::from_iter(row.iter().map(String::as_str)))?;
    }
    let mut table = builder.finish(|columns| decimals::settle(columns, false))?;
    if !others.is_empty() {
        table.notes.push(format!(
            "read the sheet {}, and not {}",
            quoted(&sheet),
            listed(others.iter())
        ));
    }
    Ok(table)
}

/// The sheet's name and cells, and the names of the filled sheets that were passed over unasked.
fn choose_sheet(
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(String, Range<Data>, Vec<String>), String> {
    let damaged = |error: calamine::Error| {
        format!("it is not a workbook that can be read ({error}); save it again as xlsx or CSV")
    };
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = &options.sheet {
        let name = names.iter().find(|name| cell::fold(name) == cell::fold(wanted));
        let name = name.ok_or_else(|| {
            format!("there is no sheet {}; the sheets are {}", quoted(wanted), listed(names.iter()))
        })?;
        return Ok((name.clone(), workbook.worksheet_range(name).map_err(damaged)?, Vec::new()));
    }
    let mut filled = Vec::new();
    for name in names {
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        filled.extend((!range.is_empty()).then_some((name, range)));
    }
    // A sheet of one row or one column is a cover or a note, unless nothing else is there.
    let tables = Vec::from_iter(
        (0..filled.len()).filter(|&k| filled[k].1.height() > 1 && filled[k].1.width() > 1),
    );
    if tables.len() > 1 {
        return Err(format!(
            "several sheets hold tables: {}; name the sheet to read",
            listed(tables.iter().map(|&k| &filled[k].0))
        ));
    }
    if filled.is_empty() {
        return Err("the workbook is empty; it needs a header and at least one row".into());
    }
    let (name, range) = filled.remove(tables.first().copied().unwrap_or(0));
    Ok((name, range, filled.into_iter().map(|sheet| sheet.0).collect()))
}

fn text(cell: &Data) -> String {
    match cell {
        // As in a CSV, a date is text, and not the count of days that stands behind it.
        Data::DateTime(date) if date.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            let time = format!(" {hour:02}:{minute:02}:{second:02}");
            format!("{year}-{month:02}-{day:02}{}", if time == " 00:00:00" { "" } else { &time })
        }
        other => other.to_string(),
    }
}
