use ndarray::array;
use tables::{Classes, Column, Features, Preparation, ReadOptions, Table};

use crate::clean::*;

fn column(cells: &[&str]) -> Table {
    Table::new("t", vec![Column::from_cells("x", cells)]).unwrap()
}

#[test]
fn numbers_in_a_dress_are_read_where_their_column_settles_them() {
    let cases: &[(&[&str], &[f64])] = &[
        (&["20.5%", "7 %"], &[20.5, 7.0]),
        (&["20,5 %", "7%"], &[20.5, 7.0]),
        (&["$20,000", "$21,000"], &[20_000.0, 21_000.0]),
        (&["-$1,200.50", "($3)", "$-4", "5"], &[-1_200.5, -3.0, -4.0, 5.0]),
        (&["1.234,50 €", "12 €", "1.000 €"], &[1_234.5, 12.0, 1_000.0]),
        (&["1.234", "1.000", "2,5", "7"], &[1_234.0, 1_000.0, 2.5, 7.0]),
        (&["1,234", "1,234,567", "12"], &[1_234.0, 1_234_567.0, 12.0]),
        (&["950", "1,200", "15,000", "7,125"], &[950.0, 1_200.0, 15_000.0, 7_125.0]),
        (&["1\u{202f}234,5", "CHF 1'000", "１２"], &[1_234.5, 1_000.0, 12.0]),
        (&["1,23,456", "0.5-"], &[123_456.0, -0.5]),
        (&["1.234", "2.345"], &[1.234, 2.345]),
        (&["<0.01", "< 0.01", "≤0.01", "2.4", ">1,700.0"], &[0.01, 0.01, 0.01, 2.4, 1_700.0]),
        (&["6:00:00", "12:00:00"], &[0.25, 0.5]),
    ];
    for (cells, expected) in cases {
        let table = column(cells);
        assert_eq!(feature_names(&table, &[]), ["x"], "{cells:?}");
        assert_eq!(numbers(&table, "x"), *expected, "{cells:?}");
    }
}

#[test]
fn bands_titres_and_dates_stay_categories() {
    for cells in [["<50", ">=50"], ["<30", "30-50"], ["1:40", "1:80"], ["01.02.2020", "02.02.2020"]]
    {
        assert_eq!(feature_names(&column(&cells), &[]).len(), 2, "{cells:?}");
    }
    let dates = column(&["31JAN2020", "2020-02-01", "2020-02-01"]);
    assert!(
        Features::select(&dates, &[], &[]).unwrap().notes()[0]
            .contains("2 dates used as categories")
    );
}

#[test]
fn values_at_a_limit_are_counted() {
    let table = column(&["<0.01", "<0.01", "<0.01", "0.03"]);
    let features = Features::select(&table, &[], &[]).unwrap();
    let preparation = Preparation::fit(&features, &[0, 1, 2, 3], None, false).unwrap();
    let only_limits = column(&["<0.01"]);
    let encoder = preparation.encoder(&only_limits).unwrap();
    assert_eq!(encoder.encode(&[0]), array![[0.01]]);
    assert!(encoder.notes(&[0])[0].contains("in 1 row, taken at its limit"));
}

#[test]
fn codes_that_differ_only_in_zeros_stay_apart() {
    let table = column(&["0389", "389", "250.1", "250.10", "007"]);
    assert_eq!(
        feature_names(&table, &["x"]),
        ["x = 0389", "x = 250.1", "x = 250.10", "x = 389", "x = 7"]
    );
    let features = Features::select(&table, &[], &["x"]).unwrap();
    let preparation = Preparation::fit(&features, &all_rows(&table), None, false).unwrap();
    let later = column(&["0389", "389.0", "7"]);
    assert_eq!(
        preparation.encoder(&later).unwrap().encode(&[0, 1, 2]),
        array![[1., 0., 0., 0., 0.], [0., 0., 0., 1., 0.], [0., 0., 0., 0., 1.]]
    );
    assert_eq!(
        feature_names(&column(&["12345678901234567890", "12345678901234567891"]), &["x"]).len(),
        2
    );
}

#[test]
fn formula_errors_and_declared_codes_are_missing() {
    for error in ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"] {
        assert_clean(CLEAN.replace(",,", &format!(",{error},")));
    }
    let mut options = ReadOptions::default();
    options.missing = ["-999", "Refused", "b=0"].map(String::from).into();
    let table = read_with("a,b\n-999.0,0\nrefused,1\n0,-999\n", &options).unwrap();
    assert_eq!(
        format!("{:?}", [numbers(&table, "a"), numbers(&table, "b")]),
        "[[NaN, NaN, 0.0], [NaN, 1.0, NaN]]"
    );
}

#[test]
fn an_indicator_marks_the_missing_cells() {
    let table = read("a,b\n1,5\n,6\n3,7\n").unwrap();
    let features = Features::select(&table, &[], &[]).unwrap().with_missing_indicators(true);
    let preparation = Preparation::fit(&features, &[0, 1, 2], None, false).unwrap();
    assert_eq!(Vec::from_iter(preparation.feature_names()), ["a", "a = (missing)", "b"]);
    assert_eq!(
        preparation.encoder(&table).unwrap().encode(&[1, 0]),
        array![[2., 1., 6.], [1., 0., 5.]]
    );
}

#[test]
fn several_labels_may_be_positive() {
    let table = column(&["0", "1", "2", "3", ""]);
    let rows = all_rows(&table);
    for positives in [&["2", "3"][..], &["2,3"]] {
        let classes = Classes::find_among(&table, "x", positives, &rows).unwrap();
        assert_eq!(
            classes.labels(&table, &rows).unwrap(),
            [Some(false), Some(false), Some(true), Some(true), None]
        );
    }
    assert!(Classes::find_among(&table, "x", &["0,1,2,3"], &rows).is_err());
}

#[test]
fn a_category_is_found_under_any_spelling_of_its_flag_or_its_time() {
    let training = read("flag,wave,sick\nYes,2020-01-01,1\nNo,2021-01-01 12:30:00,0\n").unwrap();
    let preparation = prepare(&training, false).unwrap();
    let expected = preparation.encoder(&training).unwrap().encode(&[0, 1]);
    for later in [
        "flag,wave\n1,2020-01-01 00:00:00.000000\n0,2021-01-01T12:30:00Z\n",
        "flag,wave\nt,2020-01-01T00:00:00\nFALSE,2021-01-01 12:30:00.000+00:00\n",
    ] {
        assert_eq!(preparation.encoder(&read(later).unwrap()).unwrap().encode(&[0, 1]), expected);
    }
}
