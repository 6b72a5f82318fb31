use tables::{ReadOptions, Table};

use crate::clean::*;

fn with_extra_rows(rows: &str) -> String {
    CLEAN.replacen('\n', &format!("\n{rows}"), 1)
}

#[test]
fn units_further_names_totals_and_footnotes_are_skipped_and_counted() {
    for (text, note) in [
        (with_extra_rows("years,mg,,\n"), "1 row under the header"),
        (
            with_extra_rows("Your age,Your dose,Where?,Ill?\nQ1,Q2,Q3,Q4\n"),
            "2 rows under the header",
        ),
        (format!("Person,,Place,Outcome\n{CLEAN}"), "1 row above the header"),
        (format!("{CLEAN}Total,4.25,,\n"), "from \"Total\""),
        (format!("{CLEAN}\nSource: invented\nAges are in years\n"), "2 rows of totals or notes"),
        (format!("{CLEAN}* estimated,,,\n"), "1 row of totals or notes"),
        (format!("```csv\n{CLEAN}```\n"), "1 row of totals or notes"),
    ] {
        assert_clean(&text);
        let notes = read(&text).unwrap().notes().join("\n");
        assert!(notes.contains(note), "{notes}");
    }
    assert_eq!(read("a,b\n1,2\n2,2\n3,1\n4,1\n5,0\n15,6\n").unwrap().row_count(), 5);
}

#[test]
fn rows_of_data_are_not_taken_for_those() {
    for text in [
        "hip,age\nTotal,61\nPartial,70\nTotal,55\n",
        "id,age\nP1,61\nP2,70\nP3,\n",
        "credit,age\ngood,61\nbad,70\naverage,55\n",
        "id,age\nP1,old\nP2,70\nP3,55\n",
    ] {
        assert_eq!(read(text).unwrap().row_count(), 3, "{text}");
    }
    assert_refused(with_extra_rows("1,1,Köln,no\nNote: see below\n"), "line 3: a ragged row");
    assert_refused(format!("{CLEAN}33,1"), "line 6: a ragged row");
}

#[test]
fn skipped_lines_lie_above_the_header_or_under_it() {
    let mut options = ReadOptions::default();
    options.skip = Some(2);
    options.expected = vec!["sick".into()];
    for text in [format!("a,b,\"c,d\n1,2,3,4\n{CLEAN}"), with_extra_rows("1,2,3,4\n5,6,7,8\n")] {
        assert_eq!(numbers(&read_with(text, &options).unwrap(), "age"), [61., 45., 70., 52.]);
    }
}

#[test]
fn a_file_without_a_header_is_recognised() {
    let mut options = ReadOptions::default();
    options.no_header = true;
    for text in [
        "20.5,40,0\n21.5,42,1\n",
        "20.5, 40, R\n21.5, 42, R\n",
        "20,5;40;0\n21,5;42;1\n",
        "20.5 40 0\n21.5 42 1\n",
    ] {
        assert_refused(text, "--no-header");
        assert_eq!(numbers(&read_with(text, &options).unwrap(), "1"), [20.5, 21.5], "{text}");
    }
    for header in ["0,1,2", "2019,2020,sick"] {
        assert_eq!(read(format!("{header}\n5,6,0\n7,8,1\n")).unwrap().row_count(), 2);
    }
}

#[test]
fn row_indices_never_become_features() {
    for header in
        [",Unnamed: 0", "Unnamed: 0.1,Unnamed: 0", ",X", "X.1,X", "...1,...2", "level_0,index", ","]
    {
        let rows = String::from_iter((1..10).map(|k| format!("{k},{k},{}\n", k % 3)));
        assert_eq!(
            feature_names(&read(format!("{header},x\n{rows}")).unwrap(), &[]),
            ["x"],
            "{header}"
        );
    }
    let rows = String::from_iter((1..10).map(|k| format!("{k}.5,{}\n", k % 3)));
    assert_eq!(feature_names(&read(format!("X,index\n{rows}")).unwrap(), &[]), ["index", "X"]);
}

#[test]
fn the_parts_of_a_long_file_are_its_rows() {
    const ROWS: usize = 320_000;
    // Only the last row shows that the commas set off thousands.
    for last in ["1,234,567", "late"] {
        let amount =
            |k: usize| if last == "late" { "5".into() } else { format!("1,{:03}", k % 1_000) };
        let rows = (1..ROWS)
            .map(|k| format!("{k},\"{}\",\"a \"\"long\"\"\nnote\",{}\n", amount(k), k % 7));
        let file = tempfile::NamedTempFile::new().unwrap();
        let text = format!(
            "k,amount,note,day\n{}{ROWS},\"{last}\",,0\nSource: invented\n",
            String::from_iter(rows)
        );
        std::fs::write(&file, text).unwrap();
        let parts =
            Vec::from_iter(Table::read_parts(&file, &ReadOptions::default()).map(Result::unwrap));
        let keys = Vec::from_iter(parts.iter().flat_map(|part| numbers(part, "k")));
        assert!(keys.iter().copied().eq((1..=ROWS).map(|k| k as f64)));
        let end = parts.last().unwrap();
        assert!(end.notes()[0].contains("Source"));
        if last == "late" {
            let error = end.numbers(end.column("amount").unwrap()).unwrap_err().to_string();
            assert!(parts.len() > 1 && error.contains("line 640000 (data row 320000)"), "{error}");
        } else {
            assert_eq!(numbers(&parts[0], "amount")[0], 1_001.0);
        }
    }
}

#[test]
fn a_row_that_lists_the_categories_is_no_case() {
    assert_clean(CLEAN.replacen('\n', "\n,,Z/K,yes/no\n", 1));
    assert_eq!(read("sex,smoker\nm/f,y/n\nMale,no\nFemale,yes\n").unwrap().row_count(), 2);
    assert_eq!(read("sex,smoker\nm/f,y\nMale,y\nother,y\n").unwrap().row_count(), 3);
}
