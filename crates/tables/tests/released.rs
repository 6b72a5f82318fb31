//! A program written against the first release, using every export. It must compile unchanged.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::Debug;

use ndarray::array;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tables::{
    Classes, Column, Encoder, Error, Features, Preparation, ReadOptions, Result, Table, same_value,
};

fn shared<T: Debug + Send + Sync>() {}
fn cloned<T: Clone>() {}
fn blank<T: Default>() {}
fn stored<T: PartialEq + Serialize + DeserializeOwned>() {}
fn failure<T: std::error::Error + Send + Sync + 'static>() {}

/// Checked by the compiler alone.
const _: &[fn()] = &[
    shared::<(Classes, Column, Encoder<'static>, Features<'static>, Preparation, Table)>,
    cloned::<(Classes, Column, Preparation, ReadOptions, Table)>,
    blank::<(Column, ReadOptions)>,
    stored::<(Classes, Preparation)>,
    failure::<Error>,
];

fn table() -> Result<Table> {
    let dose = Column::from_numbers("dose", vec![1.0, 3.0]);
    Table::new("trial", vec![dose, Column::from_texts("outcome", ["no", "yes"])])
}

#[test]
fn tables_and_columns() -> Result<()> {
    let table = table()?;
    assert_eq!((table.source(), table.row_count(), table.columns().len()), ("trial", 2, 2));
    assert_eq!(table.notes(), &[] as &[String]);
    let dose: &Column = table.column("dose")?;
    assert_eq!(table.find("DOSE").map(Column::name), Some("dose"));
    assert_eq!(table.numbers(dose)?, &[1.0, 3.0][..]);
    assert_eq!(table.censored_numbers(dose)?, (vec![1.0, 3.0], 0));
    assert_eq!((dose.number(0), dose.text(1)), (Some(1.0), Some(Cow::Borrowed("3"))));
    assert_eq!(dose.ranks(), [1_usize, 2]);
    assert!(same_value("+1", "1.0"));
    assert_eq!(table.error("no").to_string(), "trial: no");
    let Error::Content { place, problem } = table.error_at(0, dose, "no") else { panic!() };
    assert_eq!([place, problem], ["trial, row 1, column \"dose\"", "no"]);

    let mut options = ReadOptions::default();
    options.verbatim = vec![String::from("id")];
    options.sheet = None::<String>;
    let Err(Error::Unreadable { file, cause }) = Table::read("absent", &options) else { panic!() };
    assert_eq!((&file[..], cause.kind()), ("absent", std::io::ErrorKind::NotFound));
    Ok(())
}

#[test]
fn labels_and_features() -> Result<()> {
    let table = table()?;
    let classes = Classes::find(&table, "outcome", Some("yes"), &[0, 1])?;
    assert_eq!(classes.labels(&table, &[0, 1])?, [Some(false), Some(true)]);
    assert_eq!([classes.column, classes.positive, classes.negative], ["outcome", "yes", "no"]);

    let features = Features::select(&table, &["outcome"], &[])?;
    assert_eq!((features.notes(), features.compare_rows(0, 1)), (&[][..], Ordering::Less));
    let preparation = Preparation::fit(&features, &[0, 1], Some(&[1.0, 1.0]), true)?;
    assert!(preparation.is_intact() && preparation.note().is_none());
    assert_eq!(preparation.column_names().len(), preparation.feature_count());
    assert_eq!(preparation.feature_names().collect::<Vec<String>>(), ["dose"]);
    let encoder: Encoder<'_> = preparation.encoder(&table)?;
    assert_eq!(encoder.encode(&[0, 1]), array![[-1.0], [1.0]]);
    assert_eq!(encoder.notes(&[0]), Vec::<String>::new());
    Ok(())
}
