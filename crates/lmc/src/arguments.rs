use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use riskmodel::{Direction, Loss};
use runkit::Fraction;

/// Sorts the rows of a table into risk groups, such as under 25%, 25–50%, 50–75% and over 75%.
#[derive(Parser)]
#[command(
    name = "lmc",
    version,
    after_help = "Examples:
  lmc fit patients.csv --label outcome --positive relapse --id patient -o model.json
  lmc predict model.json new-patients.csv -o groups.csv
  lmc evaluate model.json follow-up.csv --report report.html
  lmc compare patients.csv --label outcome --positive relapse

Tables may be CSV, TSV, Excel, ods, Parquet, Stata, SPSS, SAS, ARFF or LIBSVM, also compressed."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The number of threads, which changes no result [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<usize>,
}

impl Arguments {
    /// `--positive a data.csv` has one value, and `data.csv --positive a b` two. So these flags
    /// take several only where the words make no sense otherwise.
    pub fn from_words(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let widen = |flag: Arg| match flag.get_id().as_str() {
            "positive" | "missing" => {
                flag.num_args(1..).allow_hyphen_values(false).allow_negative_numbers(true)
            }
            _ => flag,
        };
        Self::try_parse_from(&words).or_else(|_| {
            let command = Self::command().mut_subcommands(|command| command.mut_args(widen));
            Self::from_arg_matches(&command.try_get_matches_from(&words)?)
        })
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Tunes and fits a model, and saves it
    #[command(after_help = "Examples:
  lmc fit data/alzheimer-csf.csv --label Class --positive Impaired -o model.json
  lmc fit patients.csv --label relapse --model additive --cuts auto --report fit.html -o model.json
  lmc fit loans.xlsx --label default --cuts 0.05,0.2 --id loan --drop notes -o model.json
  lmc fit visits.csv --label sick --subject patient --reject 0.2 --kernel rbf -o model.json")]
    Fit(FitArguments),
    /// Writes each row's score and risk group as CSV
    #[command(after_help = "Example:\n  lmc predict model.json new-patients.csv -o groups.csv")]
    Predict(PredictArguments),
    /// Splits each row's score into a baseline and a term per column or pair, as CSV
    #[command(after_help = "Example:\n  lmc explain model.json new-patients.csv -o terms.csv")]
    Explain(RowArguments),
    /// Checks a model's groups against known outcomes
    #[command(after_help = "Examples:
  lmc evaluate model.json follow-up.csv --report report.html
  lmc evaluate model.json follow-up.csv --by sex --against old_score --json")]
    Evaluate(EvaluateArguments),
    /// Sets a rule-out or rule-in threshold with a promise, from rows that the fit has not seen
    #[command(after_help = "Examples:
  lmc guarantee model.json held-out.csv --sensitivity 0.95 -o model.json
  lmc guarantee model.json held-out.csv --risk-below 0.02 --specificity 0.9 -o guaranteed.json")]
    Guarantee(GuaranteeArguments),
    /// Shows how a table differs from the training table. It needs no labels
    #[command(after_help = "Example:\n  lmc drift model.json this-month.csv")]
    Drift(DriftArguments),
    /// Writes a model as SQL, or as a card of points
    #[command(after_help = "Examples:
  lmc export model.json --format sql --table patients -o score.sql
  lmc export model.json --format points -o card.html")]
    Export(ExportArguments),
    /// Compares models by nested cross-validation on the same folds
    #[command(after_help = "By default: piecewise and logistic, each linear and RBF.

Examples:
  lmc compare data/alzheimer-csf.csv --label Class --positive Impaired
  lmc compare patients.csv --label relapse --model linear,additive,blend
  lmc compare loans.csv --label default --loss piecewise,logistic,dwd --kernel linear")]
    Compare(Training),
    /// Fits every λ on all rows, and writes one CSV row for each
    #[command(
        after_help = "Example:\n  lmc path data/alzheimer-csf.csv --label Class --positive Impaired"
    )]
    Path(Training),
    /// Prints a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(lmc completions bash)")]
    Completions { shell: Shell },
}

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
pub(crate) struct PredictArguments {
    #[command(flatten)]
    pub rows: RowArguments,
    /// Adds the N columns that raise each row's risk most, with their values
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1_000))]
    pub reasons: Option<u16>,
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
    /// Compares with an existing score or grouping that this column holds
    #[arg(long, value_name = "COL")]
    pub against: Option<String>,
    /// The seed of the bootstrap
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Args)]
pub(crate) struct Outcomes {
    /// This table's positive labels, if they are spelt otherwise than the model's
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub positive: Vec<String>,
    /// The column of row weights that are counts [default: the model's, if the table has it]
    #[arg(long, value_name = "COL")]
    pub weights: Option<String>,
    /// The column of survey weights [default: the model's, if the table has it]
    #[arg(long, value_name = "COL")]
    pub sampling_weights: Option<String>,
    /// The population's share of positive cases, for a case-control sample [default: the model's]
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

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum ExportFormat {
    /// One SELECT over the raw columns
    Sql,
    /// Small whole numbers to add up: Markdown, or by the output's extension CSV or a page
    Points,
}

#[derive(Args)]
pub(crate) struct ExportArguments {
    /// A linear or additive model saved by `lmc fit`
    pub model: PathBuf,
    #[arg(long, ignore_case = true)]
    pub format: ExportFormat,
    /// The table that the SQL reads [default: cases]
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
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
}

#[derive(Args)]
pub(crate) struct Source {
    /// The table: a file, a folder of Parquet parts, or - for standard input
    pub data: PathBuf,
    /// The sheet to read, if a workbook has several
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    pub sheet: Option<String>,
    /// Values that mean missing, such as -999; COL=VALUE holds for one column. A model keeps them
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, help_heading = "Reading")]
    pub missing: Vec<String>,
    /// The first row is data, and the columns are named 1, 2, …
    #[arg(long, help_heading = "Reading")]
    pub no_header: bool,
    /// Skips N lines at the top, or under the header if that is the top line
    #[arg(long, value_name = "N", help_heading = "Reading")]
    pub skip: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum KernelName {
    Linear,
    Rbf,
    #[value(alias = "poly")]
    Polynomial,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum ModelName {
    /// A weighted sum of the features, or of kernel values
    Linear,
    /// A curve per column and a few pairs, which a person can read
    Additive,
    /// The additive model, boosted trees and an RBF fit together: the most accurate
    Blend,
}

/// The columns and directions in one word of `--monotone`.
#[derive(Debug, Clone)]
pub(crate) struct Directed(pub Vec<(String, Direction)>);

/// A comma ends an entry only after its direction, so a name may hold commas and colons.
fn directed(word: &str) -> Result<Directed, String> {
    let mut entries = Vec::new();
    let mut start = 0;
    for end in word.match_indices(',').map(|comma| comma.0).chain([word.len()]) {
        let Some((name, direction)) = word[start..end].rsplit_once(':') else { continue };
        match direction.trim().to_lowercase().as_str() {
            "up" => entries.push((name.into(), Direction::Up)),
            "down" => entries.push((name.into(), Direction::Down)),
            _ => continue,
        }
        start = end + 1;
    }
    if start > word.len() {
        Ok(Directed(entries))
    } else {
        Err("write COLUMN:up or COLUMN:down".into())
    }
}

/// One word of `--cuts`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cut {
    Auto,
    At(Fraction),
}

