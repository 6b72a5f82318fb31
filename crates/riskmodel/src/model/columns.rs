//! The columns in which predictions are given, by every front end alike.

use super::RiskModel;
use super::predict::Prediction;

/// How a column's value is read from a prediction.
#[derive(Debug, Clone, Copy)]
pub enum PredictionField {
    /// A score or a probability.
    Number(fn(&Prediction) -> f64),
    /// A group.
    Count(fn(&Prediction) -> usize),
    /// A total of points.
    Total(fn(&Prediction) -> i32),
    /// Whether a rule covers the row.
    Flag(fn(&Prediction) -> bool),
}

/// The columns that this model's predictions have, in order.
pub fn prediction_columns(model: &RiskModel) -> Vec<(&'static str, PredictionField)> {
    use PredictionField::{Count, Flag, Number, Total};
    let mut columns = vec![
        ("score", Number(|row| row.score)),
        ("group", Count(|row| row.group)),
        ("p_low", Number(|row| row.p_low)),
        ("p_high", Number(|row| row.p_high)),
    ];
    if model.surrogate().probability(0.0).is_some() {
        columns.push(("probability", Number(|row| row.probability.unwrap_or(f64::NAN))));
    }
    if let Some(rule) = &model.guarantee.rule_out {
        columns.push((rule.column(), Flag(|row| row.ruled_out == Some(true))));
    }
    if let Some(rule) = &model.guarantee.rule_in {
        columns.push((rule.column(), Flag(|row| row.ruled_in == Some(true))));
    }
    if model.kind.points().is_some() {
        columns.push(("points", Total(|row| row.points.unwrap_or(0))));
    }
    columns
}

/// The columns of the intervals, which follow those and come before any reasons.
pub fn interval_columns() -> Vec<(&'static str, PredictionField)> {
    use PredictionField::Number;
    const NONE: (f64, f64) = (f64::NAN, f64::NAN);
    vec![
        ("score_low", Number(|row| row.score_interval.unwrap_or(NONE).0)),
        ("score_high", Number(|row| row.score_interval.unwrap_or(NONE).1)),
        ("probability_low", Number(|row| row.probability_interval.unwrap_or(NONE).0)),
        ("probability_high", Number(|row| row.probability_interval.unwrap_or(NONE).1)),
    ]
}

/// The names of the two columns of a reason, counted from 0.
pub fn reason_columns(rank: usize) -> [String; 2] {
    [format!("reason_{}", rank + 1), format!("reason_{}_value", rank + 1)]
}
