use std::cmp::Ordering;
use std::collections::HashSet;

use crate::error::{counted, listed, quoted};
use crate::limits::MAX_CATEGORIES;
use crate::{Column, Error, Result, Table, cell};

/// The columns of a table that serve as features, each known to be numeric or categorical.
#[derive(Debug)]
pub struct Features<'t> {
    pub(crate) table: &'t Table,
    pub(crate) columns: Vec<(&'t Column, Kind)>,
    notes: Vec<String>,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Numeric,
    /// With each row's [`Column::ranks`].
    Categorical(Vec<usize>),
}

impl<'t> Features<'t> {
    /// Takes every column but the `excluded` ones, empty ones, and text that looks like an id.
    ///
    /// A column is numeric if at least half of its filled cells are numbers, and then any word in
    /// it is an error. Those named in `categorical` are categories whatever they hold.
    pub fn select(table: &'t Table, excluded: &[&str], categorical: &[&str]) -> Result<Self> {
        let resolve = |names: &[&str]| -> Result<HashSet<&str>> {
            names.iter().map(|name| Ok(table.column(name)?.name())).collect()
        };
        let (excluded, categorical) = (resolve(excluded)?, resolve(categorical)?);
        let (mut columns, mut notes, mut empty, mut ids) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for column in table.columns().iter().filter(|column| !excluded.contains(column.name())) {
            let forced = categorical.contains(column.name());
            let (numbers, words) = census(column);
            if numbers == 0 && column.words.is_empty() {
                empty.push(column.name());
            } else if numbers > 0 && numbers >= words && !forced {
                if is_numbered_id(column.name(), table.numbers(column)?) {
                    notes.push(format!("column {} looks like an id but is used as a number; name it as the id, or drop it", quoted(column.name())));
                }
                columns.push((column, Kind::Numeric));
            } else {
                let ranks = column.ranks();
                let distinct = ranks.iter().copied().max().unwrap_or(0);
                if !forced && looks_like_id(distinct, numbers + words) {
                    ids.push(column.name());
                } else if distinct > MAX_CATEGORIES {
                    let name = quoted(column.name());
                    return Err(table.error(format!("column {name} has {distinct} categories, past the limit of {MAX_CATEGORIES}; merge them or drop it")));
                } else {
                    columns.push((column, Kind::Categorical(ranks)));
                }
            }
        }
        for (names, kind, why) in [
            (empty, "empty column", ""),
            (ids, "text column", " with so many values as to look like an id"),
        ] {
            if !names.is_empty() {
                notes.push(format!(
                    "dropped {}{why}: {}",
                    counted(names.len(), kind),
                    listed(names.iter())
                ));
            }
        }
        if columns.is_empty() {
            notes.insert(0, "no column is left to use as a feature".into());
            return Err(table.error(notes.join("; ")));
        }
        // By name, so that the order of the table's columns changes nothing.
        columns.sort_by_cached_key(|(column, _)| (cell::fold_name(column.name()), column.name()));
        Ok(Self { table, columns, notes })
    }

    /// Which columns were dropped or look suspect, one sentence each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn all_constant(&self) -> Error {
        self.table.error(
            "every feature is constant in the training rows, so there is nothing to learn from",
        )
    }

    /// Orders two rows by their features. Sorting by it makes results independent of row order.
    pub fn compare_rows(&self, left: usize, right: usize) -> Ordering {
        let mut orders = self.columns.iter().map(|(column, kind)| match kind {
            Kind::Numeric => (column.numbers[left] + 0.0).total_cmp(&(column.numbers[right] + 0.0)),
            Kind::Categorical(ranks) => ranks[left].cmp(&ranks[right]),
        });
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

/// How many cells are meant as numbers, and how many are real words.
fn census(column: &Column) -> (usize, usize) {
    let meanings = column
        .words
        .iter()
        .map(|word| (cell::is_dressed_number(word), !cell::is_missing_among_numbers(word)));
    let meanings = Vec::from_iter(meanings);
    (0..column.numbers.len()).fold((0, 0), |(numbers, words), row| match column.word_index(row) {
        Some(word) if meanings[word].0 => (numbers + 1, words),
        Some(word) => (numbers, words + usize::from(meanings[word].1)),
        None => (numbers + usize::from(column.number(row).is_some()), words),
    })
}

/// Every value differs, or there are many values with under five rows each.
fn looks_like_id(distinct: usize, filled: usize) -> bool {
    (distinct == filled && filled >= 8) || (distinct > 20 && 5 * distinct > filled)
}

fn is_numbered_id(name: &str, values: &[f64]) -> bool {
    let name = cell::fold_name(name);
    let last_word = name.rsplit(['_', '-']).next().unwrap_or_default();
    matches!(last_word, "id" | "rid") && values.iter().all(|value| value.fract() == 0.0)
}
