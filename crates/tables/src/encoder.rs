use std::collections::HashMap;

use ndarray::Array2;

use crate::error::{counted, quoted};
use crate::preparation::{Encoding, Scaling};
use crate::{Column, Preparation, Result, Table, cell};

/// A [`Preparation`] matched to one table.
#[derive(Debug)]
pub struct Encoder<'a> {
    sources: Vec<Source<'a>>,
    feature_count: usize,
}

#[derive(Debug)]
enum Source<'a> {
    /// No values stands for all zeros.
    Numbers {
        values: Option<&'a [f64]>,
        median: f64,
        scaling: Scaling,
    },
    Categories {
        name: &'a str,
        positions: Vec<Option<u32>>,
        categories: &'a [(String, Scaling)],
    },
}

impl Encoder<'_> {
    /// The features of these rows. A category unseen in training switches none of its column's on.
    pub fn encode(&self, rows: &[usize]) -> Array2<f64> {
        let mut features = Vec::with_capacity(rows.len() * self.feature_count);
        for &row in rows {
            for source in &self.sources {
                match source {
                    Source::Numbers { values, median, scaling } => {
                        let value = values.map_or(0.0, |values| values[row]);
                        features.push(scaling.apply(if value.is_nan() { *median } else { value }));
                    }
                    Source::Categories { positions, categories, .. } => {
                        let indicators = (0..)
                            .zip(*categories)
                            .map(|(k, entry)| entry.1.apply(f64::from(positions[row] == Some(k))));
                        features.extend(indicators);
                    }
                }
            }
        }
        Array2::from_shape_vec((rows.len(), self.feature_count), features)
            .expect("each row has every feature")
    }

    /// How many of these rows' cells are imputed, or hold an unseen category: one sentence each.
    pub fn notes(&self, rows: &[usize]) -> Vec<String> {
        let (mut notes, mut imputed) = (Vec::new(), Vec::new());
        for source in &self.sources {
            match source {
                Source::Numbers { values: Some(values), .. }
                    if values.iter().any(|value| value.is_nan()) =>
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
                    values: column.map(|column| table.numbers(column)).transpose()?,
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
