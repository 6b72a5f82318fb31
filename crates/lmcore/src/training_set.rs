use std::borrow::Cow;

use crate::sample::Storage;
use crate::sparse::Factored;
use crate::{Error, Result, Sample, SparseRows, simd};

/// A table with fewer values stays in the cache from one pass to the next.
const CACHED_VALUES: usize = 1 << 19;
/// A pass over a larger one asks for its values this many places ahead.
const LOOKAHEAD: usize = 4_096;

/// A sample as the solvers want it: row-major, both classes, positive weights that sum to 1.
#[derive(Clone)]
pub(crate) struct TrainingSet<'a> {
    /// Empty while the features are `factored`.
    pub features: Cow<'a, [f64]>,
    factored: Option<Cow<'a, Factored>>,
    pub columns: usize,
    pub labels: Vec<bool>,
    pub weights: Vec<f64>,
}

impl<'a> TrainingSet<'a> {
    pub fn new(sample: &'a Sample<'_>) -> Result<Self> {
        let count = sample.labels().len();
        let kept = Vec::from_iter((0..count).filter(|&row| sample.weights()[row] > 0.0));
        let labels = Vec::from_iter(kept.iter().map(|&row| sample.labels()[row]));
        if !(labels.contains(&true) && labels.contains(&false)) {
            return Err(Error::OneClass);
        }
        let total: f64 = sample.weights().iter().sum();
        let weights = kept.iter().map(|&row| sample.weights()[row] / total).collect();
        let columns = sample.feature_count();
        let mut set =
            Self { features: Cow::Borrowed(&[]), factored: None, columns, labels, weights };
        match &sample.features {
            Storage::Dense(features) => match features.as_slice() {
                Some(all) if kept.len() == count => set.features = Cow::Borrowed(all),
                _ => {
                    let mut copy = Vec::with_capacity(kept.len() * columns);
                    kept.iter().for_each(|&row| copy.extend(features.row(row)));
                    set.features = Cow::Owned(copy);
                }
            },
            Storage::Factored(all, _) if kept.len() == count => {
                set.factored = Some(Cow::Borrowed(all));
            }
            Storage::Factored(all, _) => set.factored = Some(Cow::Owned(all.select(&kept))),
        }
        Ok(set)
    }

    pub fn is_dense(&self) -> bool {
        self.factored.is_none()
    }

    /// The features, if they are sparse as they stand.
    pub fn sparse_rows(&self) -> Option<&SparseRows> {
        self.factored.as_ref()?.plain()
    }

    pub fn is_sparse(&self) -> bool {
        self.sparse_rows().is_some()
    }

    /// A copy with these columns, which must rise.
    pub fn select_columns(&self, columns: &[usize]) -> Self {
        if columns.len() == self.columns {
            return self.clone();
        }
        let mut features = Vec::with_capacity(self.features.len() / self.columns * columns.len());
        for row in self.features.chunks(self.columns) {
            features.extend(columns.iter().map(|&column| row[column]));
        }
        Self {
            features: Cow::Owned(features),
            factored: self.factored.as_ref().map(|all| Cow::Owned(all.select_columns(columns))),
            columns: columns.len(),
            labels: self.labels.clone(),
            weights: self.weights.clone(),
        }
    }

    /// One in so many of each class's rows of a dense set. Each class keeps its whole weight.
    pub fn thinned(&self, thinning: usize) -> Self {
        let mut thinned = Self {
            features: Cow::Owned(Vec::new()),
            factored: None,
            columns: self.columns,
            labels: Vec::new(),
            weights: Vec::new(),
        };
        // For each class, its rows so far and the place of the last that was kept.
        let mut classes = [(0, 0); 2];
        for (row, (&label, weight)) in self.labels.iter().zip(&self.weights).enumerate() {
            let (seen, kept) = &mut classes[usize::from(label)];
            if *seen % thinning == 0 {
                *kept = thinned.rows();
                thinned.features.to_mut().extend_from_slice(self.row(row));
                thinned.labels.push(label);
                thinned.weights.push(0.0);
            }
            thinned.weights[*kept] += weight;
            *seen += 1;
        }
        thinned
    }

