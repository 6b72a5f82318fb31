//! What Stata, SPSS and SAS files share: labels for values, and times counted from 1960.

use chrono::DateTime;

use crate::Column;

const SECONDS_1960_TO_1970: f64 = 315_619_200.0;

/// The column with labels in place of its numbers, if every one has a label.
///
/// Where only some have, as in `99 = refused`, the column is a measurement and stays as it is.
pub(super) fn with_labels<'a>(column: Column, label: impl Fn(f64) -> Option<&'a str>) -> Column {
    let cell = |value: &f64| if value.is_nan() { Some("") } else { label(*value) };
    let labels: Option<Vec<_>> = column.numbers.as_slice().iter().map(cell).collect();
    let Some(labels) = labels.filter(|_| column.words.is_empty() && column.is_filled()) else {
        return column;
    };
    let mut labelled = column.emptied(labels.len()).into_categorical();
    labels.into_iter().for_each(|text| labelled.push(text));
    labelled
}

/// As a CSV would have it. Empty if there is no such time.
pub(super) fn time_text(seconds_since_1960: f64) -> String {
    let seconds = seconds_since_1960 - SECONDS_1960_TO_1970;
    let time = DateTime::from_timestamp(seconds.floor() as i64, 0).filter(|_| seconds.is_finite());
    let text = time.map_or(String::new(), |time| time.naive_utc().to_string());
    text.trim_end_matches(" 00:00:00").into()
}
