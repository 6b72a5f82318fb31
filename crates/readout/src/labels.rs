//! How numbers are worded in tables and figures.

/// Three significant digits, with no trailing zeros.
pub fn short_number(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value) + 0.0;
    let plain = rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs());
    if plain { rounded.to_string() } else { format!("{rounded:e}") }.replace('-', "−")
}

/// With so many decimals, and no minus sign on a 0.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { text.trim_start_matches('-').into() } else { text }
}

/// The same with a plus sign where it has no minus.
pub fn signed(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.starts_with('-') { text } else { format!("+{text}") }
}

/// `[0, 0.25]` for the first group, `(0.25, 0.5]` for the next.
pub fn interval_label((low, high): (f64, f64)) -> String {
    let opening = if low == 0.0 { '[' } else { '(' };
    // Enough digits to tell the ends apart.
    let is_close = short_number(low) == short_number(high);
    let [low, high] =
        [low, high].map(|end| if is_close { end.to_string() } else { short_number(end) });
    format!("{opening}{low}, {high}]")
}

/// λ in full, so that it can be typed back in, and as a power of two if it is one.
pub fn lambda_label(lambda: f64) -> String {
    let power = lambda.log2();
    if power.fract() == 0.0 { format!("{lambda} (2^{power})") } else { format!("{lambda:?}") }
}
