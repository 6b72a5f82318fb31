use std::collections::HashMap;
use std::sync::OnceLock;

use ndarray::Array2;

use crate::error::{counted, quoted};
use crate::numbers::{ByRow, Numbers};
use crate::preparation::{Encoding, Scaling};
use crate::{Column, Preparation, Result, Table, cell};

/// A [`Preparation`] matched to one table.
#[derive(Debug)]
pub struct Encoder<'a> {
    sources: Vec<Source<'a>>,
    feature_count: usize,
    sparse: OnceLock<SparsePlan>,
}

#[derive(Debug)]
enum Source<'a> {
    /// No values stands for all zeros.
    Numbers {
        values: Option<&'a Numbers>,
        median: f64,
        scaling: Scaling,
    },
    Categories {
        name: &'a str,
        positions: Vec<Option<u32>>,
        categories: &'a [(String, Scaling)],
    },
}

/// How to list a row's non-zero features without a look at every column.
#[derive(Debug)]
struct SparsePlan {
    /// Of each source.
    first_features: Vec<usize>,
    /// The stored cells of sparse, uncentred sources, by the source's index.
    stored: ByRow,
    /// The sources that must be read in every row, and whether each is uncentred.
    others: Vec<(usize, bool)>,
}

impl Source<'_> {
    fn number(median: f64, scaling: Scaling, value: f64) -> f64 {
        scaling.apply(if value.is_nan() { median } else { value })
    }

    /// Visits all of its features in a row.
    #[inline]
    fn visit(&self, row: usize, mut visit: impl FnMut(f64)) {
        match self {
            &Self::Numbers { values, median, scaling } => {
                visit(Self::number(median, scaling, values.map_or(0.0, |values| values[row])));
            }
            Self::Categories { positions, categories, .. } => {
                for (k, (_, scaling)) in (0..).zip(*categories) {
                    visit(scaling.apply(f64::from(positions[row] == Some(k))));
                }
            }
        }
    }

    fn is_uncentred(&self) -> bool {
        match self {
            Self::Numbers { scaling, .. } => scaling.keeps_zero(),
            Self::Categories { categories, .. } => {
                categories.iter().all(|entry| entry.1.keeps_zero())
            }
        }
    }

    fn width(&self) -> usize {
        match self {
            Self::Numbers { .. } => 1,
            Self::Categories { categories, .. } => categories.len(),
        }
    }
}

