use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::{listed, quoted};
use crate::{Column, Result, Table, cell};

/// Pairs of labels in which it is evident which is positive: (negative, positive).
const CONVENTIONS: [(&str, &str); 4] = [("0", "1"), ("-1", "1"), ("false", "true"), ("no", "yes")];

/// The column that holds the outcome, and its two values.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Classes {
    /// The header.
    pub column: String,
    /// The label whose probability the groups are about.
    pub positive: String,
    /// The other label.
    pub negative: String,
}

impl Classes {
    /// Finds the two labels among `rows`. Without `positive`, they must follow an evident convention.
    pub fn find(
        table: &Table,
        column: &str,
        positive: Option<&str>,
        rows: &[usize],
    ) -> Result<Self> {
        let column = table.column(column)?;
        let found = distinct(column, rows);
        let names = listed(found.values().map(|seen| &seen.spelling));
        let refuse = |problem: String| {
            table.error(format!("the label column {} {problem}", quoted(column.name())))
        };
        let [(first_key, first), (second_key, second)] = Vec::from_iter(&found)[..] else {
            return Err(match found.values().min_by_key(|seen| seen.count) {
                None => refuse("is empty; it needs two classes".into()),
                Some(_) if found.len() == 1 => refuse(format!("has only one class, {names}; it needs two")),
                Some(rarest) => table.error_at(rarest.row, column, format!(
                    "the labels have {} classes, {names}, and the rarest is here; merge or remove rows to leave two",
                    found.len()
                )),
            });
        };
        let second_is_positive = match positive.map(cell::key) {
            Some(key) if found.contains_key(&key) => key == *second_key,
            Some(_) => {
                return Err(refuse(format!(
                    "has no label {}; it has {names}",
                    quoted(positive.unwrap_or_default())
                )));
            }
            // Each convention's negative label sorts first.
            None if CONVENTIONS.contains(&(first_key, second_key)) => true,
            None => {
                return Err(refuse(format!(
                    "has the labels {names}; say which is positive with --positive"
                )));
            }
        };
        let (negative, positive) =
            if second_is_positive { (first, second) } else { (second, first) };
        Ok(Self {
            column: column.name().into(),
            positive: positive.spelling.clone(),
            negative: negative.spelling.clone(),
        })
    }

    /// The class of each of `rows`, or `None` where the label is missing. Any third label is an error.
    pub fn labels(&self, table: &Table, rows: &[usize]) -> Result<Vec<Option<bool>>> {
        let column = table.column(&self.column)?;
        let (positive, negative) = (cell::key(&self.positive), cell::key(&self.negative));
        let label = |&row: &usize| match column.key(row) {
            key if key.is_empty() => Ok(None),
            key if key == positive || key == negative => Ok(Some(key == positive)),
            _ => {
                let found = quoted(&column.text(row).unwrap_or_default());
                let (positive, negative) = (quoted(&self.positive), quoted(&self.negative));
                Err(table.error_at(row, column, format!("the label {found} is neither {positive} nor {negative}; correct or blank it")))
            }
        };
        rows.iter().map(label).collect()
    }
}

struct Seen {
    /// The least of the spellings, so that row order does not choose it.
    spelling: String,
    count: usize,
    row: usize,
}

fn distinct(column: &Column, rows: &[usize]) -> BTreeMap<String, Seen> {
    let mut found = BTreeMap::new();
    for (row, text) in rows.iter().filter_map(|&row| Some((row, column.text(row)?))) {
        let seen = found.entry(column.key(row)).or_insert_with(|| Seen {
            spelling: text.to_string(),
            count: 0,
            row,
        });
        seen.count += 1;
        if *text < *seen.spelling {
            seen.spelling = text.into_owned();
        }
    }
    found
}