    /// For each column, Σ factor × x and Σ factor × x² over some rows.
    pub fn sums_and_squares(
        &self,
        rows: impl Iterator<Item = (usize, f64)>,
    ) -> (Vec<f64>, Vec<f64>) {
        let (mut sums, mut squares) = (vec![0.0; self.columns], vec![0.0; self.columns]);
        let mut whole = vec![0.0; self.columns];
        for (row, factor) in rows {
            let add = |(column, value): (usize, f64)| {
                sums[column] += factor * value;
                squares[column] += factor * value * value;
            };
            match self.sparse_rows() {
                Some(sparse) => sparse.row(row).for_each(add),
                None => {
                    self.copy_row(row, &mut whole);
                    whole.iter().copied().enumerate().for_each(add);
                }
            }
        }
        (sums, squares)
    }

    /// From each row of a dense set.
    pub fn subtract(&mut self, centre: &[f64]) {
        for row in self.features.to_mut().chunks_mut(self.columns) {
            row.iter_mut().zip(centre).for_each(|(value, mean)| *value -= mean);
        }
    }

    pub fn make_dense(&mut self) {
        if let Some(factored) = self.factored.take() {
            self.features = Cow::Owned(factored.to_dense());
        }
    }

    pub fn rows(&self) -> usize {
        self.labels.len()
    }

    /// Of a dense set only.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.features[row * self.columns..][..self.columns]
    }

    /// Writes one row in full.
    pub fn copy_row(&self, row: usize, features: &mut [f64]) {
        match &self.factored {
            None => features.copy_from_slice(self.row(row)),
            Some(factored) => factored.expand(row, features),
        }
    }

    /// Sets each output to its row's product with `vector`, plus `offset`.
    pub fn dots<'b>(
        &self,
        vector: &[f64],
        offset: f64,
        rows: impl Iterator<Item = (usize, &'b mut f64)>,
    ) {
        match &self.factored {
            None => simd::dots(vector, offset, rows.map(|(row, output)| (self.row(row), output))),
            Some(factored) => factored.dots(vector, offset, rows),
        }
    }

    /// The same as [`Self::dots`], for the rows from `first` on in a pass over the table.
    pub fn dots_from(&self, first: usize, vector: &[f64], offset: f64, outputs: &mut [f64]) {
        let Some(rest) = self.features.get(first * self.columns..).filter(|_| self.is_dense())
        else {
            return self.dots(vector, offset, (first..).zip(outputs));
        };
        let rows = rest.chunks_exact(self.columns);
        if self.features.len() < CACHED_VALUES {
            return simd::dots(vector, offset, rows.zip(outputs));
        }
        let mut coming = rest.get(LOOKAHEAD..).unwrap_or_default().chunks_exact(self.columns);
        let rows = outputs.iter_mut().zip(rows).map(|(output, row)| {
            simd::prefetch(coming.next().unwrap_or_default());
            (row, output)
        });
        simd::dots(vector, offset, rows);
    }

    /// The same for scattered rows, which the processor foresees less well.
    pub fn dots_at(&self, rows: &[usize], vector: &[f64], offset: f64, outputs: &mut [f64]) {
        if !self.is_dense() || rows.len() * self.columns < CACHED_VALUES / 4 {
            return self.dots(vector, offset, rows.iter().copied().zip(outputs));
        }
        let mut coming = rows.iter().skip(LOOKAHEAD / 4 / self.columns);
        let rows = outputs.iter_mut().zip(rows).map(|(output, &row)| {
            coming.next().inspect(|&&row| simd::prefetch(self.row(row)));
            (self.row(row), output)
        });
        simd::dots(vector, offset, rows);
    }

    /// The same as [`Self::add_rows`], for scattered rows.
    pub fn add_rows_at(&self, sum: &mut [f64], rows: &[(usize, f64)]) {
        if !self.is_dense()
            || self.features.len() < CACHED_VALUES
            || rows.len() * self.columns < LOOKAHEAD
        {
            return self.add_rows(sum, rows.iter().copied());
        }
        let mut coming = rows.iter().skip(LOOKAHEAD / 4 / self.columns);
        let rows = rows.iter().map(|&(row, factor)| {
            coming.next().inspect(|next| simd::prefetch(self.row(next.0)));
            (self.row(row), factor)
        });
        simd::add_rows(sum, rows);
    }

    /// Adds each row, times its factor, to `sum`.
    pub fn add_rows(&self, sum: &mut [f64], rows: impl Iterator<Item = (usize, f64)>) {
        match &self.factored {
            None => simd::add_rows(sum, rows.map(|(row, factor)| (self.row(row), factor))),
            Some(factored) => factored.add_rows(sum, rows),
        }
    }
}
