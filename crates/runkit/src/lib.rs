//! What the commands share: configs, whole-file writes, the console and exit codes.
//!
//! It serves this workspace's commands, and is no interface for other programs.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod config;
mod console;
mod output;

pub use config::{Fraction, LambdaGrid, check_range, config_name, read_config};
pub use console::{exit_code, print, progress_bar, use_threads, warn};
pub use output::{Outputs, refuse_overwrite, same_file, to_csv, write_or_print, write_whole};
pub use readout::csv_text;
