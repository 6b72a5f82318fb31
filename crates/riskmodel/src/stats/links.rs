//! Between probabilities and log-odds.

pub(crate) use lmcore::internal::{logit, sigmoid};

pub(crate) fn log_loss(positive: bool, score: f64) -> f64 {
    let margin = if positive { score } else { -score };
    (-margin).max(0.0) + (-margin.abs()).exp().ln_1p()
}
