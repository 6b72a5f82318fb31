use ndarray::array;
use tables::{Classes, Features, Preparation, ReadOptions};

use crate::clean::*;

fn with_row_names(header: &str) -> String {
    let name = |k: usize| if k == 0 { header.into() } else { format!("\"{k}\",") };
    CLEAN.lines().enumerate().map(|(k, line)| format!("{}{line}\n", name(k))).collect()
}

#[test]
fn text_as_people_save_it_gives_the_clean_result() {
    for text in [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.trim_end().into(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN.replace(',', " , "),
        CLEAN.to_uppercase(),
        CLEAN.replacen('ö', "o\u{308}", 1),
        CLEAN.replacen("yes", "Yes", 1).replacen("Köln", "KÖLN", 1),
        format!("Clinic export\n\n{CLEAN}"),
        format!("Clinic export,,,\n{CLEAN}"),
        with_row_names("\"\","),
        with_row_names(""),
    ] {
        assert_clean(text);
    }
    for missing in ["NA", "n/a", "NaN", "NULL", "#N/A", "?", ".", "-", "None", " "] {
        assert_clean(CLEAN.replace(",,", &format!(",{missing},")));
    }
    for mark in ["\u{feff}", ""] {
        let units = Vec::from_iter(mark.encode_utf16().chain(CLEAN.encode_utf16()));
        assert_clean(Vec::from_iter(units.iter().flat_map(|unit| unit.to_le_bytes())));
        assert_clean(Vec::from_iter(units.iter().flat_map(|unit| unit.to_be_bytes())));
    }
    assert_clean(encoding_rs::WINDOWS_1252.encode(CLEAN).0);
}

#[cfg(feature = "xlsx")]
#[test]
fn a_workbook_gives_the_clean_result_and_two_tables_need_a_choice() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let mut add_sheet = |name: &str| {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        sheet.write(0, 1, "Clinic export").unwrap();
        for (row, line) in (2..).zip(CLEAN.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
        workbook.save_to_buffer().unwrap()
    };
    assert_clean(add_sheet("May"));
    let two = add_sheet("June");
    assert!(read(&two).unwrap_err().to_string().contains("\"May\", \"June\""));
    let mut options = ReadOptions::default();
    options.sheet = Some("june".into());
    assert_eq!(read_with(&two, &options).unwrap().row_count(), 4);
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_gives_the_clean_result() {
    // Written by pyarrow from the clean table, with `town` as a dictionary column.
    let bytes = include_bytes!("../files/clean.parquet");
    assert_clean(bytes);
    assert!(read(&bytes[..bytes.len() / 2]).unwrap_err().to_string().contains("Parquet"));
}

#[test]
fn libsvm_columns_that_never_appear_are_zero() {
    let table = read("+1 1:0.5 3:2 # first\n-1 2:1\n").unwrap();
    assert_eq!(Classes::find(&table, "label", None, &[0, 1]).unwrap().positive, "1");
    let preparation =
        Preparation::fit(&Features::select(&table, &["label"], &[]).unwrap(), &[0, 1], None, false)
            .unwrap();
    assert_eq!(
        preparation.encoder(&table).unwrap().encode(&[0, 1]),
        array![[0.5, 0., 2.], [0., 1., 0.]]
    );
    assert_eq!(
        preparation.encoder(&read("2:7\n").unwrap()).unwrap().encode(&[0]),
        array![[0., 7., 0.]]
    );
}

#[test]
fn what_is_wrong_or_ambiguous_is_named() {
    for (text, expected) in [
        (CLEAN.replace("70", "seventy"), "line 4 (data row 3), column \"age\": \"seventy\""),
        (CLEAN.replace("70", "old").replace('\n', "\r\n\r\n"), "line 7 (data row 3)"),
        (CLEAN.replace("70", "-inf"), "column \"age\": -inf is infinite"),
        (CLEAN.replace("70", "1e999"), "infinite"),
        (CLEAN.replace("dose", "age"), "two columns are named \"age\""),
        (CLEAN.replace("70,", ""), "line 4: a ragged row: it has 3 cells"),
        (CLEAN.replace("70,", "70,1,"), "line 4: a ragged row: it has 5 cells"),
        (CLEAN.replace("dose", ""), "column 2 has values but no header"),
        ("age,sick\n\"1,200\",yes\n\"1,300\",no\n".into(), "thousands separator"),
        (CLEAN.replace("2.25", "\"2,25\""), "mixes"),
        (CLEAN.replace("5,Z", "5%,Z"), "mixes \"2.25\" and \"1.5%\""),
        (CLEAN.replace("61", "$61").replace("70", "€70"), "use one unit"),
        (CLEAN.replace("70", "'70"), "not a plain number"),
        (CLEAN.replace("Köln,no", "Köln,\"no"), "line 3: a quotation mark"),
        (CLEAN.replacen("no", "maybe", 1), "3 classes"),
        (CLEAN.replace("no", "yes"), "only one class"),
        (CLEAN.replace("no", "well"), "\"well\", \"yes\"; say which is positive"),
        (CLEAN.replace("sick", "ill"), "no column \"sick\""),
        ("age,sick\n".into(), "no rows"),
        (" \n".into(), "empty"),
        ("1 1:2 1:3\n".into(), "appears twice"),
        (vec!["x"; 100_001].join(","), "past the limit"),
    ] {
        assert_refused(text, expected);
    }
}

#[test]
fn whatever_is_left_out_is_reported() {
    let rows = (0..30).map(|k| format!("P{k},{k},,14.62,{k}e-200,{}\n\n", k % 2));
    let table =
        read(format!("Title\ncode,x,void,flat,tiny,sick\n{}", String::from_iter(rows))).unwrap();
    assert_eq!(
        table.notes(),
        ["skipped 1 row above the header, from \"Title\"", "skipped 29 blank rows"]
    );
    let notes = Features::select(&table, &["sick"], &[]).unwrap().notes().join("\n");
    assert!(notes.contains("empty column: \"void\"") && notes.contains("id: \"code\""), "{notes}");
    let preparation = prepare(&table, true).unwrap();
    assert_eq!(preparation.note().unwrap(), "dropped 1 constant column: \"flat\"");
    let features = preparation.encoder(&table).unwrap().encode(&all_rows(&table));
    assert!(
        features.std_axis(ndarray::Axis(0), 0.0).iter().all(|spread| (spread - 1.0).abs() < 1e-12)
    );
    assert_eq!(features.ncols(), 2);
}

#[test]
fn a_preparation_sees_only_its_training_rows_and_survives_storage() {
    let table = read("x,c,sick\n1,a,0\n3,b,1\n1000,z,0\n,a,1\n").unwrap();
    let fitted =
        Preparation::fit(&Features::select(&table, &["sick"], &[]).unwrap(), &[0, 1], None, true)
            .unwrap();
    let stored: Preparation =
        serde_json::from_str(&serde_json::to_string(&fitted).unwrap()).unwrap();
    let encoder = stored.encoder(&table).unwrap();
    assert_eq!(encoder.encode(&[2, 3]), array![[-1., -1., 998.], [1., -1., 0.]]);
    let notes = encoder.notes(&[2, 3]).join("\n");
    assert!(
        notes.contains("unseen category in 1 row") && notes.contains("1 missing cell"),
        "{notes}"
    );
    assert_eq!(
        stored.encoder(&read("C,X\nB,2\n").unwrap()).unwrap().encode(&[0]),
        array![[-1., 1., 0.]]
    );
    assert!(
        stored.encoder(&read("c\nb\n").unwrap()).unwrap_err().to_string().contains("needs: \"x\"")
    );
}

#[test]
fn weights_count_as_repeats() {
    let table = read(CLEAN).unwrap();
    let features = Features::select(&table, &["sick"], &[]).unwrap();
    let encode = |rows: &[usize], weights| {
        Preparation::fit(&features, rows, weights, true)
            .unwrap()
            .encoder(&table)
            .unwrap()
            .encode(&[0, 1, 2, 3])
    };
    let difference =
        encode(&[0, 1, 2, 3], Some(&[1.0, 1.0, 3.0, 2.0])) - encode(&[0, 1, 2, 2, 2, 3, 3], None);
    assert!(difference.iter().all(|value| value.abs() < 1e-12));
}

#[test]
fn ids_are_kept_as_written() {
    let mut options = ReadOptions::default();
    options.verbatim.push("ID".into());
    let table = read_with("id,x\n007,1\nNA,2\n", &options).unwrap();
    assert_eq!([0, 1].map(|row| table.column("id").unwrap().text(row).unwrap()), ["007", "NA"]);
}
