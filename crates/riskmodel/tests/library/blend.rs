use riskmodel::{ModelKind, Monitor};

use crate::data::*;

#[test]
fn a_blend_finds_what_curves_and_pairs_cannot_and_gives_probabilities() {
    let corner = |x: &[f64]| 5.0 * f64::from(x[..3].iter().all(|&value| value > -0.2)) - 2.5;
    let data = table(columns(3_000, 4, 1, corner));
    let [additive, blend] =
        [ModelKind::Additive, ModelKind::Blend].map(|kind| fit(&data, &options(kind)));
    assert!(error(&blend.model, 4, corner) < 0.7 * error(&additive.model, 4, corner));
    assert!(blend.to_string().contains("Blend weights"));
    let file = stored(&blend.model);
    let weight = |member: &str| file["blend"]["weights"][member].as_f64().unwrap();
    assert!(weight("trees") > 0.6 && weight("additive") >= 0.0 && weight("rbf") >= 0.0);

    let case = blend.model.predict(&data, &Monitor::default()).unwrap()[0];
    assert_eq!(case.probability, Some(1.0 / (1.0 + (-case.score).exp())));
    assert!(case.p_low < case.probability.unwrap() && case.probability.unwrap() <= case.p_high);
}

#[test]
fn no_centre_is_a_training_row() {
    let data = table(columns(60, 3, 2, |x| 2.0 * x[0]));
    let file = stored(&fit(&data, &options(ModelKind::Blend)).model);
    let rbf = &file["blend"]["rbf"];
    let numbers =
        |list: &serde_json::Value| serde_json::from_value::<Vec<f64>>(list.clone()).unwrap();
    let coordinate = |column: usize, row: usize| {
        let input = &rbf["inputs"][column];
        let (knots, shape) =
            (numbers(&input["axis"]["grid"]["knots"]), numbers(&input["coordinates"][0]));
        let x = data.columns()[column].number(row).unwrap().clamp(knots[0], knots[knots.len() - 1]);
        let k = knots.partition_point(|&knot| knot < x).max(1);
        shape[k - 1] + (shape[k] - shape[k - 1]) * (x - knots[k - 1]) / (knots[k] - knots[k - 1])
    };
    let centres = rbf["centres"].as_array().unwrap();
    assert!((1..=20).contains(&centres.len()));
    for centre in centres.iter().map(numbers) {
        assert!((0..60).all(|row| (0..3).any(|k| (coordinate(k, row) - centre[k]).abs() > 1e-6)));
    }
}

#[test]
fn any_number_of_folds_judges_it() {
    let data = table(columns(200, 2, 3, |x| 4.0 * x[0]));
    for folds in [2, 3, 7] {
        let mut options = options(ModelKind::Blend);
        options.folds = folds;
        let judged = fit(&data, &options).out_of_fold.unwrap();
        assert!(judged.theoretical_loss.value < 0.7 * judged.base_rate_loss.value, "{folds}");
    }
}
