use riskmodel::{Column, Lambdas, Loss, ModelKind, Monitor, Options};

use crate::data::*;

fn logistic() -> Options {
    let mut options = options(ModelKind::Additive);
    options.loss = Some(Loss::Logistic);
    options
}

fn curve_and_pair(x: &[f64]) -> f64 {
    1.5 * (3.0 * x[0]).sin() + 3.0 * x[1] * x[2]
}

#[test]
fn a_known_curve_and_a_known_pair_are_recovered() {
    let data = table(columns(5_000, 6, 1, curve_and_pair));
    let model = fit(&data, &logistic()).model;
    // The true log-odds have a deviation of 1.5.
    assert!(error(&model, 6, curve_and_pair) < 0.25);
    let columns_of = |term: &serde_json::Value| {
        Vec::from_iter(term["axes"].as_array().unwrap().iter().map(|axis| axis["column"].clone()))
    };
    let terms = &stored(&model)["additive"]["terms"];
    assert_eq!([columns_of(&terms[0]), columns_of(&terms[1])], [vec![0], vec![1, 2]]);
    assert!(terms[2]["importance"].as_f64().unwrap() < 0.08);

    let mut without = logistic();
    without.pairs = Some(0);
    let model = fit(&data, &without).model;
    assert_eq!(stored(&model)["additive"]["terms"].as_array().unwrap().len(), 6);
    assert!(error(&model, 6, |x| 1.5 * (3.0 * x[0]).sin()) < 0.3);
}

#[test]
fn every_loss_is_certified_and_sorts_nearly_as_well_as_the_logistic() {
    let data = table(columns(1_500, 3, 2, curve_and_pair));
    let loss_of = |loss: Loss| {
        let mut options = logistic();
        options.loss = Some(loss);
        let monitor = Monitor::default();
        let fitted = riskmodel::fit(&data, &options, &monitor).unwrap();
        assert_eq!(monitor.take_warnings(), []);
        assert!(stored(&fitted.model)["training"]["gap"].as_f64().unwrap() <= 1e-6);
        fitted.out_of_fold.unwrap().theoretical_loss.value
    };
    let usual = loss_of(Loss::Logistic);
    assert!(Loss::ALL.iter().all(|&loss| loss_of(loss) < 1.07 * usual));
}

#[test]
fn missing_values_have_their_own_effect_and_far_values_that_of_the_end() {
    let mut data = columns(2_000, 2, 3, |x| 2.0 * x[0] + 3.0 * f64::from(x[1] > 0.5) - 1.0);
    let blanked = values(&data[1], 2_000).into_iter().map(|x| if x > 0.5 { f64::NAN } else { 7.0 });
    data[1] = Column::from_numbers("x1", blanked.collect());
    let model = fit(&table(data), &logistic()).model;
    let probes = table(vec![
        Column::from_numbers("x0", vec![0.0, 0.0, 1.0, 1e90, f64::NAN]),
        Column::from_numbers("x1", vec![7.0, f64::NAN, 7.0, -1e90, 7.0]),
    ]);
    let monitor = Monitor::default();
    let found =
        Vec::from_iter(model.predict(&probes, &monitor).unwrap().iter().map(|case| case.score));
    assert!((found[1] - found[0] - 3.0).abs() < 0.5, "{found:?}");
    assert_eq!(found[2], found[3]);
    assert!((found[4] - found[0]).abs() < 0.15);
    let warnings = Vec::from_iter(monitor.take_warnings().iter().map(ToString::to_string));
    assert!(warnings.iter().any(|said| said.contains("\"x0\" is missing in 1 ")), "{warnings:?}");
}

#[test]
fn weights_count_as_repeats_whatever_their_scale() {
    let plain = columns(400, 3, 4, curve_and_pair);
    let counts = Vec::from_iter((0..400).map(|row| row % 3));
    let repeated = plain.iter().map(|column| {
        let cells = values(column, 400).into_iter().zip(&counts);
        Column::from_numbers(column.name(), cells.flat_map(|(x, &count)| vec![x; count]).collect())
    });
    let probes = table(plain.clone());
    let mut options = logistic();
    options.tolerance = 1e-10;
    let expected = scores(&fit(&table(repeated.collect()), &options).model, &probes);
    options.weights = Some("w".into());
    for scale in [1.0, 1e-3, 20_000.0] {
        let weights =
            Column::from_numbers("w", counts.iter().map(|&count| scale * count as f64).collect());
        let found =
            scores(&fit(&table([&plain[..], &[weights]].concat()), &options).model, &probes);
        assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-3), "{scale}");
    }
}

#[test]
fn given_penalties_are_tuned_over() {
    let mut options = logistic();
    options.lambdas = Some(Lambdas::new([100.0, 1e-3]).unwrap());
    let model = fit(&table(columns(600, 3, 5, curve_and_pair)), &options).model;
    assert_eq!(stored(&model)["training"]["lambda"], 1e-3);
}
