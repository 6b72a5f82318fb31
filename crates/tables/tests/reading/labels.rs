use tables::{Classes, Features, ReadOptions, Table};

use crate::clean::*;

fn labelled(missing: &str) -> Table {
    let mut options = ReadOptions::default();
    options.missing = vec![missing.into()];
    read_with(include_bytes!("../files/labels.sav"), &options).unwrap()
}

#[test]
fn a_code_and_its_label_name_the_same_cells() {
    for (missing, positive) in [("9", Some("Dead")), ("refused", Some("1")), ("status=9", None)] {
        let table = labelled(missing);
        let classes = Classes::find(&table, "status", positive, &all_rows(&table)).unwrap();
        let found = classes.labels(&table, &[0, 1, 4]).unwrap();
        assert_eq!(found, [Some(false), Some(true), None], "{missing}");
    }
}

#[test]
fn a_partly_labelled_column_is_its_numbers_and_doubtful_labels_draw_a_warning() {
    let table = labelled("9");
    assert_eq!(numbers(&table, "falls"), [0.0, 0.0, 3.0, 1.0, 2.0, -1.0]);
    let expected = [
        "falls",
        "job = nurse",
        "job = other (1)",
        "job = other (5)",
        "sex = female",
        "sex = male",
    ];
    assert_eq!(feature_names(&table, &[])[..6], expected);
    let notes = Features::select(&table, &[], &[]).unwrap().notes().join("\n");
    assert!(notes.contains("-1 (\"Don't know\")") && notes.contains("kept apart"), "{notes}");
}
