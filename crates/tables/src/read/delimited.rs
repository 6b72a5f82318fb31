//! CSV and its relatives. The csv crate splits them, since polars pads short rows without a word.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord};

use super::ReadOptions;
use super::builder::{self, Builder, Layout, SAMPLE_ROWS};
use crate::{Error, Result, Table, decimals};

pub(super) fn read(
    name: &str,
    head: &str,
    text: impl Read,
    options: &ReadOptions,
) -> Result<Table> {
    let (delimiter, sample) = sniff(head);
    let mut builder = Builder::new(name, "line", Layout::of(&sample), options);
    let mut reader = reader(delimiter, text);
    let mut record = StringRecord::new();
    let (mut previous_line, mut unclosed) = (0, None);
    while reader.read_record(&mut record).map_err(|error| Error::at(name, error.to_string()))? {
        let inner_lines = record.as_slice().bytes().filter(|&byte| byte == b'\n').count();
        let line = (reader.position().line() as usize - inner_lines)
            .saturating_sub(1)
            .max(previous_line + 1);
        builder.count_blank_rows(line - previous_line - 1);
        previous_line = line + inner_lines;
        let stray_quote = || {
            Error::at(
                format!("{name}, line {line}"),
                "a quotation mark opens here and swallows later rows; close it or double it",
            )
        };
        if inner_lines > 0 && record.iter().any(|cell| holds_rows(cell, delimiter, builder.width()))
        {
            return Err(stray_quote());
        }
        // Only an open quote can hold the line feed that follows the file.
        unclosed = record.as_slice().ends_with('\n').then(stray_quote);
        builder.push(line, &Vec::from_iter(record.iter().map(unquoted)))?;
    }
    if let Some(error) = unclosed {
        return Err(error);
    }
    builder.finish(|columns| decimals::settle(columns, delimiter == b';'))
}

fn reader<R: Read>(delimiter: u8, text: R) -> csv::Reader<R> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(text)
}

/// A quote after a space, as in `1, "a"`, is not seen by the csv crate.
fn unquoted(cell: &str) -> &str {
    let inner =
        cell.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    inner.unwrap_or(cell)
}

/// Whether the later lines of a cell look like whole rows.
fn holds_rows(cell: &str, delimiter: u8, width: usize) -> bool {
    width > 2 && cell.lines().skip(1).any(|line| line.split(char::from(delimiter)).count() == width)
}

/// The delimiter under which the most top rows agree on a width, and those rows.
fn sniff(head: &str) -> (u8, Vec<Vec<String>>) {
    let candidates = [b'\t', b';', b',', b'|', b' '].map(|delimiter| {
        let records = reader(delimiter, head.as_bytes()).into_records().map_while(Result::ok);
        let rows = records.map(|record| Vec::from_iter(record.iter().map(String::from)));
        (delimiter, Vec::from_iter(rows.filter(|row| !builder::is_blank(row)).take(SAMPLE_ROWS)))
    });
    let merit = |(delimiter, rows): &(u8, Vec<Vec<String>>)| {
        let width = builder::usual_width(rows);
        let agreeing = rows.iter().filter(|row| row.len() == width).count();
        // A header that a delimiter leaves whole shows that the commas below it are decimal.
        let has_header = rows
            .iter()
            .any(|row| row.len() > 1 && row.iter().any(|cell| cell.contains(char::is_alphabetic)));
        let plausible =
            width > 1 && has_header && (*delimiter != b' ' || rows[0].len() + 1 >= width.max(3));
        if plausible { (1 + usize::from(*delimiter != b' '), agreeing) } else { (0, 0) }
    };
    // Reversed, because the last of equals wins, and tabs and semicolons are rarely accidental.
    candidates.into_iter().rev().max_by_key(merit).expect("there are candidates")
}
