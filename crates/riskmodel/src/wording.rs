//! Messages name options as the command's flags. This says the same to a caller who passes keywords.

/// Flags whose keyword is not their own name, or that take no value.
type Keywords = &'static [(&'static str, &'static str)];

const PYTHON: Keywords = &[
    ("lambda", "alpha"),
    ("no-standardize", "standardize=False"),
    ("missing-indicators", "missing_indicators=True"),
    ("json", "the result's attributes"),
    ("skip", "your reader"),
];
const R: Keywords = &[
    ("no-standardize", "standardize = FALSE"),
    ("missing-indicators", "missing_indicators = TRUE"),
    ("time", "Surv(time, status)"),
    ("drop", "a minus sign in the formula"),
    ("categorical", "factor()"),
    ("json", "the result's data frames"),
    ("skip", "your reader"),
];
/// The words that are a flag's value when they follow it, and not the rest of the sentence.
const CHOICES: [&str; 9] =
    ["linear", "additive", "blend", "points", "rbf", "polynomial", "auto", "percent", "logistic"];

/// The message with `model="additive"` for `--model additive`, and so on. Quoted text is the user's, and stays.
pub fn with_python_keywords(message: &str) -> String {
    reworded(message, PYTHON, "=")
}

/// The same for R, where the commands are functions too.
pub fn with_r_arguments(message: &str) -> String {
    let commands = ["evaluate", "guarantee", "validate"];
    commands.into_iter().fold(reworded(message, R, " = "), |text, command| {
        text.replace(&format!("`lmc {command}`"), &format!("{command}()"))
    })
}

fn reworded(message: &str, keywords: Keywords, equals: &str) -> String {
    let (mut reworded, mut rest) = (String::new(), message);
    let mut is_quoted = false;
    while let Some(next) = rest.chars().next() {
        let starts_word = reworded.chars().next_back().is_none_or(|last| " (".contains(last));
        if let Some(flag) = rest.strip_prefix("--").filter(|_| starts_word && !is_quoted)
            && flag.starts_with(|first: char| first.is_ascii_lowercase())
        {
            rest = push_keyword(flag, keywords, equals, &mut reworded);
            continue;
        }
        let escaped = rest[next.len_utf8()..].chars().next().filter(|_| is_quoted && next == '\\');
        let (taken, later) = rest.split_at(next.len_utf8() + escaped.map_or(0, char::len_utf8));
        is_quoted ^= next == '"';
        reworded.push_str(taken);
        rest = later;
    }
    reworded
}

/// Rewords the flag that `text` starts with and any value of it, and returns what follows.
fn push_keyword<'t>(
    text: &'t str,
    keywords: Keywords,
    equals: &str,
    reworded: &mut String,
) -> &'t str {
    let word = |text: &'t str| {
        text.split_at(
            text.find(|c: char| !c.is_ascii_alphanumeric() && c != '-').unwrap_or(text.len()),
        )
    };
    let (flag, rest) = word(text);
    match keywords.iter().find(|keyword| keyword.0 == flag) {
        Some((_, keyword)) => reworded.push_str(keyword),
        None => reworded.push_str(&flag.replace('-', "_")),
    }
    let (value, after) = word(rest.strip_prefix(' ').unwrap_or_default());
    if CHOICES.contains(&value) {
        reworded.push_str(&format!("{equals}{value:?}"));
    } else if value.parse::<u32>().is_ok() {
        reworded.push_str(&format!("{equals}{value}"));
    } else {
        return rest;
    }
    after
}

#[cfg(test)]
mod tests {
    use super::with_python_keywords;

    #[test]
    fn flags_become_keywords_and_the_users_text_stays() {
        for (message, expected) in [
            ("--pairs needs --model additive", r#"pairs needs model="additive""#),
            ("fit with --max-columns 6 or so", "fit with max_columns=6 or so"),
            ("leave out --lambda; add --missing=-9", "leave out alpha; add missing=-9"),
            (r#"column "a \" --b": use --drop"#, r#"column "a \" --b": use drop"#),
        ] {
            assert_eq!(with_python_keywords(message), expected);
        }
    }
}
