//! The paper's cohort analysis: train on the two end groups, then score everyone.
//!
//! Modules flow one way: `config` → `loader` → `cohort` → `analysis` → `summary` → `report`, `files`.

#![forbid(unsafe_code)]

mod analysis;
mod cohort;
mod config;
mod files;
mod loader;
mod pca;
mod regions;
mod report;
mod summary;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

use crate::cohort::Cohort;
use crate::config::Config;
use crate::summary::Summary;

/// Sorts a cohort into risk groups, and checks that its diagnoses come in the expected order.
#[derive(Parser)]
#[command(
    version,
    after_help = "Examples:
  cargo run -p adni -- configs/alzheimer-csf.toml
  cargo run -p adni -- configs/adnimerge.toml --data ADNIMERGE.csv"
)]
struct Arguments {
    /// The analysis, such as configs/adni.toml
    config: PathBuf,
    /// The table, in place of the config's `file`
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// The folder for the results [default: results/<config name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replaces the config's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replaces the config's number of repeats of the cross-validation
    #[arg(long, value_name = "N")]
    replications: Option<usize>,
    /// The number of threads, which changes no result [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

/// Runs the `adni` command on these words, the first of which is the program's name.
pub fn run(words: impl IntoIterator<Item = OsString>) -> Result<ExitCode> {
    let arguments = Arguments::parse_from(words);
    let mut config: Config = runkit::read_config(&arguments.config)?;
    config.seed = arguments.seed.unwrap_or(config.seed);
    config.replications = arguments.replications.unwrap_or(config.replications);
    let in_config = || arguments.config.display().to_string();
    let (cuts, options) = config.checked().with_context(in_config)?;
    runkit::use_threads(arguments.threads)?;
    let source = loader::load(&config, arguments.data.as_deref()).with_context(in_config)?;
    let cohort = Cohort::select(source, &config.diagnoses).with_context(in_config)?;
    let folder = arguments
        .out
        .unwrap_or_else(|| PathBuf::from("results").join(runkit::config_name(&arguments.config)));
    files::refuse_overwriting(&folder, &cohort)?;

    let analysis = analysis::run(&config, &cohort, &cuts, &options)?;
    let summary = Summary::new(&config, &cohort, &analysis)?;
    files::write(&folder, &cohort, &analysis, &summary)?;
    runkit::print(report::text(&summary))?;
    runkit::print(format!("\nResults are in {}\n", folder.display()))?;
    Ok(ExitCode::SUCCESS)
}
