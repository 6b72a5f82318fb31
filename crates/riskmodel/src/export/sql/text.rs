//! Numbers and comments, as every engine reads them.

/// An exponent makes it a float, where a bare fraction would be a decimal of limited length.
pub(super) fn number(value: f64) -> String {
    let value = value + 0.0;
    let text = match value.abs() {
        size if size < 1e9 && value.fract() == 0.0 => value.to_string(),
        size if (1e-4..1e9).contains(&size) => format!("{value}e0"),
        _ => format!("{value:e}"),
    };
    // After a minus sign, another would open a comment.
    if value < 0.0 { format!("({text})") } else { text }
}

/// On one line, and with nothing that a script which splits statements might trip on.
pub(super) fn comment(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || "\u{2028}\u{2029}".contains(c);
    let line = text.replace(is_unsafe, " ").replace(';', ",").replace("${", "$ {");
    // In Spark, a backslash at the end would carry the comment on to the next line.
    format!("-- {line}{}", if line.ends_with('\\') { "." } else { "" })
}
