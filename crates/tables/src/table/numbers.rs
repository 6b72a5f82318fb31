//! A column's numbers, held in full or by those that are not 0.

use std::ops::Index;
use std::sync::{Arc, OnceLock};

/// NaN stands for a word or a missing cell.
#[derive(Debug, Clone)]
pub(crate) enum Numbers {
    Dense(Vec<f64>),
    /// Dense, and part of a table, whose copies then cost little.
    Shared(Arc<Vec<f64>>),
    Sparse(Box<Sparse>),
}

#[derive(Debug, Clone)]
pub(crate) struct Sparse {
    length: usize,
    /// Rising.
    rows: Vec<u32>,
    values: Vec<f64>,
    /// Made only if a caller asks for a slice.
    dense: OnceLock<Vec<f64>>,
}

impl Default for Numbers {
    fn default() -> Self {
        Self::Dense(Vec::new())
    }
}

impl Numbers {
    pub fn sparse(length: usize, rows: Vec<u32>, values: Vec<f64>) -> Self {
        Self::Sparse(Box::new(Sparse { length, rows, values, dense: OnceLock::new() }))
    }

    pub fn share(&mut self) {
        if let Self::Dense(values) = self {
            *self = Self::Shared(std::mem::take(values).into());
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Sparse(sparse) => sparse.length,
            _ => self.held().len(),
        }
    }

    #[inline]
    fn held(&self) -> &[f64] {
        match self {
            Self::Dense(values) => values,
            Self::Shared(values) => values,
            Self::Sparse(sparse) => &sparse.values,
        }
    }

    pub fn is_sparse(&self) -> bool {
        matches!(self, Self::Sparse(_))
    }

    #[inline]
    fn dense(&mut self) -> &mut Vec<f64> {
        match self {
            Self::Dense(values) => values,
            Self::Shared(values) => Arc::make_mut(values),
            Self::Sparse(_) => unreachable!("a sparse column is made whole"),
        }
    }

    #[inline]
    pub fn push(&mut self, value: f64) {
        self.dense().push(value);
    }

    pub fn extend(&mut self, values: &[f64]) {
        self.dense().extend_from_slice(values);
    }

    pub fn set(&mut self, row: usize, value: f64) {
        self.dense()[row] = value;
    }

    /// The values that are held, to be changed in place.
    pub fn stored_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Sparse(sparse) => {
                sparse.dense.take();
                &mut sparse.values
            }
            _ => self.dense(),
        }
    }

    /// The cells that are held, with their rows. All others are 0.
    pub fn stored(&self) -> impl ExactSizeIterator<Item = (usize, f64)> {
        let rows = if let Self::Sparse(sparse) = self { &sparse.rows[..] } else { &[] };
        self.held()
            .iter()
            .enumerate()
            .map(|(k, &value)| (rows.get(k).map_or(k, |&row| row as usize), value))
    }

    /// Looks at every held value, in a loop that vectorises.
    pub fn any_stored(&self, test: impl Fn(f64) -> bool) -> bool {
        self.held().iter().fold(false, |found, &value| found | test(value))
    }

    pub fn to_vec(&self) -> Vec<f64> {
        let mut dense = vec![0.0; self.len()];
        self.stored().for_each(|(row, value)| dense[row] = value);
        dense
    }

    pub fn as_slice(&self) -> &[f64] {
        match self {
            Self::Sparse(sparse) => sparse.dense.get_or_init(|| self.to_vec()),
            _ => self.held(),
        }
    }
}

impl Index<usize> for Numbers {
    type Output = f64;

    #[inline]
    fn index(&self, row: usize) -> &f64 {
        match self {
            Self::Dense(values) => &values[row],
            Self::Shared(values) => &values[row],
            Self::Sparse(sparse) => {
                assert!(row < sparse.length, "there is no row {row}");
                sparse.rows.binary_search(&(row as u32)).map_or(&0.0, |place| &sparse.values[place])
            }
        }
    }
}

/// The stored cells of some sparse columns, row by row.
#[derive(Debug, Default)]
pub(crate) struct ByRow {
    /// Empty if there is no such column.
    starts: Vec<usize>,
    /// Each column's key, which rises within a row, and the value.
    entries: Vec<(u32, f64)>,
}

impl ByRow {
    /// From the columns, by rising key. Those that are dense are passed over.
    pub fn new<'a>(columns: impl Iterator<Item = (usize, &'a Numbers)> + Clone) -> Self {
        let columns = columns.filter(|column| column.1.is_sparse());
        let Some(rows) = columns.clone().next().map(|first| first.1.len()) else {
            return Self::default();
        };
        let mut starts = vec![0; rows + 1];
        columns
            .clone()
            .flat_map(|column| column.1.stored())
            .for_each(|(row, _)| starts[row + 1] += 1);
        (0..rows).for_each(|row| starts[row + 1] += starts[row]);
        let mut entries = vec![(0, 0.0); starts[rows]];
        let mut next = starts.clone();
        for (key, numbers) in columns {
            for (row, value) in numbers.stored() {
                entries[next[row]] = (key as u32, value);
                next[row] += 1;
            }
        }
        Self { starts, entries }
    }

    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        if self.starts.is_empty() {
            &[]
        } else {
            &self.entries[self.starts[row]..self.starts[row + 1]]
        }
    }
}
