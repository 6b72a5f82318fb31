mod commands;
mod training;

use std::ffi::OsString;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;

pub(crate) use self::commands::*;
pub(crate) use self::training::*;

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
    /// Shows whether a model would hold at another site, in a later period, or from another sample
    #[command(after_help = "Examples:
  lmc validate patients.csv --label relapse --loss logistic --site hospital --report sites.html
  lmc validate loans.csv --label default --model additive --period opened
  lmc validate patients.csv --label relapse --model points --bootstrap 200")]
    Validate(ValidateArguments),
    /// Adapts a model to local rows: its intercept, its slope too, or a piecewise score's thresholds
    #[command(
        after_help = "Example:\n  lmc recalibrate model.json our-patients.csv --slope -o local.json"
    )]
    Recalibrate(RecalibrateArguments),
    /// Shows how a table differs from the training table. It needs no labels
    #[command(after_help = "Example:\n  lmc drift model.json this-month.csv")]
    Drift(DriftArguments),
    /// Writes a model as SQL, PMML, a card of points or a calculator
    #[command(after_help = "Examples:
  lmc export model.json --format sql --table patients -o score.sql
  lmc export model.json --format points -o card.html
  lmc export model.json --format points --pdo 20 --odds 50 --at 600 -o scorecard.html
  lmc export model.json --format calculator -o calculator.html")]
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
