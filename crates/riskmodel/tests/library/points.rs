use riskmodel::{Column, Direction, ModelKind, Monitor};
use serde_json::json;

use crate::data::*;

#[test]
fn a_true_card_is_found_with_its_round_thresholds() {
    let truth = |x: &[f64]| 2.4 * f64::from(x[0] >= 0.5) - 1.2 * f64::from(x[2] < -0.2) - 0.5;
    let mut options = options(ModelKind::Points);
    options.lines = Some(2);
    let model = fit(&table(columns(8_000, 4, 1, truth)), &options).model;
    let lines = &stored(&model)["points"]["lines"];
    assert_eq!(model.columns(), ["x0", "x2"]);
    assert_eq!(lines[0]["condition"], json!({ "at_least": 0.5 }));
    assert_eq!(lines[1]["condition"], json!({ "at_most": -0.2 }));
    assert_eq!(lines[0]["points"].as_i64(), lines[1]["points"].as_i64().map(|own| -2 * own));
    assert!(error(&model, 4, truth) < 0.2);
}

#[test]
fn no_line_goes_against_a_known_direction() {
    let wavy = |x: &[f64]| 2.0 * (5.0 * x[0]).sin() + x[0] + x[1];
    let mut options = options(ModelKind::Points);
    options.monotone = vec![("x0".into(), Direction::Up), ("x1".into(), Direction::Down)];
    let model = fit(&table(columns(1_000, 3, 2, wavy)), &options).model;
    let ramp = |name, by: f64| {
        Column::from_numbers(name, (-50..50).map(|k| by * f64::from(k) / 40.0).collect())
    };
    for (first, second) in [(1.0, 0.0), (0.0, -1.0)] {
        assert!(
            scores(&model, &table(vec![ramp("x0", first), ramp("x1", second), ramp("x2", 0.0)]))
                .is_sorted()
        );
    }
}

#[test]
fn it_says_when_a_group_cannot_be_reached() {
    let monitor = Monitor::default();
    let weak = table(columns(2_000, 2, 3, |x| 0.5 * x[0]));
    riskmodel::fit(&weak, &options(ModelKind::Points), &monitor).unwrap();
    assert!(format!("{:?}", monitor.take_warnings()).contains("no total reaches group 0 or 3"));
}

#[test]
fn a_line_goes_where_the_risk_crosses_the_cut_and_not_where_it_jumps_most() {
    let steps = |x: &[f64]| -6.0 + 5.3 * f64::from(x[0] > -0.3) + 1.4 * f64::from(x[0] > 0.7);
    let mut options = options(ModelKind::Points);
    (options.lines, options.cuts) = (Some(1), riskmodel::Cuts::new([0.5]).unwrap().into());
    let model = fit(&table(columns(4_000, 2, 4, steps)), &options).model;
    let line = &stored(&model)["points"]["lines"][0]["condition"];
    assert!((line["at_least"].as_f64().unwrap() - 0.7).abs() < 0.11, "{line}");
}
