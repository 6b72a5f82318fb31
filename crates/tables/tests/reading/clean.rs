//! One small table, and what it must become however it is saved.

use ndarray::{Array2, array};
use tables::{Classes, Features, Preparation, ReadOptions, Result, Table};

pub const CLEAN: &str =
    "age,dose,town,sick\n61,1.5,Zürich,yes\n45,,Köln,no\n70,2.25,Köln,yes\n52,0.5,Zürich,no\n";

pub fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Table::read(&file, options)
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<Table> {
    read_with(bytes, &ReadOptions::default())
}

pub fn all_rows(table: &Table) -> Vec<usize> {
    (0..table.row_count()).collect()
}

pub fn prepare(table: &Table, standardize: bool) -> Result<Preparation> {
    Preparation::fit(&Features::select(table, &["sick"], &[])?, &all_rows(table), None, standardize)
}

pub fn matrix(bytes: impl AsRef<[u8]>) -> Result<(Array2<f64>, Vec<Option<bool>>)> {
    let table = read(bytes)?;
    let rows = all_rows(&table);
    let labels = Classes::find(&table, "sick", None, &rows)?.labels(&table, &rows)?;
    Ok((prepare(&table, false)?.encoder(&table)?.encode(&rows), labels))
}

#[track_caller]
pub fn assert_clean(bytes: impl AsRef<[u8]>) {
    let expected =
        array![[61., 1.5, 0., 1.], [45., 1.5, 1., 0.], [70., 2.25, 1., 0.], [52., 0.5, 0., 1.]];
    let labels = [true, false, true, false].map(Some).to_vec();
    assert_eq!(
        matrix(&bytes).unwrap(),
        (expected, labels),
        "{}",
        String::from_utf8_lossy(bytes.as_ref())
    );
}

/// A column's numbers as a model would use them.
#[track_caller]
pub fn numbers(table: &Table, name: &str) -> Vec<f64> {
    table.censored_numbers(table.column(name).unwrap()).unwrap().0
}

pub fn feature_names(table: &Table, categorical: &[&str]) -> Vec<String> {
    let features = Features::select(table, &[], categorical).unwrap();
    Preparation::fit(&features, &all_rows(table), None, false).unwrap().feature_names().collect()
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, expected: &str) {
    let error = matrix(bytes).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}
