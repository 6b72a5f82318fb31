//! A polars frame is one more container of the same table.

use polars::df;
use riskmodel::{Column, EvaluationOptions, Monitor, Options, Table};

#[test]
fn a_frame_gives_what_the_same_cells_give_as_text() {
    let doses = Vec::from_iter((0..90).map(|k| (k % 11 != 0).then_some((k % 13) as f32 / 10.0)));
    let sites = Vec::from_iter((0..90).map(|k| ["north", "south", "İzmir"][k % 3]));
    let smokers = Vec::from_iter((0..90).map(|k| k % 4 == 0));
    let outcomes = Vec::from_iter((0..90).map(|k| i32::from(k % 13 + k % 3 > 8 || k % 8 == 0)));
    let ids = Vec::from_iter((0..90).map(|k| format!("{k:03}")));
    let frame = df!("id" => &ids, "dose" => &doses, "site" => &sites, "smokes" => &smokers, "y" => &outcomes).unwrap();
    let columns = vec![
        Column::from_texts("id", &ids),
        Column::from_cells(
            "dose",
            doses.iter().map(|dose| dose.map_or("NA".into(), |dose| dose.to_string())),
        ),
        Column::from_cells("site", &sites),
        Column::from_cells("smokes", smokers.iter().map(bool::to_string)),
        Column::from_cells("y", outcomes.iter().map(i32::to_string)),
    ];
    let table = Table::new("text", columns).unwrap();
    let (mut options, monitor) = (Options::new("y"), Monitor::default());
    options.id = Some("id".into());

    let from_text = riskmodel::fit(&table, &options, &monitor).unwrap().model;
    let model = riskmodel::fit_frame(&frame, &options, &monitor).unwrap().model;
    let predicted = model.predict_frame(&frame, &monitor).unwrap();
    assert_eq!(predicted.column("id").unwrap(), frame.column("id").unwrap());
    let scores = Vec::from_iter(predicted.column("score").unwrap().f64().unwrap().iter().flatten());
    let expected = from_text.predict(&table, &monitor).unwrap();
    assert_eq!(scores, Vec::from_iter(expected.iter().map(|row| row.score)));

    let rows = EvaluationOptions::default();
    let found = model.evaluate_frame(&frame, &rows, &monitor).unwrap();
    let expected = from_text.evaluate(&table, &rows, &monitor).unwrap();
    assert_eq!(
        serde_json::to_value(found).unwrap()["auc"],
        serde_json::to_value(expected).unwrap()["auc"]
    );
}
