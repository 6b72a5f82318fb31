//! Later tables that give the training table's labels other codes.

use riskmodel::{Column, EvaluationOptions, ModelKind, Monitor, RiskModel, Table};
use tables::internal::ValueLabel;

use crate::data::*;

const ROWS: usize = 400;
const STATUSES: [&str; 3] = ["alive", "relapse", "died"];

/// A column in which each of `labels` has the code at its place in `codes`.
fn coded(name: &str, places: &[usize], labels: [&str; 3], codes: [u8; 3]) -> Column {
    let labels =
        codes.iter().zip(labels).map(|(code, own)| ValueLabel::new(&code.to_string(), own));
    Column::from_numbers(name, places.iter().map(|&place| codes[place].into()).collect())
        .with_labels(labels.collect())
}

fn cohort(seed: u64, status: impl Fn(&[usize]) -> Column) -> Table {
    let mut all = columns(ROWS, 2, seed, |x| 2.0 * x[0]);
    let relapses = values(&all.pop().unwrap(), ROWS).into_iter().enumerate();
    let places = relapses.map(|(row, y)| if y == 1.0 { 1 } else { 2 * usize::from(row % 3 == 0) });
    all.push(status(&Vec::from_iter(places)));
    all.push(Column::from_numbers("years", (0..ROWS).map(|row| (1 + row % 7) as f64).collect()));
    table(all)
}

fn relapse_model() -> RiskModel {
    let mut options = options(ModelKind::Linear);
    (options.time, options.horizon) = (Some("years".into()), Some(5.0));
    (options.positive, options.competing) = (vec!["1".into()], vec!["2".into()]);
    fit(&cohort(0, |places| coded("y", places, STATUSES, [0, 1, 2])), &options).model
}

fn naming(positive: &str, competing: &str) -> EvaluationOptions {
    let mut options = EvaluationOptions::default();
    options.positive.extend(positive.split_terminator(' ').map(String::from));
    options.competing.extend(competing.split_terminator(' ').map(String::from));
    options
}

fn auc(model: &RiskModel, table: &Table, options: &EvaluationOptions) -> f64 {
    model.evaluate(table, options, &Monitor::default()).unwrap().assessment.auc.unwrap()
}

#[test]
fn an_outcome_is_named_by_the_codes_of_its_own_table() {
    let model = relapse_model();
    let [same, swapped] =
        [[0, 1, 2], [0, 2, 1]].map(|codes| cohort(1, |places| coded("y", places, STATUSES, codes)));
    let expected = auc(&model, &same, &naming("", ""));
    for (positive, competing) in [("", ""), ("2", "1"), ("relapse", "1"), ("", "1")] {
        assert_eq!(auc(&model, &swapped, &naming(positive, competing)), expected);
    }
    assert!(expected > 0.6 && auc(&model, &swapped, &naming("1", "2")) < 0.5);
}

#[test]
fn a_competing_event_that_is_new_to_the_model_needs_only_its_name() {
    let model = relapse_model();
    let [known, new] = [STATUSES, ["alive", "relapse", "death"]]
        .map(|labels| cohort(1, |places| coded("y", places, labels, [0, 1, 2])));
    assert_eq!(auc(&model, &new, &naming("", "death")), auc(&model, &known, &naming("", "")));
}

#[test]
fn a_missing_code_blanks_only_what_it_means_in_its_own_table() {
    let survey = |codes| {
        let places = Vec::from_iter((0..ROWS).map(|row| row % 3));
        let y = Column::from_numbers("y", (0..ROWS).map(|row| f64::from(row % 6 == 1)).collect());
        table(vec![coded("health", &places, ["Good", "Poor", "Refused"], codes), y])
    };
    let (training, swapped) = (survey([1, 2, 9]), survey([1, 9, 2]));
    let mut options = options(ModelKind::Linear);
    let model = fit(&training, &options).model;
    assert_eq!(
        scores(&model, &swapped.without_codes(&["2".into()])),
        scores(&model, &training.without_codes(&["9".into()]))
    );

    options.missing = vec!["9".into()];
    let refusal = fit(&training, &options).model.predict(&swapped, &Monitor::default());
    assert!(refusal.unwrap_err().to_string().contains("here it is the code for \"Poor\""));
}

#[test]
fn a_recalibrated_model_reads_local_tables_as_its_recalibration_did() {
    let bare = |places: &[usize]| {
        Column::from_numbers("y", places.iter().map(|&place| [0.0, 2.0, 1.0][place]).collect())
    };
    let weights = Column::from_numbers("w", (0..ROWS).map(|row| 0.5 + (row % 4) as f64).collect());
    let local = table([cohort(1, bare).columns(), &[weights]].concat());
    let mut options = riskmodel::RecalibrationOptions::default();
    options.rows = naming("2", "1");
    options.rows.sampling_weights = Some("w".into());
    let change = relapse_model().recalibrate(&local, &options, &Monitor::default()).unwrap();
    let model = RiskModel::from_json(&change.model.to_json()).unwrap();
    assert!((auc(&model, &local, &naming("", "")) - change.before.auc.unwrap()).abs() < 1e-9);
    assert_eq!(model.labels().positive, "2");
}

#[test]
fn a_recalibration_on_other_codes_says_that_they_are_not_kept() {
    for (codes, is_told) in [([0, 1, 2], false), ([0, 2, 1], true)] {
        let (local, monitor) =
            (cohort(1, |own| coded("y", own, STATUSES, codes)), Monitor::default());
        relapse_model().recalibrate(&local, &Default::default(), &monitor).unwrap();
        assert_eq!(format!("{:?}", monitor.take_warnings()).contains("other codes"), is_told);
    }
}
