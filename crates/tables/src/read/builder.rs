//! Rows of text into columns: finds the header, skips blank rows, refuses ragged ones.

use super::ReadOptions;
use crate::cell::{self, trim};
use crate::error::{counted, quoted};
use crate::limits::check_shape;
use crate::{Column, Error, Result, Table};

/// The filled rows at the top from which the layout is judged.
pub(super) const SAMPLE_ROWS: usize = 40;

pub(super) fn is_blank(row: &[impl AsRef<str>]) -> bool {
    // Old Windows programs end a file with Ctrl-Z.
    row.iter().all(|cell| trim(cell.as_ref()).trim_matches(['\u{1a}', '\0']).is_empty())
}

/// The commonest length of a row; of equally common ones, that of the earliest row with several cells.
pub(super) fn usual_width(rows: &[Vec<String>]) -> usize {
    let frequency =
        |width: &usize| (rows.iter().filter(|row| row.len() == *width).count(), *width > 1);
    rows.iter().rev().map(Vec::len).max_by_key(frequency).unwrap_or(0)
}

pub(super) struct Layout {
    /// Filled rows above the header.
    title_rows: usize,
    /// R's `write.table` gives the column of row names no cell in the header.
    header_lacks_row_names: bool,
}

impl Layout {
    pub fn of(sample: &[Vec<String>]) -> Self {
        let filled = |row: &Vec<String>| row.iter().filter(|cell| !trim(cell).is_empty()).count();
        let (width, fullest) = (usual_width(sample), sample.iter().map(filled).max().unwrap_or(0));
        let is_title = |row: &&Vec<String>| {
            let heads_row_names = fullest == 2 && trim(&row[0]).is_empty();
            let sparse = (2 * filled(row) < fullest.min(width)
                || (filled(row) == 1 && fullest > 1))
                && !heads_row_names;
            sparse || (row[0].starts_with('#') && row.len() != width) || row[0].starts_with("sep=")
        };
        let title_rows =
            sample.iter().take_while(is_title).count().min(sample.len().saturating_sub(1));
        let (header, body) = sample[title_rows..]
            .split_first()
            .map_or((0, &[][..]), |(header, body)| (header.len(), body));
        let mut names = Vec::from_iter(body.iter().map(|row| &row[0]));
        names.sort_unstable();
        names.dedup();
        let header_lacks_row_names = body.len() > 1
            && names.len() == body.len()
            && body.iter().all(|row| row.len() == header + 1)
            && body.iter().any(|row| !trim(&row[header]).is_empty())
            && names
                .iter()
                .all(|name| !matches!(cell::parse(trim(name)), cell::Cell::Number(_, Some(_))));
        Self { title_rows, header_lacks_row_names }
    }
}

pub(super) struct Builder<'a> {
    source: &'a str,
    line_noun: &'static str,
    layout: Layout,
    options: &'a ReadOptions,
    columns: Vec<Column>,
    lines: Vec<u32>,
    titles: Vec<String>,
    blank_rows: usize,
}

impl<'a> Builder<'a> {
    pub fn new(
        source: &'a str,
        line_noun: &'static str,
        layout: Layout,
        options: &'a ReadOptions,
    ) -> Self {
        Self {
            source,
            line_noun,
            layout,
            options,
            columns: Vec::new(),
            lines: Vec::new(),
            titles: Vec::new(),
            blank_rows: 0,
        }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn count_blank_rows(&mut self, count: usize) {
        self.blank_rows += count;
    }

    pub fn push(&mut self, line: usize, cells: &[&str]) -> Result<()> {
        let width = self.width();
        let refuse = |problem: String| {
            Error::at(format!("{}, {} {line}", self.source, self.line_noun), problem)
        };
        if is_blank(cells) {
            self.blank_rows += 1;
        } else if self.titles.len() < self.layout.title_rows {
            self.titles.push(trim(&cells.join(" ")).into());
        } else if width == 0 {
            check_shape(0, cells.len()).map_err(refuse)?;
            let names = self.layout.header_lacks_row_names.then_some(&"").into_iter().chain(cells);
            self.columns = names
                .map(|name| Column::empty(trim(name).into(), self.options.is_verbatim(name)))
                .collect();
        } else {
            // Only unnamed columns may be left off the end, and only empty cells added.
            let short = self.columns.iter().skip(cells.len()).any(|column| !column.name.is_empty());
            if short || !is_blank(&cells[width.min(cells.len())..]) {
                return Err(refuse(format!(
                    "a ragged row: it has {} where the header has {width}; \
                     add or remove cells, or quote any that hold the delimiter",
                    counted(cells.len(), "cell")
                )));
            }
            check_shape(self.lines.len() + 1, width).map_err(refuse)?;
            for (index, column) in self.columns.iter_mut().enumerate() {
                column.push(cells.get(index).unwrap_or(&""));
            }
            self.lines.push(line as u32);
        }
        Ok(())
    }

    /// `settle` gets a last look at the named columns.
    pub fn finish(self, settle: impl FnOnce(&mut [Column])) -> Result<Table> {
        let Self { source, mut columns, titles, blank_rows, .. } = self;
        let mut notes = Vec::new();
        if let Some(title) = titles.first() {
            notes.push(format!(
                "skipped {} above the header, from {}",
                counted(titles.len(), "row"),
                quoted(title)
            ));
        }
        if blank_rows > 0 {
            notes.push(format!("skipped {}", counted(blank_rows, "blank row")));
        }
        let first_filled = columns.iter().position(Column::is_filled);
        for (index, column) in columns.iter_mut().enumerate() {
            // pandas and readr invent these names when they read and save a column of row names.
            let unnamed = ["", "Unnamed: 0", "...1"].contains(&column.name());
            if unnamed && Some(index) == first_filled && !column.is_verbatim() {
                column.name.clear();
                notes.push("dropped the unnamed first column as row names".into());
            } else if column.name.is_empty() && column.is_filled() {
                return Err(Error::at(
                    source,
                    format!("column {} has values but no header; name it or remove it", index + 1),
                ));
            }
        }
        columns.retain(|column| !column.name.is_empty());
        settle(&mut columns);
        let mut table = Table::new(source, columns)?;
        (table.lines, table.line_noun, table.notes) = (self.lines, self.line_noun, notes);
        Ok(table)
    }
}
