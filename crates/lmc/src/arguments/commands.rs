//! Each command's own flags.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use riskmodel::ReadAs;
use runkit::Fraction;

use super::Training;

#[derive(Args)]
pub(crate) struct FitArguments {
    #[command(flatten)]
    pub training: Training,
    /// Where to save the model
    #[arg(short, long, value_name = "MODEL.json")]
    pub output: PathBuf,
    /// Also writes one self-contained page with the out-of-fold results and the model's plots
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("scheme").required(true))]
pub(crate) struct ValidateArguments {
    /// Scores each value of this column, such as a hospital, by a model learnt without it
    #[arg(long, value_name = "COL", group = "scheme")]
    pub site: Option<String>,
    /// Scores each period of this column of numbers or dates by a model learnt on the earlier ones
    #[arg(long, value_name = "COL", group = "scheme")]
    pub period: Option<String>,
    /// Refits on N resamples, to show how often a case would change group; 200 is usual
    #[arg(long, value_name = "N", group = "scheme")]
    pub bootstrap: Option<usize>,
    /// Prints JSON instead of tables
    #[arg(long)]
    pub json: bool,
    /// Also writes one self-contained page with the tables and plots
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub training: Training,
}

#[derive(Args)]
pub(crate) struct PredictArguments {
    #[command(flatten)]
    pub rows: RowArguments,
    /// Adds the N columns that raise each row's risk most, with their values
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1_000))]
    pub reasons: Option<u16>,
    /// Adds 95% intervals for the score and the probability, of a linear or additive logistic model
    #[arg(long)]
    pub interval: bool,
}

#[derive(Args)]
pub(crate) struct RowArguments {
    /// A model saved by `lmc fit`
    pub model: PathBuf,
    #[command(flatten)]
    pub source: Source,
    /// The column to copy to the output [default: the model's]
    #[arg(long, value_name = "COL")]
    pub id: Option<String>,
    /// Where to write the CSV [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct EvaluateArguments {
    /// A model saved by `lmc fit`
    pub model: PathBuf,
    #[command(flatten)]
    pub source: Source,
    /// Prints JSON instead of tables
    #[arg(long)]
    pub json: bool,
    /// Also writes one self-contained page with the tables and plots
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub outcomes: Outcomes,
    /// Repeats the essentials within each value of a column, or each quarter of a measurement
    #[arg(long, value_name = "COL")]
    pub by: Option<String>,
    /// How to read that column: categories, numbers, probability or percent [default: as the model or the file holds it]
    #[arg(long, value_name = "KIND")]
    pub by_as: Option<ReadAs>,
    /// Compares with an existing score or grouping that this column holds
    #[arg(long, value_name = "COL")]
    pub against: Option<String>,
    /// How to read that column: categories, numbers, probability or percent [default: as its values suggest]
    #[arg(long, value_name = "KIND")]
    pub against_as: Option<ReadAs>,
    /// The seed of the bootstrap
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Args)]
pub(crate) struct Outcomes {
    /// This table's positive labels, if they are spelt otherwise than the model's
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub positive: Vec<String>,
    /// This table's competing events, if they are spelt otherwise than the model's
    #[arg(long, value_name = "VALUE", num_args = 1..)]
    pub competing: Vec<String>,
    /// The column of row weights that are counts [default: the model's, if the table has it]
    #[arg(long, value_name = "COL")]
    pub weights: Option<String>,
    /// The column of survey weights [default: the model's, if the table has it]
    #[arg(long, value_name = "COL")]
    pub sampling_weights: Option<String>,
    /// The population's share of positive cases, for a case-control sample [default: the model's, except in recalibrate]
    #[arg(long, value_name = "P")]
    pub prevalence: Option<Fraction>,
    /// The column whose rows are one subject's [default: the model's, if the table has it]
    #[arg(long, value_name = "COL")]
    pub subject: Option<String>,
}

