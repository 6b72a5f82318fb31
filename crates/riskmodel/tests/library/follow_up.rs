//! A risk by a horizon, on cohorts whose true risks are known.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use riskmodel::{
    Column, EvaluationOptions, GuaranteeOptions, Loss, ModelKind, Monitor, Options, Promise,
    RiskModel, Table,
};

const HORIZON: f64 = 5.0;

struct Cohort {
    table: Table,
    risks: Vec<f64>,
    years: Vec<f64>,
}

/// The year of entry foretells who is lost, and has no bearing on the risk. `copies` repeats each row.
fn cohort(rows: usize, seed: u64, copies: usize) -> Cohort {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut columns: [Vec<f64>; 7] = Default::default();
    for _ in 0..rows {
        let [a, b]: [f64; 2] = [(); 2].map(|()| rng.random_range(-1.7..1.7));
        let year = f64::from(rng.random_range(0..10));
        let (own, other) = (0.045 * (0.8 * a + 0.4 * b * b).exp(), 0.04 * (0.5 * b).exp());
        let [event, competing, dropout] =
            [own, other, 0.02].map(|rate| -rng.random::<f64>().ln() / rate);
        let time = event.min(competing).min(dropout).min(10.5 - year + rng.random_range(-0.5..0.5));
        let status = f64::from(time == event) + 2.0 * f64::from(time == competing);
        let risk = own / (own + other) * (1.0 - (-(own + other) * HORIZON).exp());
        for (column, value) in columns.iter_mut().zip([a, b, year, time, status, 3.0, risk]) {
            column.extend(vec![value; copies]);
        }
    }
    let named = ["a", "b", "year", "time", "status", "three"].into_iter().zip(columns.clone());
    let table = Table::new(
        "cohort",
        named.map(|(name, values)| Column::from_numbers(name, values)).collect(),
    );
    let [_, _, years, .., risks] = columns;
    Cohort { table: table.unwrap(), risks, years }
}

fn options(model: ModelKind) -> Options {
    let mut options = Options::new("status");
    (options.time, options.horizon) = (Some("time".into()), Some(HORIZON));
    (options.positive, options.competing) = (vec!["1".into()], vec!["2".into()]);
    (options.model, options.loss, options.folds) = (model, Some(Loss::Logistic), 3);
    options
}

fn fit(table: &Table, options: &Options) -> RiskModel {
    riskmodel::fit(table, options, &Monitor::default()).unwrap().model
}

fn risks(model: &RiskModel, table: &Table) -> Vec<f64> {
    let rows = model.predict(table, &Monitor::default()).unwrap();
    rows.iter().map(|row| row.probability.unwrap()).collect()
}

fn mean_distance(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| (a - b).abs()).sum::<f64>() / left.len() as f64
}

#[test]
fn risks_stay_right_when_the_year_foretells_who_is_lost() {
    let new = cohort(20_000, 99, 1);
    let found = risks(&fit(&cohort(6_000, 0, 1).table, &options(ModelKind::Additive)), &new.table);
    let bias_in = |year: f64| {
        let own = (0..found.len()).filter(|&k| new.years[k] == year);
        readout::mean(&Vec::from_iter(own.map(|k| found[k] - new.risks[k])))
    };
    let (error, false_effect) = (mean_distance(&found, &new.risks), bias_in(9.0) - bias_in(0.0));
    println!("mean error {error:.4}, and false effect of the year {false_effect:.4}");
    assert!(error < 0.025 && false_effect.abs() < 0.03);
}

#[test]
fn counts_are_repeats_for_every_kind() {
    let (counted, written_out) = (cohort(300, 1, 1).table, cohort(300, 1, 3).table);
    for kind in ModelKind::ALL {
        let mut weighted = options(kind);
        weighted.weights = Some("three".into());
        let [left, right] = [fit(&counted, &weighted), fit(&written_out, &options(kind))];
        let distance = mean_distance(&risks(&left, &counted), &risks(&right, &counted));
        assert!(distance < 0.02, "{kind:?}: {distance}");
    }
}

#[test]
fn no_kind_beats_chance_out_of_fold_on_noise() {
    for kind in ModelKind::ALL {
        let mut noise = options(kind);
        noise.drop = vec!["a".into(), "b".into()];
        let fitted =
            riskmodel::fit(&cohort(1_500, 2, 1).table, &noise, &Monitor::default()).unwrap();
        let (low, high) = fitted.out_of_fold.unwrap().auc_interval.unwrap();
        assert!(low <= 0.5, "{kind:?}: {low} to {high}");
    }
}

