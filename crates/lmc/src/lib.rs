//! The `lmc` command: risk groups from your own table.

#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod console;
mod options;
mod rows;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;

use crate::arguments::{Arguments, Command};

/// Runs the `lmc` command on these words, the first of which is the program's name.
pub fn run(words: impl IntoIterator<Item = OsString>) -> Result<ExitCode> {
    let arguments =
        Arguments::from_words(words.into_iter().collect()).unwrap_or_else(|error| error.exit());
    runkit::use_threads(arguments.threads)?;
    riskmodel::internal::silence_caught_panics();
    match arguments.command {
        Command::Fit(arguments) => commands::fit(&arguments),
        Command::Predict(arguments) => commands::predict(&arguments),
        Command::Evaluate(arguments) => commands::evaluate(&arguments),
        Command::Guarantee(arguments) => commands::guarantee(&arguments),
        Command::Validate(arguments) => commands::validate(&arguments),
        Command::Recalibrate(arguments) => commands::recalibrate(&arguments),
        Command::Drift(arguments) => commands::drift(&arguments),
        Command::Explain(arguments) => commands::explain(&arguments),
        Command::Export(arguments) => commands::export(&arguments),
        Command::Completions { shell } => commands::completions(shell),
        Command::Compare(arguments) => commands::compare(&arguments),
        Command::Path(arguments) => commands::path(&arguments),
    }?;
    Ok(ExitCode::SUCCESS)
}
