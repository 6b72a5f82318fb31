//! Between probabilities and log-odds.

pub(crate) fn sigmoid(score: f64) -> f64 {
    1.0 / (1.0 + (-score).exp())
}

pub(crate) fn log_loss(positive: bool, score: f64) -> f64 {
    let margin = if positive { score } else { -score };
    (-margin).max(0.0) + (-margin.abs()).exp().ln_1p()
}

pub(crate) fn logit(probability: f64) -> f64 {
    (probability / (1.0 - probability)).ln()
}
