use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use tables::Table;

use crate::clean::*;

/// A sheet with `x` = 1 … 6 and the header of a second column, `c`, which `fill` completes.
fn sheet(fill: impl FnOnce(&mut Worksheet)) -> Table {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["x", "c"]).unwrap().write_column(1, 0, 1..=6).unwrap();
    fill(sheet);
    let helper = workbook.add_worksheet().set_hidden(true);
    helper.write_row_matrix(0, 0, [["list", "of"], ["valid", "values"]]).unwrap();
    read(workbook.save_to_buffer().unwrap()).unwrap()
}

#[test]
fn xls_and_ods_give_the_clean_result() {
    assert_clean(include_bytes!("../files/clean.xls"));
    assert_clean(include_bytes!("../files/clean.ods"));
}

#[test]
fn a_merged_value_fills_its_range() {
    let table = sheet(|sheet| {
        for (first, value) in [(1, 60), (4, 61)] {
            sheet.merge_range(first, 1, first + 2, 1, "", &Format::new()).unwrap();
            sheet.write(first, 1, value).unwrap();
        }
    });
    assert_eq!(numbers(&table, "c"), [60., 60., 60., 61., 61., 61.]);
}

#[test]
fn minutes_and_seconds_are_a_number() {
    let table = sheet(|sheet| {
        let format = Format::new().set_num_format("mm:ss");
        (1..=6)
            .for_each(|row| drop(sheet.write_with_format(row, 1, f64::from(row) / 256.0, &format)));
    });
    assert_eq!(numbers(&table, "c")[3], 1.0 / 64.0);
}

#[test]
fn a_totals_row_is_skipped_but_sums_along_rows_are_data() {
    let table = sheet(|sheet| {
        for row in 1..=6 {
            let sum = Formula::new(format!("SUM(A{0}:A{0})", row + 1)).set_result("1");
            sheet.write(row, 1, sum).unwrap();
        }
        sheet.write(7, 0, Formula::new("SUBTOTAL(101,A2:A7)").set_result("3.5")).unwrap();
    });
    assert_eq!(numbers(&table, "x"), [1., 2., 3., 4., 5., 6.]);
    assert!(table.notes().join(" ").contains("1 row of totals"));
}

#[test]
fn formulas_that_were_never_calculated_are_refused() {
    for (result, is_refused) in [("0", true), ("3", false)] {
        let mut book = rust_xlsxwriter::Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["age", "dose", "sick"]).unwrap();
        sheet.write_row_matrix(1, 0, [[61, 1, 1], [45, 2, 0], [70, 4, 1]]).unwrap();
        let formula = rust_xlsxwriter::Formula::new("A3/15").set_result(result);
        sheet.write_formula(2, 1, formula).unwrap();
        let error = matrix(book.save_to_buffer().unwrap()).err().map(|error| error.to_string());
        let is_named =
            |error: &String| error.contains("row 3") && error.contains("never calculated");
        assert_eq!(error.as_ref().map(is_named), is_refused.then_some(true), "{error:?}");
    }
}
