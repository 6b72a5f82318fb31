//! From a raw column to what the model reads: a number or NULL, or a category as it is compared.
//!
//! A function here gives a column's steps, each an expression of the step before. They are kept
//! short, since SQLite's parser nests only so deep.

use std::collections::BTreeSet;

use tables::MissingCodes;
use unicode_normalization::UnicodeNormalization;

use super::text::{number, string, strings};

/// All that the usual spellings of a missing number are made of.
const WORDY: &str = r"abcdefghijklmnopqrstuvwxyz./?<>\-–—";
const REPLACEMENTS_PER_STEP: usize = 10;
/// What else people put between words.
const SPACES: [&str; 4] = ["\t", "\n", "\r", "\u{a0}"];
/// These turn any run of spaces into one, in text that has neither bracket.
const SQUEEZE: [(&str, &str); 3] = [(" ", "⟦⟧"), ("⟧⟦", ""), ("⟦⟧", " ")];
const LOOKALIKES: [(char, [&str; 2]); 3] =
    [('\'', ["‘", "’"]), ('"', ["“", "”"]), ('-', ["–", "—"])];

/// `raw` names the table's column, and `own` the result of the step before.
pub(super) fn of_numbers(raw: &str, own: &str, codes: MissingCodes) -> Vec<String> {
    let MissingCodes { numbers, words, .. } = codes;
    let text = format!("LOWER(TRIM(CAST({raw} AS TEXT)))");
    // DuckDB plans a join for every long IN list, which takes minutes on a wide table.
    let declared =
        String::from_iter(words.iter().map(|word| format!(" OR {text} = {}", string(word))));
    let mut steps = vec![format!(
        "CASE WHEN LTRIM({text}, '{WORDY}') = '' OR {text} LIKE '#%'{declared} THEN NULL\n      \
         WHEN {text} <> LTRIM({text}, '<>≤≥') THEN CAST(LTRIM({text}, '<>≤≥= ') AS DOUBLE PRECISION)\n      \
         ELSE CAST({raw} AS DOUBLE PRECISION) END"
    )];
    if !numbers.is_empty() {
        let codes = Vec::from_iter(numbers.into_iter().map(number)).join(", ");
        steps.push(format!("CASE WHEN {own} IN ({codes}) THEN NULL ELSE {own} END"));
    }
    steps
}

/// The one spelling for each letter that has two in lower case.
pub(super) fn comparable(category: &str) -> String {
    category.replace('ς', "σ")
}

pub(super) fn of_categories(
    raw: &str,
    own: &str,
    categories: &[String],
    codes: MissingCodes,
) -> Vec<String> {
    let replaced = |inner: String, (from, to): (&str, &str)| {
        format!("REPLACE({inner}, {}, {})", string(from), string(to))
    };
    let spaced = SPACES.into_iter().map(|space| (space, " ")).chain(SQUEEZE);
    let spaced = spaced.fold(format!("COALESCE(CAST({raw} AS TEXT), '')"), replaced);
    let mut steps = vec![format!("LOWER(TRIM({spaced}))")];
    let letters = categories.iter().chain(&codes.words).flat_map(|word| word.chars()).collect();
    for some in replacements(&letters).chunks(REPLACEMENTS_PER_STEP) {
        steps.push(
            some.iter().map(|(from, to)| (from.as_str(), to.as_str())).fold(own.into(), replaced),
        );
    }

    let MissingCodes { numbers, words, .. } = codes.with_usual();
    let mut step = format!(
        "CASE WHEN {own} IN ({}) THEN ''",
        strings(words.iter().map(|word| comparable(word)))
    );
    let is_shortest =
        |key: &&String| key.parse::<f64>().is_ok_and(|value| value.to_string() == **key);
    let (shortest, padded): (Vec<_>, Vec<_>) =
        categories.iter().filter(|key| key.parse::<f64>().is_ok()).partition(is_shortest);
    if !padded.is_empty() {
        step += &format!("\n      WHEN {own} IN ({}) THEN {own}", strings(padded));
    }
    let by_value = numbers
        .iter()
        .map(|code| (code.to_string(), ""))
        .chain(shortest.iter().map(|key| (key.to_string(), key.as_str())));
    let by_value = by_value.map(|(text, key)| {
        format!(" WHEN {} THEN {}", string(text.trim_start_matches('0')), string(key))
    });
    steps.push(match String::from_iter(by_value) {
        none if none.is_empty() => format!("{step} ELSE {own} END"),
        // A number is matched without its idle zeros, so that 01 and 1.0 are 1.
        cases => format!(
            "{step}\n      ELSE CASE LTRIM(CASE WHEN {own} LIKE '%.%' THEN RTRIM(RTRIM({own}, '0'), '.') ELSE {own} END, '+0')\n       \
             {cases} ELSE {own} END END"
        ),
    });
    steps
}

/// What turns other spellings of these letters into them. SQLite's LOWER knows only ASCII.
fn replacements(letters: &BTreeSet<char>) -> Vec<(String, String)> {
    let mut pairs = Vec::new();
    for (plain, curly) in LOOKALIKES.into_iter().filter(|(plain, _)| letters.contains(plain)) {
        pairs.extend(curly.map(|curly| (curly.into(), plain.into())));
    }
    for letter in letters.iter().filter(|letter| !letter.is_ascii()).map(char::to_string) {
        let capital = Some(letter.to_uppercase())
            .filter(|capital| capital.chars().count() == 1 && !capital.is_ascii());
        let apart = |spelling: &String| String::from_iter(spelling.nfd()).to_ascii_lowercase();
        let others = capital
            .iter()
            .flat_map(|capital| [capital.clone(), apart(capital)])
            .chain([apart(&letter), letter.clone()]);
        pairs.extend(others.map(|other| (other, comparable(&letter))));
    }
    pairs.retain(|(from, to)| from != to);
    // A letter with its accent apart must be joined before its base is touched.
    pairs.sort_by(|a, b| b.0.chars().count().cmp(&a.0.chars().count()).then(a.cmp(b)));
    pairs.dedup();
    pairs
}