#[test]
fn intervals_and_promises_hold_under_loss() {
    const TRIALS: u64 = 200;
    let (model, monitor) =
        (fit(&cohort(1_000, 3, 1).table, &options(ModelKind::Additive)), Monitor::default());
    let population = cohort(50_000, 4, 1);
    let rows = model.predict(&population.table, &monitor).unwrap();
    // The number of cases that pass a test, and of their events.
    let totals = |test: &dyn Fn(&riskmodel::Prediction) -> bool| {
        let own = rows.iter().zip(&population.risks).filter(|row| test(row.0));
        own.fold((0.0, 0.0), |(count, events), row| (count + 1.0, events + row.1))
    };
    let (everyone, all_events) = totals(&|_| true);
    let rates = [0, 1, 2]
        .map(|group| totals(&|row| row.group == group))
        .map(|(count, events)| events / count);
    let (mut misses, mut broken) = ([0; 3], [0; 2]);
    for seed in 0..TRIALS {
        let sample = cohort(600, 100 + seed, 1).table;
        let groups = model
            .evaluate(&sample, &EvaluationOptions::default(), &monitor)
            .unwrap()
            .assessment
            .groups;
        for (group, rate) in rates.iter().enumerate() {
            let (low, high) = groups[group].rate_interval.unwrap();
            misses[group] += u64::from(!(low..=high).contains(rate));
        }
        let promises =
            GuaranteeOptions::new([Promise::Sensitivity(0.9), Promise::Specificity(0.9)]);
        let ruled = model.with_guarantee(&sample, &promises, &monitor).unwrap();
        let [out, into] = [&ruled.guarantee().rule_out, &ruled.guarantee().rule_in]
            .map(|rule| totals(&|row| rule.as_ref().unwrap().covers(row.score)));
        broken[0] += u64::from(out.1 / all_events > 0.1);
        broken[1] += u64::from((into.0 - into.1) / (everyone - all_events) > 0.1);
    }
    println!("of {TRIALS}, the intervals missed {misses:?} and the promises broke {broken:?}");
    assert!(
        misses.iter().all(|&count| count <= TRIALS / 10)
            && broken.iter().all(|&count| count <= TRIALS / 20)
    );
}

#[test]
fn what_cannot_be_right_is_refused_or_warned_of() {
    let table = cohort(300, 5, 1).table;
    let said = |change: fn(&mut Options)| {
        let (mut options, monitor) = (options(ModelKind::Linear), Monitor::default());
        change(&mut options);
        let error = riskmodel::fit(&table, &options, &monitor).err();
        format!("{error:?} {:?}", monitor.take_warnings())
    };
    assert!(said(|options| options.horizon = Some(50.0)).contains("no case was followed"));
    assert!(said(|options| options.horizon = Some(10.3)).contains("rest on few"));
    assert!(said(|options| options.horizon = Some(1e-9)).contains("no event came"));
    assert!(said(|options| options.time = Some("a".into())).contains("a number from 0 up"));
    assert!(said(|options| options.competing.clear()).contains("name it with --competing"));
    assert!(said(|options| options.competing = vec!["1".into()]).contains("both the event"));
    let without_time = said(|options| {
        *options = Options::new("status");
        options.positive = vec!["1".into(), "2".into()];
    });
    assert!(without_time.contains("looks like a follow-up time"), "{without_time}");
}

#[test]
fn a_recoded_status_needs_its_competing_events_named() {
    let table = cohort(400, 6, 1).table;
    let (model, monitor) = (fit(&table, &options(ModelKind::Additive)), Monitor::default());
    let recoded =
        changed(&table, "status", |row| table.column("status").unwrap().number(row).unwrap() + 1.0);
    let mut own = EvaluationOptions::default();
    let expected = model.evaluate(&table, &own, &monitor).unwrap().assessment.follow_up;
    own.positive = vec!["2".into()];
    assert!(
        model.evaluate(&recoded, &own, &monitor).unwrap_err().to_string().contains("--competing")
    );
    own.competing = vec!["3".into()];
    assert_eq!(model.evaluate(&recoded, &own, &monitor).unwrap().assessment.follow_up, expected);
}

fn changed(table: &Table, name: &str, value: impl Fn(usize) -> f64) -> Table {
    let kept = table.columns().iter().filter(|column| column.name() != name).cloned();
    let new = Column::from_numbers(name, (0..table.row_count()).map(value).collect());
    Table::new("changed", kept.chain([new]).collect()).unwrap()
}

#[test]
fn recent_cases_make_up_for_their_own_losses_or_prove_nothing() {
    let Cohort { table, years, risks } = cohort(2_000, 7, 1);
    let (model, monitor) =
        (fit(&cohort(600, 8, 1).table, &options(ModelKind::Additive)), Monitor::default());
    let mut asked = EvaluationOptions::default();
    asked.by = Some("year".into());
    asked.by_as = Some(riskmodel::ReadAs::Categories);
    let by_year = model.evaluate(&table, &asked, &monitor).unwrap().by.unwrap();
    let last = by_year.levels.last().unwrap();
    assert!(last.too_small && last.assessment.groups.iter().all(|row| !row.flagged));

    let since = |year: f64| {
        changed(&table, "old", |row| if years[row] >= year { risks[row] } else { f64::NAN })
    };
    (asked.by, asked.by_as, asked.against) = (None, None, Some("old".into()));
    let rival = model.evaluate(&since(5.0), &asked, &monitor).unwrap().against.unwrap();
    let total: f64 = rival.cross_table.iter().flatten().map(|cell| cell.count).sum();
    assert_eq!(rival.rows, years.iter().filter(|&&year| year >= 5.0).count());
    assert!((total - rival.rows as f64).abs() < 1e-6);
    assert!(model.evaluate(&since(8.0), &asked, &monitor).is_err());
}
