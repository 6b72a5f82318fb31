//! What changes when there are many rows.

use riskmodel::{Column, Loss, ModelKind, Options};

use crate::data::*;

fn logistic_additive() -> Options {
    let mut options = options(ModelKind::Additive);
    options.loss = Some(Loss::Logistic);
    options
}

#[test]
fn two_columns_that_act_as_a_map_get_one_fine_pair() {
    // Four knots a side cannot follow this, and the true scores have a spread of 1.
    let map = |x: &[f64]| 2.0 * (7.0 * x[0]).sin() * (7.0 * x[1]).sin();
    let model = fit(&table(columns(20_000, 4, 1, map)), &logistic_additive()).model;
    assert!(error(&model, 4, map) < 0.45, "{}", error(&model, 4, map));
    let terms = model.terms().unwrap();
    assert_eq!(terms.iter().filter(|term| term.contains('×')).count(), 1, "{terms:?}");
}

#[test]
fn each_of_a_thousand_categories_gets_an_effect() {
    const ROWS: usize = 30_000;
    let town = |x: f64| (500.0 * x).floor();
    let effect = |x: f64| 2.0 * (12_345.678 * town(x)).sin();
    let mut all = columns(ROWS, 2, 2, |x| effect(x[0]));
    let places = values(&all[0], ROWS);
    all[0] = Column::from_texts("x0", places.iter().map(|&x| format!("town {}", town(x))));
    let (data, mut options) = (table(all), logistic_additive());
    options.categorical = vec!["x0".into()];
    let found = scores(&fit(&data, &options).model, &data);
    let squares: f64 = found.iter().zip(places).map(|(own, x)| (own - effect(x)).powi(2)).sum();
    // A town's own 30 rows give its log-odds to about 0.5, and the effects have a spread of 1.4.
    assert!((squares / ROWS as f64).sqrt() < 0.55, "{squares}");
}

#[test]
fn rare_categories_are_told_apart_beside_common_ones_and_in_a_table_of_few_values() {
    let effect = |town: f64| 1.5 * (12_345.678 * town).sin();
    let skewed: fn(f64) -> f64 = |x| 300f64.powf(x.abs()).floor();
    let even: fn(f64) -> f64 = |x| (150.0 * x).floor();
    // With every rare category at 0, either error would be above 0.7.
    for (town, rows, others, most) in [(skewed, 3_500, 1, 0.62), (even, 20_000, 0, 0.33)] {
        let mut all = columns(rows, 1 + others, 5, |x| effect(town(x[0])));
        let towns = Vec::from_iter(values(&all[0], rows).into_iter().map(town));
        all[0] = Column::from_texts("x0", towns.iter().map(|town| format!("town {town}")));
        let data = table(all);
        let found = scores(&fit(&data, &logistic_additive()).model, &data);
        let squares = found.iter().zip(towns).map(|(own, town)| (own - effect(town)).powi(2));
        let error = (squares.sum::<f64>() / rows as f64).sqrt();
        assert!(error < most, "{rows}: {error}");
    }
}

#[test]
fn one_held_out_fold_tells_the_loss_on_new_rows_and_says_that_it_is_one() {
    let truth = |x: &[f64]| 2.0 * x[0] + 2.0 * x[1] * x[2];
    let [training, fresh] = [3, 4].map(|seed| table(columns(12_000, 3, seed, truth)));
    for kind in [ModelKind::Additive, ModelKind::Blend] {
        let fitted = fit(&training, &options(kind));
        assert!(fitted.to_string().contains("one fold of 5 was held out"), "{kind:?}");
        let held_out = fitted.out_of_fold.unwrap();
        let later = fitted.model.evaluate(&fresh, &Default::default(), &Default::default());
        let gap =
            later.unwrap().assessment.theoretical_loss.value - held_out.theoretical_loss.value;
        assert!(held_out.rows.abs_diff(2_400) < 3 && gap.abs() < 0.015, "{kind:?}: {gap}");
    }
}
