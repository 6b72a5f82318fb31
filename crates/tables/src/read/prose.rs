//! Telling a note that someone wrote under a table from a row of it.

use crate::parse::cell;

const OPENINGS: &[&str] = &[
    "source:",
    "sources:",
    "data source",
    "note:",
    "notes:",
    "quelle:",
    "*",
    "†",
    "#",
    "©",
    "```",
];

pub(crate) fn opens_a_note(text: &str) -> bool {
    OPENINGS.iter().any(|opening| cell::fold(text).starts_with(opening))
}

/// Whether a line with these filled cells is a sentence, and not a damaged row.
pub(crate) fn is_prose(cells: &[&str]) -> bool {
    let is_phrase = |text: &str| text.contains(char::is_alphabetic) && text.contains([' ', ':']);
    let has_number = cells.iter().any(|text| matches!(cell::parse(text), cell::Cell::Number(..)));
    cells.first().is_some_and(|first| opens_a_note(first) || (is_phrase(first) && !has_number))
}
