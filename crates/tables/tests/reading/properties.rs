use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::clean::*;
use crate::formats::{ARFF, gzip};

/// An amount in cents, with these marks and this sign of its unit.
fn spelt(cents: i64, (mark, separator): (char, &str), (before, after): (&str, &str)) -> String {
    let digits = (cents.abs() / 100).to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap());
    let whole = Vec::from_iter(groups).join(separator);
    let sign = if cents < 0 { "-" } else { "" };
    format!("\"{sign}{before}{whole}{mark}{:02}{after}\"", cents.abs() % 100)
}

fn files() -> Vec<Vec<u8>> {
    let binary = ["parquet", "dta", "sav", "xls", "ods"].map(|extension| {
        std::fs::read(format!("{}/tests/files/clean.{extension}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    });
    let sas = [&[0; 12][..], b"\xc2\xea\x81\x60", &[1; 2_000]].concat();
    let text = [CLEAN, ARFF, "1 1:0.5 3:2\n0 2:1\n"].map(Vec::from);
    binary.into_iter().chain(text).chain([gzip(CLEAN.as_bytes()), sas]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(0), ..Default::default() })]

    #[test]
    fn one_table_in_many_spellings_gives_the_same_features(
        amounts in prop::collection::vec(-300_000_000..300_000_000_i64, 3..12),
        marks in select(vec![('.', ""), ('.', ","), ('.', "'"), (',', ""), (',', "."), (',', "\u{a0}")]),
        unit in select(vec![("", ""), ("$", ""), ("", " €"), ("£ ", ""), ("", "%"), ("EUR ", "")]),
        delimiter in select(vec![",", ";", "\t", "|"]),
        line_end in select(vec!["\n", "\r\n", "\r"]),
        (title, units, footnote, compressed) in any::<(bool, bool, bool, bool)>(),
    ) {
        let rows = amounts.iter().enumerate().map(|(k, &cents)| format!("{}{delimiter}{}", spelt(cents, marks, unit), k % 2));
        let lines = (title.then(|| "Ward report".into()).into_iter())
            .chain([format!("cost{delimiter}sick")])
            .chain(units.then(|| format!("per stay{delimiter}")))
            .chain(rows)
            .chain(footnote.then(|| "Source: invented".into()));
        let text = Vec::from_iter(lines).join(line_end);
        let (features, _) = matrix(if compressed { gzip(text.as_bytes()) } else { text.into() }).unwrap();
        prop_assert_eq!(features.column(0).to_vec(), Vec::from_iter(amounts.iter().map(|&cents| cents as f64 / 100.0)));
    }

    #[test]
    fn damaged_bytes_give_a_table_or_an_error_that_names_the_file(
        mut bytes in select(files()),
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
        end in prop::option::of(any::<prop::sample::Index>()),
    ) {
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(end.map_or(usize::MAX, |end| end.index(bytes.len())));
        match matrix(bytes) {
            Ok((features, labels)) => prop_assert_eq!(features.nrows(), labels.len()),
            Err(error) => prop_assert!(error.to_string().contains(".tmp"), "{}", error),
        }
    }
}
