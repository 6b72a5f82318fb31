//! Columns on their way from R and back. They are copied, since only R's thread may touch its vectors.

use riskmodel::internal::ValueLabel;
use riskmodel::{Column, ReadOptions};
use savvy::{
    ListSexp, OwnedIntegerSexp, OwnedListSexp, OwnedLogicalSexp, OwnedRealSexp, OwnedStringSexp,
    RealSexp, Sexp, StringSexp,
};

/// As `core_column` in R/columns.R makes it.
pub struct Input {
    name: String,
    numbers: Option<Vec<f64>>,
    texts: Vec<String>,
    /// A factor's levels if they are ordered, and otherwise none.
    order: Option<Vec<String>>,
    labels: Vec<ValueLabel>,
}

pub enum Output {
    Numbers(Vec<f64>),
    Integers(Vec<i32>),
    Flags(Vec<bool>),
    Texts(Vec<Option<String>>),
}

impl Input {
    pub fn new(name: &str, column: Sexp) -> savvy::Result<Self> {
        let column = ListSexp::try_from(column)?;
        let strings = |key: &str| -> savvy::Result<Option<Vec<String>>> {
            let own = column.get(key).map(StringSexp::try_from).transpose()?;
            Ok(own.map(|own| own.iter().map(String::from).collect()))
        };
        let [codes, labels, missing] =
            ["codes", "labels", "missing"].map(|key| strings(key).map(Option::unwrap_or_default));
        let missing = missing?;
        let labels = codes?.into_iter().zip(labels?).map(|(code, label)| {
            let own = ValueLabel::new(&code, &label);
            ValueLabel { missing: own.missing || missing.contains(&code), ..own }
        });
        Ok(Self {
            name: name.trim().into(),
            numbers: column
                .get("numbers")
                .map(RealSexp::try_from)
                .transpose()?
                .map(|own| own.to_vec()),
            texts: strings("texts")?.unwrap_or_default(),
            order: strings("order")?,
            labels: labels.collect(),
        })
    }

    pub fn into_column(self, reading: &ReadOptions) -> Column {
        let column = match self.numbers {
            Some(numbers) => Column::from_numbers(self.name, numbers),
            None if reading.verbatim.contains(&self.name) => {
                return Column::from_texts(self.name, self.texts);
            }
            None => Column::from_cells_as(self.name, self.texts, reading),
        };
        match self.order {
            Some(order) => column.into_ordered(order),
            None => column.with_labels(self.labels),
        }
    }
}

pub fn to_list(columns: Vec<(String, Output)>) -> savvy::Result<OwnedListSexp> {
    let mut list = OwnedListSexp::new(columns.len(), true)?;
    for (place, (name, column)) in columns.into_iter().enumerate() {
        match column {
            Output::Numbers(own) => {
                list.set_name_and_value(place, &name, OwnedRealSexp::try_from_slice(own)?)?
            }
            Output::Integers(own) => {
                list.set_name_and_value(place, &name, OwnedIntegerSexp::try_from_slice(own)?)?
            }
            Output::Flags(own) => {
                list.set_name_and_value(place, &name, OwnedLogicalSexp::try_from_slice(own)?)?
            }
            Output::Texts(own) => {
                let mut texts = OwnedStringSexp::new(own.len())?;
                for (row, text) in own.iter().enumerate() {
                    match text {
                        Some(text) => texts.set_elt(row, text)?,
                        None => texts.set_na(row)?,
                    }
                }
                list.set_name_and_value(place, &name, texts)?;
            }
        }
    }
    Ok(list)
}
