use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use riskmodel::{Column, Fitted, ModelKind, Monitor, Options, RiskModel, Table};

/// Columns `x0`, `x1`, … that are uniform from −1 to 1, and a label `y` with these log-odds.
pub fn columns(rows: usize, count: usize, seed: u64, logit: impl Fn(&[f64]) -> f64) -> Vec<Column> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut values = vec![Vec::new(); count + 1];
    for _ in 0..rows {
        let mut row = Vec::from_iter((0..count).map(|_| rng.random_range(-1.0..1.0)));
        row.push(f64::from(rng.random_bool(1.0 / (1.0 + (-logit(&row)).exp()))));
        values.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }
    let names = (0..count).map(|index| format!("x{index}")).chain(["y".into()]);
    names.zip(values).map(|(name, values)| Column::from_numbers(name, values)).collect()
}

pub fn table(columns: Vec<Column>) -> Table {
    Table::new("frame", columns).unwrap()
}

pub fn fit(table: &Table, options: &Options) -> Fitted {
    riskmodel::fit(table, options, &Monitor::default()).unwrap()
}

pub fn scores(model: &RiskModel, table: &Table) -> Vec<f64> {
    model.predict(table, &Monitor::default()).unwrap().iter().map(|case| case.score).collect()
}

pub fn options(model: ModelKind) -> Options {
    let mut options = Options::new("y");
    options.model = model;
    options
}

pub fn stored(model: &RiskModel) -> serde_json::Value {
    serde_json::from_str(&model.to_json()).unwrap()
}

pub fn values(column: &Column, rows: usize) -> Vec<f64> {
    (0..rows).map(|row| column.number(row).unwrap_or(f64::NAN)).collect()
}

/// The root mean square distance of a model's scores from the true log-odds, on new rows.
pub fn error(model: &RiskModel, count: usize, logit: impl Fn(&[f64]) -> f64) -> f64 {
    let fresh = table(columns(500, count, 99, &logit));
    let squares = scores(model, &fresh).into_iter().enumerate().map(|(row, score)| {
        let x = Vec::from_iter(fresh.columns().iter().filter_map(|column| column.number(row)));
        (score - logit(&x)).powi(2)
    });
    (squares.sum::<f64>() / 500.0).sqrt()
}