#[derive(Args)]
pub(crate) struct GuaranteeArguments {
    /// A model saved by `lmc fit`
    pub model: PathBuf,
    #[command(flatten)]
    pub source: Source,
    /// Rules out, missing at most 1 − S of the positive cases
    #[arg(long, value_name = "S")]
    pub sensitivity: Option<Fraction>,
    /// Rules out a group whose average risk is at most P
    #[arg(long, value_name = "P")]
    pub risk_below: Option<Fraction>,
    /// Rules in, taking in at most 1 − S of the negative cases
    #[arg(long, value_name = "S")]
    pub specificity: Option<Fraction>,
    /// Rules in a group whose average risk is at least P
    #[arg(long, value_name = "P")]
    pub risk_above: Option<Fraction>,
    /// Of each promise
    #[arg(long, value_name = "C", default_value = "0.95")]
    pub confidence: Fraction,
    /// Where to save the model with its rules; it may be the same file
    #[arg(short, long, value_name = "MODEL.json")]
    pub output: PathBuf,
    #[command(flatten)]
    pub outcomes: Outcomes,
}

#[derive(Args)]
pub(crate) struct RecalibrateArguments {
    /// A model saved by `lmc fit`
    pub model: PathBuf,
    #[command(flatten)]
    pub source: Source,
    /// Refits the slope as well as the intercept, for risks that are too extreme or too timid
    #[arg(long)]
    pub slope: bool,
    /// Where to save the recalibrated model
    #[arg(short, long, value_name = "MODEL.json")]
    pub output: PathBuf,
    /// Prints JSON instead of tables
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub outcomes: Outcomes,
    /// The seed of the folds
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum ExportFormat {
    /// One SELECT over the raw columns
    Sql,
    /// A PMML 4.4 document
    Pmml,
    /// Small whole numbers to add up: Markdown, or by the output's extension CSV or a page
    Points,
    /// One page that works offline, on which a person enters a case
    Calculator,
}

#[derive(Args)]
pub(crate) struct ExportArguments {
    /// A linear, additive or points model saved by `lmc fit`
    pub model: PathBuf,
    #[arg(long, ignore_case = true)]
    pub format: ExportFormat,
    /// Writes plain SQL for one engine's typed columns: sqlite, duckdb, postgresql, mysql or spark
    /// [default: one query for the first three, which also cleans text]
    #[arg(long, value_name = "ENGINE")]
    pub dialect: Option<riskmodel::SqlDialect>,
    /// The table that the SQL reads [default: cases]
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
    /// Scales a logistic model's card as lenders do: the points that double the odds [default: 20]
    #[arg(long, value_name = "POINTS", allow_negative_numbers = true, help_heading = "Scorecard")]
    pub pdo: Option<f64>,
    /// The odds of good to bad, N to 1, at the total of --at [default: 50]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Scorecard")]
    pub odds: Option<f64>,
    /// The total at those odds [default: 600]
    #[arg(long, value_name = "POINTS", allow_negative_numbers = true, help_heading = "Scorecard")]
    pub at: Option<f64>,
    /// Where to write it [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct DriftArguments {
    /// A model saved by `lmc fit`
    pub model: PathBuf,
    #[command(flatten)]
    pub source: Source,
    /// Prints JSON instead of tables
    #[arg(long)]
    pub json: bool,
    /// The column of row weights [default: the model's, if the table has it]
    #[arg(long, value_name = "COL")]
    pub weights: Option<String>,
}

#[derive(Args)]
pub(crate) struct Source {
    /// The table: a file, a folder of Parquet parts, or - for standard input
    pub data: PathBuf,
    /// The sheet to read, if a workbook has several
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    pub sheet: Option<String>,
    /// Values that mean missing, such as -999; COL=VALUE holds for one column. `fit` and `recalibrate` save them in the model
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, help_heading = "Reading")]
    pub missing: Vec<String>,
    /// The first row is data, and the columns are named 1, 2, …
    #[arg(long, help_heading = "Reading")]
    pub no_header: bool,
    /// Skips N lines at the top, or under the header if that is the top line
    #[arg(long, value_name = "N", help_heading = "Reading")]
    pub skip: Option<usize>,
}
