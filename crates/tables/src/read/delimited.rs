//! CSV and its relatives, split by the csv crate.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord};
use rayon::prelude::*;

use super::assembler::Assembler;
use super::batch::{Batch, is_blank};
use super::blocks::{Block, Blocks};
use super::layout;
use super::layout::{Layout, SAMPLE_ROWS};
use crate::error::unreadable;
use crate::limits::MAX_LINE_BYTES;
use crate::{Column, Error, Result};

/// A block has at least these many bytes, in all and for each column.
const BLOCK_BYTES: usize = 2 << 20;
const BLOCK_BYTES_PER_COLUMN: usize = 1 << 10;

/// The first filled rows under one delimiter.
struct DelimiterTrial {
    delimiter: u8,
    rows: Vec<Vec<String>>,
}

/// `head` is the start of `text`.
pub(super) fn read(head: &str, mut text: impl Read, assembler: &mut Assembler<'_>) -> Result<()> {
    let (name, options) = (assembler.name.clone(), assembler.options);
    let mut skip = options.skip.unwrap_or(0);
    let mut start: usize = head.split_inclusive('\n').take(skip).map(str::len).sum();
    let mut sample = sniff(&head[start..]);
    let mut below = 0;
    if skip > 0
        && let top = sniff(head)
        && layout::skips_below(&top.rows, &sample.rows, options)
    {
        below = std::mem::take(&mut skip);
        (start, sample) = (0, top);
    }
    let DelimiterTrial { delimiter, rows } = sample;
    let Layout { columns, rows_above, notes } =
        Layout::of(&rows, below, options).map_err(|problem| assembler.error(problem))?;
    assembler.notes.extend(notes);
    assembler.line_noun = "line";
    assembler.delimiter = (columns.len() > 1).then_some(delimiter.into());
    assembler.may_have_footer = true;

    let (length, blank_rows) = length_of_rows(&head[start..], delimiter, rows_above);
    let above = &head[..start + length];
    let failed = |cause| unreadable(&name, cause);
    std::io::copy(&mut text.by_ref().take(above.len() as u64), &mut std::io::sink())
        .map_err(failed)?;
    assembler.push(Batch { blank_rows, ..Batch::of(columns.clone()) })?;

    let rest = Block { bytes: Vec::new(), lines_before: above.matches('\n').count() };
    let size = BLOCK_BYTES.max(BLOCK_BYTES_PER_COLUMN * columns.len()).min(MAX_LINE_BYTES);
    let mut blocks = Blocks { text, delimiter, size, rest };
    loop {
        let round = std::iter::from_fn(|| blocks.next_block().transpose());
        let round = round.take(2 * rayon::current_num_threads()).collect::<Result<Vec<_>, _>>();
        let parse = |block| parse(&name, &block, delimiter, &columns);
        let batches: Vec<_> = round.map_err(failed)?.into_par_iter().map(parse).collect();
        if batches.is_empty() {
            return Ok(());
        }
        batches.into_iter().try_for_each(|batch| assembler.push(batch?))?;
    }
}

/// The bytes up to the end of this many filled rows, and the blank rows among them.
fn length_of_rows(text: &str, delimiter: u8, rows: usize) -> (usize, usize) {
    let mut reader = reader(delimiter, text.as_bytes());
    let mut record = StringRecord::new();
    let (mut filled, mut filled_lines) = (0, 0);
    while filled < rows && reader.read_record(&mut record).unwrap_or(false) {
        if !is_blank(&record) {
            filled += 1;
            filled_lines += 1 + record.as_slice().matches('\n').count();
        }
    }
    let length = reader.position().byte() as usize;
    (length, text[..length].matches('\n').count().saturating_sub(filled_lines))
}

fn parse(file: &str, block: &Block, delimiter: u8, columns: &[Column]) -> Result<Batch> {
    let rows = memchr::memchr_iter(b'\n', &block.bytes)
        .count()
        .min(block.bytes.len() / columns.len().max(1));
    let mut batch = Batch::of(columns.iter().map(|column| column.emptied(rows)).collect());
    let mut reader = reader(delimiter, &block.bytes[..]);
    let mut record = StringRecord::new();
    let mut previous_line = block.lines_before;
    while reader.read_record(&mut record).map_err(|error| Error::at(file, error.to_string()))? {
        let inner_lines = memchr::memchr_iter(b'\n', record.as_slice().as_bytes()).count();
        let line = (block.lines_before + reader.position().line() as usize - inner_lines)
            .saturating_sub(1)
            .max(previous_line + 1);
        batch.blank_rows += line - previous_line - 1;
        previous_line = line + inner_lines;
        // Only an open quote can hold the line feed that ends a block.
        let is_unclosed = || {
            reader.position().byte() as usize == block.bytes.len()
                && !block.bytes.trim_ascii_end().ends_with(b"\"")
                && record.as_slice().ends_with('\n')
        };
        if inner_lines > 0
            && (is_unclosed()
                || record.iter().any(|cell| holds_rows(cell, delimiter, columns.len())))
        {
            return Err(Error::at(
                format!("{file}, line {line}"),
                "a quotation mark opens here and swallows later rows; close it or double it",
            ));
        }
        batch.push_line((file, line), record.len(), record.iter().map(unquoted))?;
    }
    Ok(batch)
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
#[inline]
fn unquoted(cell: &str) -> &str {
    let inner =
        cell.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    inner.unwrap_or(cell)
}

/// Whether the later lines of a cell look like whole rows.
fn holds_rows(cell: &str, delimiter: u8, width: usize) -> bool {
    width > 2 && cell.lines().skip(1).any(|line| line.split(char::from(delimiter)).count() == width)
}

/// The delimiter under which the most top rows agree on a width.
fn sniff(head: &str) -> DelimiterTrial {
    let candidates = [b'\t', b';', b',', b'|', b' '].map(|delimiter| {
        let records = reader(delimiter, head.as_bytes()).into_records().map_while(Result::ok);
        let rows =
            records.map(|record| Vec::from_iter(record.iter().map(|cell| unquoted(cell).into())));
        DelimiterTrial {
            delimiter,
            rows: rows.filter(|row| !is_blank(row)).take(SAMPLE_ROWS).collect(),
        }
    });
    // A header that a delimiter leaves whole shows that the commas below it are decimal.
    let begins_with_name = head.trim_start().lines().next().is_some_and(|line| {
        line.parse::<f64>().is_err() && line.chars().any(|c| c.is_alphabetic() && !"eE".contains(c))
    });
    let plausibility = |DelimiterTrial { delimiter, rows }: &DelimiterTrial| {
        let width = layout::usual_width(rows);
        let agreeing = rows.iter().filter(|row| row.len() == width).count();
        let has_words = rows
            .iter()
            .any(|row| row.len() > 1 && row.iter().any(|cell| cell.contains(char::is_alphabetic)));
        let plausible = width > 1
            && (has_words || !begins_with_name || rows[0][0].starts_with(['#', '|']))
            && (*delimiter != b' ' || rows[0].len() + 1 >= width.max(3));
        if plausible { (1 + usize::from(*delimiter != b' '), agreeing) } else { (0, 0) }
    };
    // Reversed, because the last of equals wins, and tabs and semicolons are rarely accidental.
    candidates.into_iter().rev().max_by_key(plausibility).expect("there are candidates")
}
