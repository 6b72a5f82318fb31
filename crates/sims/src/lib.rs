//! The paper's simulations, driven by a TOML config: config → replications → files and a report.

#![forbid(unsafe_code)]

mod against;
mod claims;
mod config;
mod population;
mod random;
mod replication;
mod report;
mod sample;
mod summary;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use runkit::{Outputs, print, to_csv};

use crate::against::Reference;
use crate::config::Config;

/// Runs a simulation config, writes its results, and prints how they compare with the paper.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  cargo run -p sims -- configs/sim1.toml")]
struct Arguments {
    /// The experiment, such as configs/sim1.toml
    config: PathBuf,
    /// The folder for the results [default: results/<config name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replaces the config's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replaces the config's number of replications
    #[arg(long, value_name = "N")]
    replications: Option<usize>,
    /// The number of threads, which changes no result [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Medians to compare with, in columns setting, dimension, method, median and optionally
    /// standard_error. Exits 1 if one differs by more than 4 standard errors
    #[arg(long, value_name = "MEDIANS.csv")]
    against: Option<PathBuf>,
}

/// Runs the `sims` command on these words, the first of which is the program's name.
pub fn run(words: impl IntoIterator<Item = OsString>) -> Result<ExitCode> {
    let arguments = Arguments::parse_from(words);
    let mut config: Config = runkit::read_config(&arguments.config)?;
    config.seed = arguments.seed.unwrap_or(config.seed);
    arguments.replications.into_iter().for_each(|count| config.set_replications(count));
    let plan = config.plan().with_context(|| arguments.config.display().to_string())?;
    let reference = arguments.against.map(|path| Reference::read(&path, &plan)).transpose()?;
    runkit::use_threads(arguments.threads)?;

    let folder = arguments
        .out
        .unwrap_or_else(|| PathBuf::from("results").join(runkit::config_name(&arguments.config)));
    runkit::refuse_overwrite(&folder.join("resolved.toml"), &[&arguments.config])?;
    let mut outputs = Outputs::default();
    // Staged first, so that a folder that cannot be written fails before the work.
    outputs.add(folder.join("resolved.toml"), toml::to_string(&config)?)?;

    let results = replication::run_all(&plan)?;
    let summaries = summary::summarise(&plan, &results)?;
    let judgements = claims::judge(&plan, &results);
    outputs.add(
        folder.join("replications.csv"),
        to_csv(results.iter().flat_map(|cell| cell.by_replication.iter().flatten()))?,
    )?;
    outputs.add(folder.join("summary.csv"), to_csv(&summaries)?)?;
    outputs.add(folder.join("claims.csv"), claims::to_csv(&judgements)?)?;
    sample::write(&plan, &folder, &mut outputs)?;
    outputs.commit()?;

    report::warn_of_odd_fits(&plan, &results);
    print(report::medians(&plan, &summaries))?;
    print(report::claims(&plan, &judgements))?;
    print(report::how_to_settle(&plan, &judgements, &arguments.config))?;
    let comparison = reference.map(|reference| reference.compare(&summaries));
    print(comparison.as_ref().map_or("", |comparison| &comparison.text))?;
    print(format!("\nResults are in {}\n", folder.display()))?;
    Ok(ExitCode::from(u8::from(comparison.is_some_and(|comparison| comparison.disagrees))))
}