impl Encoder<'_> {
    /// The features of these rows. A category unseen in training switches none of its column's on.
    pub fn encode(&self, rows: &[usize]) -> Array2<f64> {
        let mut features = Vec::with_capacity(rows.len() * self.feature_count);
        for &row in rows {
            self.sources.iter().for_each(|source| source.visit(row, |value| features.push(value)));
        }
        Array2::from_shape_vec((rows.len(), self.feature_count), features)
            .expect("each row has every feature")
    }

    /// The same for one row, as (feature, value) by rising feature, without the zeros.
    ///
    /// After [`Preparation::fit_sparse`], its cost follows the number of entries.
    pub fn entries(&self, row: usize) -> Vec<(usize, f64)> {
        let SparsePlan { first_features, stored, others } = self.sparse.get_or_init(|| self.plan());
        let mut entries = Vec::with_capacity(stored.row(row).len() + others.len());
        for &(index, value) in stored.row(row) {
            if let Source::Numbers { median, scaling, .. } = self.sources[index as usize] {
                entries
                    .push((first_features[index as usize], Source::number(median, scaling, value)));
            }
        }
        for &(index, is_uncentred) in others {
            let mut feature = first_features[index];
            match &self.sources[index] {
                Source::Categories { positions, categories, .. } if is_uncentred => {
                    let own = positions[row].map(|place| place as usize);
                    entries
                        .extend(own.map(|place| (feature + place, categories[place].1.apply(1.0))));
                }
                source => source.visit(row, |value| {
                    entries.push((feature, value));
                    feature += 1;
                }),
            }
        }
        entries.retain(|entry| entry.1 != 0.0);
        entries.sort_by_key(|entry| entry.0);
        entries
    }

    /// Whether most features are 0 and [`Encoder::entries`] can pass over them.
    pub fn is_sparse(&self) -> bool {
        let plan = self.sparse.get_or_init(|| self.plan());
        let read = plan
            .others
            .iter()
            .map(|&(index, uncentred)| if uncentred { 1 } else { self.sources[index].width() });
        crate::limits::is_sparse(read.sum::<usize>() as f64, self.feature_count)
    }

    fn plan(&self) -> SparsePlan {
        let mut first_features = Vec::new();
        let (mut listed, mut others) = (Vec::new(), Vec::new());
        let mut next = 0;
        for (index, source) in self.sources.iter().enumerate() {
            first_features.push(next);
            next += source.width();
            match (source, source.is_uncentred()) {
                (Source::Numbers { values: None, .. }, true) => {}
                (Source::Numbers { values: Some(values), .. }, true) if values.is_sparse() => {
                    listed.push((index, *values))
                }
                (_, is_uncentred) => others.push((index, is_uncentred)),
            }
        }
        SparsePlan { first_features, stored: ByRow::new(listed.iter().copied()), others }
    }

    /// How many of these rows' cells are imputed, or hold an unseen category: one sentence each.
    pub fn notes(&self, rows: &[usize]) -> Vec<String> {
        let (mut notes, mut imputed) = (Vec::new(), Vec::new());
        for source in &self.sources {
            match source {
                Source::Numbers { values: Some(values), .. }
                    if values.stored().any(|cell| cell.1.is_nan()) =>
                {
                    imputed.push(rows.iter().filter(|&&row| values[row].is_nan()).count());
                }
                Source::Numbers { .. } => {}
                Source::Categories { name, positions, .. } => {
                    let unseen = rows.iter().filter(|&&row| positions[row].is_none()).count();
                    notes.extend(unseen_note(name, unseen));
                }
            }
        }
        imputed.retain(|&count| count > 0);
        if !imputed.is_empty() {
            let (cells, columns) =
                (counted(imputed.iter().sum(), "missing cell"), counted(imputed.len(), "column"));
            notes.push(format!("filled {cells} in {columns} with the training median"));
        }
        notes
    }
}

impl Preparation {
    /// Matches its columns to a table's by name, and checks their cells.
    pub fn encoder<'a>(&'a self, table: &'a Table) -> Result<Encoder<'a>> {
        table.require_columns(self.column_names())?;
        let sources = self.columns.iter().zip(self.column_names()).map(|(encoding, name)| {
            Ok(match (encoding, table.find(name)) {
                (&Encoding::Numeric { median, scaling, .. }, column) => Source::Numbers {
                    values: column
                        .map(|column| table.checked_numbers(column, |_| false))
                        .transpose()?,
                    median,
                    scaling,
                },
                (Encoding::Categorical { categories, .. }, column) => Source::Categories {
                    name,
                    positions: positions(
                        column,
                        categories.iter().map(|entry| &entry.0),
                        table.row_count(),
                    ),
                    categories,
                },
            })
        });
        Ok(Encoder {
            sources: sources.collect::<Result<_>>()?,
            feature_count: self.feature_count(),
            sparse: OnceLock::new(),
        })
    }
}

pub(crate) fn unseen_note(column: &str, rows: usize) -> Option<String> {
    (rows > 0).then(|| {
        let (name, rows) = (quoted(column), counted(rows, "row"));
        format!("column {name} has an unseen category in {rows}, scored as none of the known ones")
    })
}

/// Each row's place among the categories, if it is one of them.
pub(crate) fn positions<'a>(
    column: Option<&Column>,
    categories: impl Iterator<Item = &'a String>,
    rows: usize,
) -> Vec<Option<u32>> {
    let lookup: HashMap<&str, u32> = categories.map(String::as_str).zip(0..).collect();
    let Some(column) = column else { return vec![lookup.get("0").copied(); rows] };
    let of_word = Vec::from_iter(
        column.words.iter().map(|word| lookup.get(cell::fold(word).as_str()).copied()),
    );
    let position = |row| match column.word_index(row) {
        Some(word) => of_word[word],
        None => lookup.get(column.key(row).as_str()).copied(),
    };
    (0..rows).map(position).collect()
}
