use std::borrow::Cow;
use std::collections::HashMap;

use crate::cell::{self, Cell, Mark};
use crate::decimals;
use crate::numbers::Numbers;

/// One named column, whose cells are numbers, words or missing.
#[derive(Debug, Clone, Default)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) numbers: Numbers,
    /// For each row up to the last word, 0 or one more than the word's index. Usually empty.
    codes: Vec<u32>,
    pub(crate) words: Vec<String>,
    code_of_word: HashMap<String, u32>,
    verbatim: bool,
    /// The decimal points and the decimal commas seen.
    pub(crate) marks: [Option<Sighting>; 2],
    /// A row whose number cannot be trusted, and why. It matters only if the numbers are used.
    pub(crate) fault: Option<(usize, String)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Sighting {
    pub row: usize,
    pub text: String,
    /// Some cell had the mark where it cannot separate thousands.
    pub certain: bool,
}

impl Column {
    /// A column of numbers, with NaN for missing.
    pub fn from_numbers(name: impl Into<String>, numbers: Vec<f64>) -> Self {
        Self::holding(name.into(), Numbers::Dense(numbers))
    }

    pub(crate) fn holding(name: String, numbers: Numbers) -> Self {
        Self { name, numbers, ..Self::default() }
    }

    /// A column whose cells are kept as written, never read as numbers.
    pub fn from_texts<T: AsRef<str>>(
        name: impl Into<String>,
        texts: impl IntoIterator<Item = T>,
    ) -> Self {
        let mut column = Self::empty(name.into(), true);
        texts.into_iter().for_each(|text| column.push(text.as_ref()));
        column
    }

    /// A column whose cells are read as a file's are: `1.5` is a number, and `NA` is missing.
    pub fn from_cells<T: AsRef<str>>(
        name: impl Into<String>,
        cells: impl IntoIterator<Item = T>,
    ) -> Self {
        let mut column = Self::empty(name.into(), false);
        cells.into_iter().for_each(|cell| column.push(cell.as_ref()));
        decimals::settle(std::slice::from_mut(&mut column), false);
        column
    }

    pub(crate) fn empty(name: String, verbatim: bool) -> Self {
        Self { name, verbatim, ..Self::default() }
    }

    pub(crate) fn push(&mut self, text: &str) {
        let (text, row) = (cell::trim(text), self.numbers.len());
        let cell = if self.verbatim && !text.is_empty() { Cell::Word } else { cell::parse(text) };
        self.numbers.push(if let Cell::Number(value, _) = cell { value } else { f64::NAN });
        match cell {
            Cell::Number(_, Some(Mark { comma, doubtful })) => {
                let first = || Sighting { row, text: text.into(), certain: false };
                self.marks[usize::from(comma)].get_or_insert_with(first).certain |= !doubtful;
            }
            Cell::Word => {
                let code = self.code_of_word.get(text).copied().unwrap_or_else(|| {
                    self.words.push(text.into());
                    self.code_of_word.insert(text.into(), self.words.len() as u32);
                    self.words.len() as u32
                });
                self.codes.resize(row, 0);
                self.codes.push(code);
            }
            _ => {}
        }
    }

    pub(crate) fn is_verbatim(&self) -> bool {
        self.verbatim
    }

    /// Whether it holds a word or a number.
    pub(crate) fn is_filled(&self) -> bool {
        !self.words.is_empty() || self.numbers.stored().any(|cell| !cell.1.is_nan())
    }

    /// The header.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The index of a cell's word, if it holds one.
    pub(crate) fn word_index(&self, row: usize) -> Option<usize> {
        (*self.codes.get(row)? as usize).checked_sub(1)
    }

    /// The cell, if it is a number.
    pub fn number(&self, row: usize) -> Option<f64> {
        Some(self.numbers[row]).filter(|value| !value.is_nan())
    }

    /// The cell as text, unless it is missing. A number comes in its shortest spelling.
    pub fn text(&self, row: usize) -> Option<Cow<'_, str>> {
        match self.word_index(row) {
            Some(index) => Some(Cow::Borrowed(&self.words[index])),
            None => self.number(row).map(|value| Cow::Owned(cell::number_text(value))),
        }
    }

    /// The cell in the form in which categories are compared; empty if missing.
    pub(crate) fn key(&self, row: usize) -> String {
        self.text(row).map_or_else(String::new, |text| cell::fold(&text))
    }

    /// A number per row that equal cells share, rising with the cell's text whatever the row order.
    ///
    /// Missing cells get 0.
    pub fn ranks(&self) -> Vec<usize> {
        let keys = Vec::from_iter((0..self.numbers.len()).map(|row| self.key(row)));
        let mut distinct = Vec::from_iter(keys.iter().map(String::as_str).chain([""]));
        distinct.sort_unstable();
        distinct.dedup();
        keys.iter().map(|key| distinct.partition_point(|other| *other < key.as_str())).collect()
    }
}
