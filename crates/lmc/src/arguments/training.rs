//! The flags that `fit`, `compare` and `path` share.

use std::str::FromStr;

use clap::{Args, ValueEnum};
use riskmodel::{Direction, Loss};
use runkit::Fraction;

use super::Source;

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
    /// A few yes-or-no lines with whole points, which a person can add up
    Points,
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
    /// The column of follow-up times; the label is then the status, and --positive names the event
    #[arg(long, value_name = "COL", help_heading = "Follow-up")]
    pub time: Option<String>,
    /// The time by which the risk is wanted, in that column's unit
    #[arg(long, value_name = "T", help_heading = "Follow-up")]
    pub horizon: Option<f64>,
    /// Statuses after which the event cannot happen; any other is a loss to follow-up
    #[arg(long, value_name = "VALUE", num_args = 1.., help_heading = "Follow-up")]
    pub competing: Vec<String>,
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
    /// The most lines in a points model, up to 20 [default: 7]
    #[arg(long, value_name = "N", help_heading = "Model")]
    pub lines: Option<usize>,
    /// piecewise, logistic, exponential, squared_hinge or dwd [default: piecewise; blend and points are logistic]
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
    /// Columns that a points model, --max-columns or --l1-ratio may not leave out
    #[arg(long, value_name = "COL", num_args = 1.., help_heading = "Model")]
    pub keep: Vec<String>,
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
