//! Numbers for people: summaries of lists, labels, and aligned tables. It prints nothing.
//!
//! It serves this workspace, and is no interface for other programs.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod csv_text;
mod labels;
mod summaries;
mod text_table;

pub use csv_text::csv_text;
pub use labels::{fixed, interval_label, lambda_label, short_number, signed};
pub use summaries::{interval_95, mean, median, quantile, standard_deviation};
pub use text_table::TextTable;
