//! Validation by site, period and resample, and recalibration, for every kind of model.

use riskmodel::{
    Column, Loss, ModelKind, Monitor, Options, RecalibrationOptions, RiskModel, Scheme, Table,
    Validation,
};

use crate::data::*;

fn risk(x: &[f64]) -> f64 {
    2.0 * x[0] + x[1]
}

fn validated(table: &Table, options: &Options, scheme: Scheme) -> Validation {
    riskmodel::validate(table, options, &scheme, &Monitor::default()).unwrap()
}

fn rows_of(all: &[Column], keeps: impl Fn(usize) -> bool) -> Table {
    let part = |column: &Column| {
        let kept = values(column, 600).into_iter().enumerate().filter(|row| keeps(row.0));
        Column::from_numbers(column.name(), kept.map(|row| row.1).collect())
    };
    table(all.iter().map(part).collect())
}

#[test]
fn a_site_or_a_period_gets_what_a_fit_without_it_gives() {
    let all = columns(600, 3, 1, risk);
    let day = Column::from_cells(
        "day",
        (0..600).map(|row| format!("{}/06/{}", 1 + row % 28, 2020 + row % 3)),
    );
    let place = Column::from_numbers("place", (0..600).map(|row| f64::from(row % 3)).collect());
    for kind in ModelKind::ALL {
        let mut options = options(kind);
        options.max_columns = Some(2);
        let by_hand = |learns: &dyn Fn(usize) -> bool| {
            let model = fit(&rows_of(&all, learns), &options).model;
            let own = model.evaluate(
                &rows_of(&all, |row| row % 3 == 1),
                &Default::default(),
                &Monitor::default(),
            );
            own.unwrap().assessment.auc.unwrap()
        };
        let with = |column: &Column| table([&all[..], std::slice::from_ref(column)].concat());
        let sites = validated(&with(&place), &options, Scheme::Site("place".into())).sites;
        assert!(
            (sites[1].results.assessment.auc.unwrap() - by_hand(&|row| row % 3 != 1)).abs() < 1e-9,
            "{kind:?}"
        );
        let periods = validated(&with(&day), &options, Scheme::Period("day".into())).sites;
        assert_eq!((periods.len(), periods[0].results.value.as_str()), (2, "2021"));
        assert!(
            (periods[0].results.assessment.auc.unwrap() - by_hand(&|row| row % 3 == 0)).abs()
                < 1e-9,
            "{kind:?}"
        );
    }
}

#[test]
fn the_range_for_a_new_site_has_the_sites_true_spread() {
    let site = |x: f64| (10.0 * x).floor();
    let mut all =
        columns(12_000, 3, 2, |x| risk(x) - 3.0 + if site(x[2]) % 2.0 == 0.0 { 0.4 } else { -0.4 });
    all[2] = Column::from_numbers("x2", values(&all[2], 12_000).into_iter().map(site).collect());
    let mut options = options(ModelKind::Linear);
    options.loss = Some(Loss::Logistic);
    let pooled = validated(&table(all), &options, Scheme::Site("x2".into())).pooled.unwrap();
    // At these risks, a shift of 0.4 in the log-odds is one of about 0.34 in the log of the risk.
    assert!((pooled.observed_over_expected.unwrap().tau_squared.sqrt() - 0.35).abs() < 0.08);
    assert!(pooled.slope.unwrap().tau_squared < 0.02);
}

#[test]
fn sites_with_few_events_in_a_group_do_not_bias_its_pooled_risk() {
    let mut all = columns(12_000, 2, 7, |x| 3.0 * risk(x));
    all.push(Column::from_numbers("site", (0..12_000).map(|row| f64::from(row % 100)).collect()));
    let mut options = options(ModelKind::Linear);
    (options.loss, options.lambdas) =
        (Some(Loss::Logistic), Some(riskmodel::Lambdas::new([1e-4]).unwrap()));
    let found = validated(&table(all), &options, Scheme::Site("site".into()));
    let (pooled, counted) = (
        found.pooled.unwrap().groups[0].unwrap(),
        found.overall.unwrap().assessment.groups[0].rate.unwrap(),
    );
    assert!((pooled.estimate.value / counted - 1.0).abs() < 0.03, "{pooled:?}, {counted}");
}

