use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::{listed, quoted};
use crate::levels::Distinct;
use crate::{Column, Result, Table, cell};

/// Pairs of labels in which it is evident which is positive: (negative, positive).
const CONVENTIONS: [(&str, &str); 4] = [("0", "1"), ("-1", "1"), ("false", "true"), ("no", "yes")];

/// The column that holds the outcome, and its values.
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
    /// Further labels that count as positive.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub more_positive: Vec<String>,
    /// Further labels that count as negative.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub more_negative: Vec<String>,
}

impl Classes {
    /// Finds the two labels among `rows`. Without `positive`, they must follow an evident convention.
    pub fn find(
        table: &Table,
        column: &str,
        positive: Option<&str>,
        rows: &[usize],
    ) -> Result<Self> {
        Self::find_among(table, column, positive.as_slice(), rows)
    }

    /// The same for any number of positive labels. With several, all others are negative.
    pub fn find_among(
        table: &Table,
        column: &str,
        positives: &[&str],
        rows: &[usize],
    ) -> Result<Self> {
        let column = table.column(column)?;
        let found = distinct(column, rows);
        let names = listed(found.values().map(|seen| &seen.spelling));
        let refuse = |problem: String| {
            table.error(format!("the label column {} {problem}", quoted(column.name())))
        };
        // `1,2` means two labels, unless one is written so.
        let pieces = |label: &&str| match found.contains_key(&cell::key(label)) {
            true => vec![label.to_string()],
            false => label.split(',').map(String::from).collect(),
        };
        let mut positives = Vec::from_iter(positives.iter().flat_map(pieces));
        let Some(rarest) = found.values().min_by_key(|seen| seen.count) else {
            return Err(refuse("is empty; it needs two classes".into()));
        };
        if found.len() == 1 {
            return Err(refuse(format!("has only one class, {names}; it needs two")));
        } else if found.len() > 2 && positives.len() < 2 {
            let problem = format!(
                "the labels have {} classes, {names}, and the rarest is here; give --positive \
                 several values, or merge or remove rows to leave two",
                found.len()
            );
            return Err(table.error_at(rarest.row, column, problem));
        } else if positives.is_empty() {
            // Each convention's negative label sorts first.
            let keys = Vec::from_iter(found.keys());
            if !CONVENTIONS.contains(&(keys[0], keys[1])) {
                let problem =
                    format!("has the labels {names}; say which is positive with --positive");
                return Err(refuse(problem));
            }
            positives.push(keys[1].clone());
        }
        if let Some(absent) = positives.iter().find(|label| !found.contains_key(&cell::key(label)))
        {
            return Err(refuse(format!("has no label {}; it has {names}", quoted(absent))));
        }
        let spellings = |positive: bool| {
            let own = found.iter().filter(|(key, _)| {
                positives.iter().any(|label| cell::key(label) == **key) == positive
            });
            Vec::from_iter(own.map(|(_, seen)| seen.spelling.clone()))
        };
        let (mut more_positive, mut more_negative) = (spellings(true), spellings(false));
        if more_negative.is_empty() {
            return Err(refuse(format!(
                "has only the labels {names}; leave one out of --positive"
            )));
        }
        Ok(Self {
            column: column.name().into(),
            positive: more_positive.remove(0),
            negative: more_negative.remove(0),
            more_positive,
            more_negative,
        })
    }

    /// The labels of one class.
    pub fn of_class(&self, positive: bool) -> impl Iterator<Item = &str> {
        let (first, more) = match positive {
            true => (&self.positive, &self.more_positive),
            false => (&self.negative, &self.more_negative),
        };
        std::iter::once(first).chain(more).map(String::as_str)
    }

    /// The class of each of `rows`, or `None` where the label is missing. Any other label is an error.
    pub fn labels(&self, table: &Table, rows: &[usize]) -> Result<Vec<Option<bool>>> {
        let column = table.column(&self.column)?;
        let Distinct { indices, examples } = Distinct::of(column);
        let class = |&row: &usize| {
            let key = column.key(row);
            let has = |class: &bool| self.of_class(*class).any(|label| cell::key(label) == key);
            if key.is_empty() { Some(None) } else { [true, false].into_iter().find(has).map(Some) }
        };
        let classes = Vec::from_iter(examples.iter().map(class));
        let unknown = |row: usize| {
            let found = quoted(&column.text(row).unwrap_or_default());
            let [positive, negative] =
                [true, false].map(|class| listed(Vec::from_iter(self.of_class(class)).iter()));
            let problem = format!(
                "the label {found} is neither {positive} nor {negative}; correct or blank it, \
                 or name this table's own positive label with --positive"
            );
            table.error_at(row, column, problem)
        };
        rows.iter().map(|&row| classes[indices[row] as usize].ok_or_else(|| unknown(row))).collect()
    }
}

struct Seen {
    /// The least of the spellings, so that row order does not choose it.
    spelling: String,
    count: usize,
    row: usize,
}

fn distinct(column: &Column, rows: &[usize]) -> BTreeMap<String, Seen> {
    let Distinct { indices, examples } = Distinct::of(column);
    let mut tallies = vec![(0, usize::MAX); examples.len()];
    for &row in rows {
        let (count, first) = &mut tallies[indices[row] as usize];
        *count += 1;
        *first = row.min(*first);
    }
    let mut found = BTreeMap::new();
    for (count, row) in tallies.into_iter().filter(|tally| tally.0 > 0) {
        let Some(text) = column.text(row) else { continue };
        let first = || Seen { spelling: text.to_string(), count: 0, row };
        let seen = found.entry(column.key(row)).or_insert_with(first);
        seen.count += count;
        if *text < *seen.spelling {
            seen.spelling = text.into_owned();
        }
    }
    found
}