impl FromStr for Cut {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("auto") {
            Ok(Self::Auto)
        } else {
            text.parse().map(Self::At)
        }
    }
}

#[derive(Args)]
pub(crate) struct Training {
    #[command(flatten)]
    pub source: Source,

    /// The column of outcomes, usually with two values. A LIBSVM file's is called `label`
    #[arg(long, value_name = "COL", default_value = "label", help_heading = "Columns")]
    pub label: String,
    /// The outcome, or several, whose risk is wanted. Not needed for 0/1, ±1, true/false or yes/no
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, help_heading = "Columns")]
    pub positive: Vec<String>,
    /// A column that names the rows: no feature, and copied by `predict`
    #[arg(long, value_name = "COL", help_heading = "Columns")]
    pub id: Option<String>,
    /// Columns to leave out
    #[arg(long, value_name = "COL", num_args = 1.., help_heading = "Columns")]
    pub drop: Vec<String>,
    /// Columns to treat as categories, though they hold numbers or very many values
    #[arg(long, value_name = "COL", num_args = 1.., help_heading = "Columns")]
    pub categorical: Vec<String>,
    /// A column of row weights: 2 counts as a repeated row, 0 as an absent one
    #[arg(long, value_name = "COL", help_heading = "Columns")]
    pub weights: Option<String>,
    /// A column of survey weights: each row counts once in an interval
    #[arg(long, value_name = "COL", help_heading = "Columns")]
    pub sampling_weights: Option<String>,
    /// The population's share of positive cases, to which a case-control sample is weighted
    #[arg(long, value_name = "P", help_heading = "Columns")]
    pub prevalence: Option<Fraction>,
    /// A column by which one subject's rows stay in one fold
    #[arg(long, value_name = "COL", help_heading = "Columns")]
    pub subject: Option<String>,
    /// Lets a linear model learn from a number's being missing, as the other kinds always do
    #[arg(long, help_heading = "Columns")]
    pub missing_indicators: bool,
    /// Uses the features at their own scale
    #[arg(long, help_heading = "Columns")]
    pub no_standardize: bool,

    /// The probabilities that divide the groups; fractions such as 1/3 will do. `auto` takes the
    /// base rate's odds times 1/3, 1 and 3
    #[arg(
        long,
        value_name = "P,…",
        value_delimiter = ',',
        default_value = "0.25,0.5,0.75",
        help_heading = "Model"
    )]
    pub cuts: Vec<Cut>,
    /// Another way to say --cuts COST,1−COST: the middle group declines to decide
    #[arg(long, value_name = "COST", conflicts_with = "cuts", help_heading = "Model")]
    pub reject: Option<Fraction>,
    /// The kind of score [default: linear]
    #[arg(
        long,
        value_name = "KIND",
        value_delimiter = ',',
        ignore_case = true,
        help_heading = "Model"
    )]
    pub model: Vec<ModelName>,
    /// The most pairs of columns in an additive model; 0 for none [default: 2 per column, up to 20]
    #[arg(long, value_name = "N", help_heading = "Model")]
    pub pairs: Option<usize>,
    /// piecewise, logistic, exponential, squared_hinge or dwd [default: piecewise; a blend is logistic]
    #[arg(long, value_delimiter = ',', help_heading = "Model")]
    pub loss: Vec<Loss>,
    /// The shape of a linear model's boundaries [default: linear]
    #[arg(long, value_delimiter = ',', ignore_case = true, help_heading = "Model")]
    pub kernel: Vec<KernelName>,
    /// The kernel's γ, or several to tune over [default: around 1 / the features' total variance]
    #[arg(
        long,
        value_name = "X,…",
        value_delimiter = ',',
        allow_negative_numbers = true,
        help_heading = "Model"
    )]
    pub gamma: Vec<Fraction>,
    /// The polynomial kernel's degree [default: 3]
    #[arg(long, value_name = "N", help_heading = "Model")]
    pub degree: Option<u32>,
    /// The lasso's share of the penalty, from 0 to 1. Above 0, some columns are left out
    #[arg(
        long,
        value_name = "R",
        default_value = "0",
        allow_negative_numbers = true,
        help_heading = "Model"
    )]
    pub l1_ratio: Fraction,
    /// Uses at most this many of the table's columns
    #[arg(long, value_name = "N", help_heading = "Model")]
    pub max_columns: Option<usize>,
    /// Columns against whose direction the score never moves, such as age:up exercise:down
    #[arg(long, value_name = "COL:up|down", num_args = 1.., value_parser = directed, help_heading = "Model")]
    pub monotone: Vec<Directed>,

    /// The penalties to tune over; one value means no tuning [default: 2^-15 to 2^10 for a
    /// linear model; the other kinds learn their own; with --l1-ratio, from where no column is used]
    #[arg(
        long,
        value_name = "X,…",
        value_delimiter = ',',
        allow_negative_numbers = true,
        help_heading = "Tuning"
    )]
    pub lambda: Vec<Fraction>,
    /// The folds of the stratified cross-validation
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(2..=1_000), help_heading = "Tuning")]
    pub folds: u32,
    /// The seed of the folds
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Tuning")]
    pub seed: u64,
    /// The relative duality gap at which a fit is certified
    #[arg(long, value_name = "GAP", default_value = "1e-6", help_heading = "Tuning")]
    pub tolerance: f64,
    /// The megabytes of kernel values that each thread keeps
    #[arg(long, value_name = "MB", default_value_t = 256, help_heading = "Tuning")]
    pub cache: usize,
}