#[test]
fn the_bootstrap_moves_cases_as_often_as_new_samples_do_on_any_number_of_threads() {
    let data = table(columns(300, 3, 0, risk));
    let mut options = options(ModelKind::Linear);
    options.loss = Some(Loss::Logistic);
    let groups = |seed: u64| {
        let model = fit(&table(columns(300, 3, seed, risk)), &options).model;
        Vec::from_iter(
            model.predict(&data, &Monitor::default()).unwrap().iter().map(|case| case.group),
        )
    };
    let truth = (0..300).map(|row| risk(&[0, 1].map(|k| data.columns()[k].number(row).unwrap())));
    let truth = Vec::from_iter(
        truth.map(|score| [-3f64.ln(), 0.0, 3f64.ln()].partition_point(|&cut| cut < score)),
    );
    let moved = (1..=40)
        .map(|seed| groups(seed).iter().zip(&truth).filter(|pair| pair.0 != pair.1).count());
    let expected = moved.sum::<usize>() as f64 / (40.0 * 300.0);
    let found = validated(&data, &options, Scheme::Bootstrap(100)).stability.unwrap().changed;
    assert!((found - expected).abs() < 0.06, "{found}, {expected}");

    for kind in ModelKind::ALL {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                validated(&data, &crate::data::options(kind), Scheme::Bootstrap(3))
                    .to_html()
                    .unwrap()
            })
        });
        assert!(one == three, "{kind:?}");
    }
}

#[test]
fn a_recalibrated_model_keeps_its_order_and_its_promises_at_the_new_site() {
    let elsewhere = |x: &[f64]| 0.8 * risk(x) - 0.9;
    let [local, later] = [4, 5].map(|seed| table(columns(4_000, 2, seed, elsewhere)));
    let smooth = [Loss::Logistic, Loss::Exponential, Loss::Dwd, Loss::SquaredHinge].map(|loss| {
        let mut options = options(ModelKind::Linear);
        options.loss = Some(loss);
        options
    });
    for options in ModelKind::ALL.map(options).into_iter().chain(smooth) {
        let (monitor, name) =
            (Monitor::default(), format!("{:?} {:?}", options.model, options.loss));
        let promise = riskmodel::GuaranteeOptions::new([riskmodel::Promise::Sensitivity(0.9)]);
        let model = fit(&table(columns(1_500, 2, 3, risk)), &options).model;
        let model = model.with_guarantee(&later, &promise, &monitor).unwrap();
        let mut both = RecalibrationOptions::default();
        both.slope = true;
        let change = model.recalibrate(&local, &both, &monitor).unwrap();
        let adapted = RiskModel::from_json(&change.model.to_json()).unwrap();
        assert!(change.dropped_guarantee && adapted.guarantee().rule_out.is_none());
        let pairs = scores(&model, &later).into_iter().zip(scores(&adapted, &later));
        assert!(
            pairs
                .into_iter()
                .all(|(old, new)| (change.intercept + change.slope * old - new).abs() < 1e-9)
        );

        let [old, new] = [&model, &adapted]
            .map(|own| own.evaluate(&later, &Default::default(), &monitor).unwrap().assessment);
        assert!(new.theoretical_loss.value < 0.9 * old.theoretical_loss.value, "{name}");
        assert!(
            (new.theoretical_loss.value - change.after.theoretical_loss.value).abs() < 0.015,
            "{name}"
        );
        assert!(new.groups.iter().all(|row| !row.flagged), "{name}: {:?}", new.groups);
        assert!(adapted.drift(&later, &monitor).unwrap().groups_psi < 0.02, "{name}");
        adapted.evaluate(&local, &Default::default(), &monitor).unwrap();
        assert!(
            format!("{:?}", monitor.take_warnings()).contains("was recalibrated on some"),
            "{name}"
        );
    }
}

#[test]
fn only_a_table_with_few_events_is_told_so() {
    for kind in ModelKind::ALL {
        for (rows, is_told) in [(70, true), (1_500, false)] {
            let monitor = Monitor::default();
            riskmodel::fit(
                &table(columns(rows, 12, 6, |x| risk(x) - 2.0)),
                &options(kind),
                &monitor,
            )
            .unwrap();
            assert_eq!(
                format!("{:?}", monitor.take_warnings()).contains("too few events"),
                is_told,
                "{kind:?} {rows}"
            );
        }
    }
}

#[test]
fn folds_that_support_no_slope_are_reported() {
    let mut options = options(ModelKind::Linear);
    options.loss = Some(Loss::Logistic);
    let model = fit(&table(columns(500, 2, 3, risk)), &options).model;
    let mut both = RecalibrationOptions::default();
    both.slope = true;
    let is_reported = |logit: fn(&[f64]) -> f64, seed| {
        let monitor = Monitor::default();
        let change = model.recalibrate(&table(columns(400, 2, seed, logit)), &both, &monitor);
        change.is_ok() && format!("{:?}", monitor.take_warnings()).contains("of the 5 folds")
    };
    assert!((10..30).any(|seed| is_reported(|_| 0.0, seed)));
    assert!(!(10..30).any(|seed| is_reported(risk, seed)));
}
