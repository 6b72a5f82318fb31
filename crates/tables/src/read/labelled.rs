//! What Stata and SAS files share: times counted from 1960.

use chrono::DateTime;

const SECONDS_1960_TO_1970: f64 = 315_619_200.0;

/// As a CSV would have it. Empty if there is no such time.
pub(super) fn time_text(seconds_since_1960: f64) -> String {
    let seconds = seconds_since_1960 - SECONDS_1960_TO_1970;
    let time = DateTime::from_timestamp_millis((1e3 * seconds).round() as i64)
        .filter(|_| seconds.is_finite());
    let text = time.map_or(String::new(), |time| time.naive_utc().to_string());
    text.trim_end_matches(" 00:00:00").into()
}
