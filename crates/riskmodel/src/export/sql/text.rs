//! Users' text and our numbers, as SQLite, DuckDB and PostgreSQL all read them.

pub(super) fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// `schema.table` is two names, if both are plain words.
pub(super) fn table_name(name: &str) -> String {
    let is_plain =
        |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_');
    if name.split('.').all(is_plain) {
        Vec::from_iter(name.split('.').map(identifier)).join(".")
    } else {
        identifier(name)
    }
}

pub(super) fn string(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

pub(super) fn strings(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    Vec::from_iter(texts.into_iter().map(|text| string(text.as_ref()))).join(", ")
}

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
    format!("-- {}", text.replace(is_unsafe, " ").replace(';', ","))
}
