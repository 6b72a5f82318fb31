use std::cmp::Ordering;
use std::collections::HashSet;

use crate::error::{counted, listed, quoted};
use crate::limits::{self, MAX_CATEGORIES};
use crate::numbers::{ByRow, Numbers};
use crate::{Column, Error, Result, Table, cell};

/// The columns of a table that serve as features, each known to be numeric or categorical.
#[derive(Debug)]
pub struct Features<'t> {
    pub(crate) table: &'t Table,
    pub(crate) columns: Vec<(&'t Column, Kind)>,
    /// The places in `columns` of all but the sparse numeric ones, which `by_row` lists by place.
    whole: Vec<usize>,
    pub(crate) by_row: ByRow,
    notes: Vec<String>,
}

#[derive(Debug, Clone)]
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
                if is_numbered_id(column.name(), table.checked_numbers(column, |_| false)?) {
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
        Ok(Self::of(table, columns, notes))
    }

    fn of(table: &'t Table, columns: Vec<(&'t Column, Kind)>, notes: Vec<String>) -> Self {
        let is_listed = |place: &usize| matches!(&columns[*place], (column, Kind::Numeric) if column.numbers.is_sparse());
        let (listed, whole): (Vec<_>, Vec<_>) = (0..columns.len()).partition(is_listed);
        let by_row = ByRow::new(listed.iter().map(|&place| (place, &columns[place].0.numbers)));
        Self { table, columns, whole, by_row, notes }
    }

    /// Each column's header, and whether it holds categories.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&'t str, bool)> {
        self.columns
            .iter()
            .map(|(column, kind)| (column.name(), matches!(kind, Kind::Categorical(_))))
    }

    /// Those of its columns that have one of these headers, of which there must be one or more.
    pub fn only(&self, names: &[&str]) -> Result<Self> {
        let names: HashSet<&str> = names.iter().copied().collect();
        let kept = Vec::from_iter(
            self.columns.iter().filter(|column| names.contains(column.0.name())).cloned(),
        );
        if kept.is_empty() {
            return Err(self.table.error("no column is left to use as a feature"));
        }
        Ok(Self::of(self.table, kept, Vec::new()))
    }

    /// About how many features a row has that are not 0, and how many there are in all.
    pub(crate) fn density(&self) -> (f64, usize) {
        let sizes = self.columns.iter().map(|(column, kind)| match kind {
            Kind::Numeric => (column.numbers.stored().len(), 1),
            Kind::Categorical(ranks) => (ranks.len(), ranks.iter().copied().max().unwrap_or(1)),
        });
        let (entries, features) = sizes.fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1));
        (entries as f64 / self.table.row_count() as f64, features)
    }

    /// Whether its features would be many and mostly 0, as from a sparse file or many categories.
    pub fn are_sparse(&self) -> bool {
        let (entries, features) = self.density();
        limits::is_sparse(entries, features)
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
        let mut orders =
            self.whole.iter().map(|&place| &self.columns[place]).map(|(column, kind)| match kind {
                Kind::Numeric => {
                    (column.numbers[left] + 0.0).total_cmp(&(column.numbers[right] + 0.0))
                }
                Kind::Categorical(ranks) => ranks[left].cmp(&ranks[right]),
            });
        orders
            .find(|order| order.is_ne())
            .unwrap_or_else(|| compare_entries(self.by_row.row(left), self.by_row.row(right)))
    }
}

/// Orders two sparse rows as their dense forms would be ordered.
fn compare_entries<'a>(mut left: &'a [(u32, f64)], mut right: &'a [(u32, f64)]) -> Ordering {
    while let Some(key) = left.first().into_iter().chain(right.first()).map(|entry| entry.0).min() {
        let [first, second] = [&mut left, &mut right].map(|entries| match entries.first() {
            Some(entry) if entry.0 == key => {
                entries.split_off_first().map_or(0.0, |entry| entry.1 + 0.0)
            }
            _ => 0.0,
        });
        if first.total_cmp(&second).is_ne() {
            return first.total_cmp(&second);
        }
    }
    Ordering::Equal
}

/// How many cells are meant as numbers, and how many are real words.
fn census(column: &Column) -> (usize, usize) {
    if column.words.is_empty() {
        return (
            column.numbers.len() - column.numbers.stored().filter(|cell| cell.1.is_nan()).count(),
            0,
        );
    }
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

fn is_numbered_id(name: &str, values: &Numbers) -> bool {
    let name = cell::fold_name(name);
    let last_word = name.rsplit(['_', '-']).next().unwrap_or_default();
    matches!(last_word, "id" | "rid") && values.stored().all(|cell| cell.1.fract() == 0.0)
}
