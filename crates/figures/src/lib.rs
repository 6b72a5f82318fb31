//! The paper's figures. Curves come from `lmcore`, and results from the files in `results/`.

#![forbid(unsafe_code)]

mod config;
mod paper;
mod results;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use rayon::prelude::*;
use runkit::Outputs;

use crate::config::{Config, Entry};

/// Draws the figures that a config lists, as SVG and PNG.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  cargo run -p figures -- configs/figures.toml")]
struct Arguments {
    /// The list of figures, such as configs/figures.toml
    config: PathBuf,
    /// The folder that holds each experiment's results
    #[arg(long, value_name = "DIR", default_value = "results")]
    results: PathBuf,
    /// The folder for the figures [default: figures, inside the results folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Runs the `figures` command on these words, the first of which is the program's name.
pub fn run(words: impl IntoIterator<Item = OsString>) -> Result<ExitCode> {
    let arguments = Arguments::parse_from(words);
    let config: Config = runkit::read_config(&arguments.config)?;
    config.check().with_context(|| arguments.config.display().to_string())?;
    let folder = arguments.out.unwrap_or_else(|| arguments.results.join("figures"));

    let draw = |(name, entry): (&String, &Entry)| {
        let Some(figure) = paper::figure(entry, &arguments.results)? else { return Ok(None) };
        let svg = figure.to_svg()?;
        let png = charts::to_png(&svg)?;
        anyhow::Ok(Some([(format!("{name}.svg"), svg.into_bytes()), (format!("{name}.png"), png)]))
    };
    let drawn: Vec<_> = config.figures.par_iter().map(draw).collect();

    // One missing result should not hold back the other figures.
    let (mut outputs, mut report, mut failures) = (Outputs::default(), String::new(), Vec::new());
    for (name, files) in config.figures.keys().zip(drawn) {
        match files {
            Ok(Some(files)) => {
                files
                    .into_iter()
                    .try_for_each(|(file, bytes)| outputs.add(folder.join(file), bytes))?;
                report += &format!("drew {}.svg and .png\n", folder.join(name).display());
            }
            Ok(None) => {
                report +=
                    &format!("skipped {name}: it is optional, and its results are not there\n")
            }
            Err(error) => failures
                .push(format!("{}, key `figures.{name}`: {error:#}", arguments.config.display())),
        }
    }
    outputs.commit()?;
    runkit::print(report)?;
    ensure!(failures.is_empty(), "{}", failures.join("\n       "));
    Ok(ExitCode::SUCCESS)
}
