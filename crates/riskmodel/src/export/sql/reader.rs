//! From a raw column to what the terms read: a number or NULL, or the name of a level.
//!
//! A missing level is '', and one that is not recognised is NULL.

use super::dialect::Syntax;
use super::text::number;
use crate::export::inputs::{Input, Values};

pub(super) struct Reader {
    /// The first is an expression of the raw column, and each other of the one before.
    pub steps: Vec<String>,
    /// A condition that holds if the value was not recognised, and how many steps come before it.
    pub check: Option<(usize, String)>,
}

/// Each spelling that is known to the letter, with its level's name.
pub(super) fn spellings(input: &Input) -> Vec<(&str, &str)> {
    let Values::Levels { levels, .. } = &input.values else { return Vec::new() };
    let named = levels
        .iter()
        .flat_map(|level| level.spellings.iter().map(|one| (one.as_str(), level.name.as_str())));
    named.chain(input.blanks.iter().map(|blank| (blank.as_str(), ""))).collect()
}

/// A CASE of one value, a line to a choice. DuckDB would plan a join for every long IN list.
pub(super) fn lookup<T: AsRef<str>>(
    subject: &str,
    choices: impl IntoIterator<Item = (T, String)>,
    otherwise: &str,
    syntax: Syntax,
) -> String {
    let lines = choices.into_iter().map(|(text, result)| {
        format!("\n      WHEN {} THEN {result}", syntax.string(text.as_ref()))
    });
    match String::from_iter(lines) {
        none if none.is_empty() => otherwise.into(),
        lines => format!("CASE {subject}{lines}\n      ELSE {otherwise}\n    END"),
    }
}

/// The number, or NULL if it is one of the user's codes for missing.
pub(super) fn without_codes(value: String, codes: &[f64]) -> String {
    codes.iter().fold(value, |value, &code| format!("NULLIF({value}, {})", number(code)))
}
