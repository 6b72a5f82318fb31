use std::collections::HashMap;

use crate::error::{counted, listed, quoted};
use crate::numbers::Numbers;
use crate::{Column, Error, Result, cell};

/// Named columns of equal length, which remember where in the file each row stood.
#[derive(Debug, Clone)]
pub struct Table {
    source: String,
    columns: Vec<Column>,
    by_folded_name: HashMap<String, Vec<usize>>,
    /// Each row's line or sheet row. Empty where rows are simply counted from 1.
    pub(crate) lines: Vec<u32>,
    pub(crate) line_noun: &'static str,
    pub(crate) notes: Vec<String>,
    /// A LIBSVM file, where a column that never appears is all zeros.
    pub(crate) sparse: bool,
}

impl Table {
    /// A table made in memory. `source` names it in messages.
    pub fn new(source: impl Into<String>, columns: Vec<Column>) -> Result<Self> {
        let source = source.into();
        let rows = columns.first().map_or(0, |column| column.numbers.len());
        if rows == 0 {
            return Err(Error::at(
                source,
                "there are no rows of data; it needs a header and at least one row",
            ));
        }
        let mut by_folded_name = HashMap::<_, Vec<usize>>::new();
        for (index, column) in columns.iter().enumerate() {
            let name = quoted(&column.name);
            if column.numbers.len() != rows {
                return Err(Error::at(
                    source,
                    format!("column {name} does not have {rows} rows like the first"),
                ));
            }
            let namesakes = by_folded_name.entry(cell::fold_name(&column.name)).or_default();
            if namesakes.iter().any(|&other| columns[other].name == column.name) {
                return Err(Error::at(
                    source,
                    format!("duplicate header: two columns are named {name}; rename one"),
                ));
            }
            namesakes.push(index);
        }
        Ok(Self {
            source,
            columns,
            by_folded_name,
            lines: Vec::new(),
            line_noun: "row",
            notes: Vec::new(),
            sparse: false,
        })
    }

    /// The file's path, or the name given to [`Table::new`].
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The number of rows, at least 1.
    pub fn row_count(&self) -> usize {
        self.columns[0].numbers.len()
    }

    /// The columns, in the file's order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Whether it came from a LIBSVM file, where a numbered column that never appears is all zeros.
    pub fn is_sparse(&self) -> bool {
        self.sparse
    }

    /// What reading skipped or assumed, one sentence each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The column of this name. Letter case, and space against `_` or `.`, count only between
    /// columns that differ in nothing else.
    pub fn find(&self, name: &str) -> Option<&Column> {
        match &self.by_folded_name.get(&cell::fold_name(name))?[..] {
            [only] => Some(&self.columns[*only]),
            several => several.iter().map(|&k| &self.columns[k]).find(|column| column.name == name),
        }
    }

    /// As [`Table::find`], with an error that lists the columns there are.
    pub fn column(&self, name: &str) -> Result<&Column> {
        self.find(name).ok_or_else(|| {
            let names = listed(self.columns.iter().map(Column::name));
            self.error(format!("there is no column {}; the columns are {names}", quoted(name)))
        })
    }

    /// Refuses a table that lacks some of a model's columns, naming them all.
    pub(crate) fn require_columns<'a>(&self, names: impl Iterator<Item = &'a str>) -> Result<()> {
        let is_implied = |name: &str| self.sparse && name.parse::<usize>().is_ok();
        let absent =
            Vec::from_iter(names.filter(|name| self.find(name).is_none() && !is_implied(name)));
        if absent.is_empty() {
            return Ok(());
        }
        let count = counted(absent.len(), "column");
        let names = listed(absent.iter());
        Err(self
            .error(format!("it lacks {count} that the model needs: {names}; add or rename them")))
    }

    /// A column's values, with NaN for missing. A word or an infinity among them is an error.
    pub fn numbers<'t>(&self, column: &'t Column) -> Result<&'t [f64]> {
        Ok(self.checked_numbers(column, |_| false)?.as_slice())
    }

    /// The same, but a value such as `<8` or `>1700` is taken at its limit. Also gives their count.
    pub fn censored_numbers(&self, column: &Column) -> Result<(Vec<f64>, usize)> {
        let mut numbers =
            self.checked_numbers(column, |word| cell::censoring_limit(word).is_some())?.to_vec();
        let mut count = 0;
        for (row, number) in numbers.iter_mut().enumerate() {
            if let Some(limit) =
                column.word_index(row).and_then(|word| cell::censoring_limit(&column.words[word]))
            {
                (*number, count) = (limit, count + 1);
            }
        }
        Ok((numbers, count))
    }

    pub(crate) fn checked_numbers<'t>(
        &self,
        column: &'t Column,
        allowed: fn(&str) -> bool,
    ) -> Result<&'t Numbers> {
        // Words are listed in order of first appearance.
        if let Some(word) = column
            .words
            .iter()
            .position(|word| !allowed(word) && !cell::is_missing_among_numbers(word))
        {
            let row = (0..self.row_count())
                .find(|&row| column.word_index(row) == Some(word))
                .unwrap_or(0);
            let problem = format!(
                "{} is not a plain number, in a column of numbers; correct or blank the cell, \
                 or, when fitting, drop the column or declare it categorical",
                quoted(&column.words[word])
            );
            return Err(self.error_at(row, column, problem));
        }
        if let Some((row, _)) = column.numbers.stored().find(|cell| cell.1.abs() > 1e100) {
            let problem = format!(
                "{:e} is infinite or beyond ±1e100; correct or blank the cell",
                column.numbers[row]
            );
            return Err(self.error_at(row, column, problem));
        }
        match &column.fault {
            Some((row, problem)) => Err(self.error_at(*row, column, problem)),
            None => Ok(&column.numbers),
        }
    }

    /// An error about the table as a whole.
    pub fn error(&self, problem: impl Into<String>) -> Error {
        Error::at(&self.source, problem)
    }

    /// An error about one cell, placed as the user would find it in the file.
    pub fn error_at(&self, row: usize, column: &Column, problem: impl Into<String>) -> Error {
        let place = match self.lines.get(row) {
            Some(line) => format!("{} {line} (data row {})", self.line_noun, row + 1),
            None => format!("row {}", row + 1),
        };
        Error::at(format!("{}, {place}, column {}", self.source, quoted(&column.name)), problem)
    }
}
