//! What the commands share: configs, whole-file writes, text tables, summaries and exit codes.
//!
//! It serves this workspace's commands, and is no interface for other programs.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod config;
mod console;
mod labels;
mod output;
mod summaries;
mod text_table;

pub use config::{Fraction, LambdaGrid, check_range, config_name, decode_text, read_config};
pub use console::{exit_code, print, progress_bar, use_threads, warn};
pub use labels::{interval_label, lambda_label, short_number};
pub use output::{Outputs, csv_text, refuse_overwrite, to_csv, write_whole};
pub use summaries::{interval_95, mean, median, quantile, standard_deviation};
pub use text_table::TextTable;
