//! What R may ask for. Nothing here touches R.

use riskmodel::internal::{
    PredictionField, interval_columns, prediction_columns, reason_columns, term_rows,
    with_r_arguments,
};
use riskmodel::{
    EvaluationOptions, GuaranteeOptions, Monitor, Options, RecalibrationOptions, RiskModel, Scheme,
    ScorecardScale, Table,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::columns::{Input, Output};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    Fit(Box<Options>),
    Validate { options: Box<Options>, scheme: Scheme },
    Load(String),
    Save(String),
    Predict { reasons: usize, interval: bool },
    Explain {},
    Evaluate(EvaluationOptions),
    Guarantee(GuaranteeOptions),
    Recalibrate(RecalibrationOptions),
    Drift { weights: Option<String> },
    Terms {},
    Report {},
    Sql { table: String, dialect: Option<String> },
    Pmml {},
    Calculator {},
    Card { scale: Option<ScorecardScale> },
}

pub struct Answer {
    pub json: Value,
    pub columns: Vec<(String, Output)>,
}

/// The fields of a fitted model in R.
fn about(model: &RiskModel) -> Value {
    let surrogate = model.surrogate();
    json!({
        "json": model.to_json(),
        "kind": format!("{:?}", model.kind()).to_lowercase(),
        "loss": surrogate.loss(),
        "cuts": surrogate.cuts(),
        "thresholds": surrogate.thresholds(),
        "columns": model.columns(),
        "label": model.labels().column,
        "positive": Vec::from_iter(model.labels().of_class(true)),
        "time": model.horizon().map(|own| &own.time),
        "horizon": model.horizon().map(|own| own.horizon),
        "roles": model.role_columns(),
        "guarantee": model.guarantee().to_string(),
        "description": model.description(),
    })
}

fn shown(result: &(impl serde::Serialize + ToString)) -> Value {
    json!({ "numbers": result, "text": with_r_arguments(&result.to_string()) })
}

fn with(mut json: Value, key: &str, value: impl Into<Value>) -> Value {
    json[key] = value.into();
    json
}

pub fn answer(request: &str, model: &str, inputs: Vec<Input>, monitor: &Monitor) -> Result<Answer> {
    // Through a value, so that a refusal names no place in a text that the user never saw.
    let request = Request::deserialize(serde_json::from_str::<Value>(request)?)?;
    let table = |reading| {
        Table::new("the data", inputs.into_iter().map(|own| own.into_column(&reading)).collect())
    };
    let model = || RiskModel::from_json(model);
    let json = match request {
        Request::Fit(options) => {
            let fitted = riskmodel::fit(&table(options.read_options())?, &options, monitor)?;
            let text = with_r_arguments(&fitted.to_string());
            json!({ "model": about(&fitted.model), "numbers": fitted.out_of_fold, "text": text, "html": fitted.to_html()? })
        }
        Request::Validate { options, scheme } => {
            let table = table(options.read_options())?;
            let validation = riskmodel::validate(&table, &options, &scheme, monitor)?;
            with(shown(&validation), "html", validation.to_html()?)
        }
        Request::Load(path) => json!({ "model": about(&RiskModel::load(path)?) }),
        Request::Save(path) => json!(model()?.save(path)?),
        Request::Predict { reasons, interval } => {
            let model = model()?;
            return predictions(&model, &table(model.read_options())?, reasons, interval, monitor);
        }
        Request::Explain {} => {
            let model = model()?;
            return effects(&model, &table(model.read_options())?, monitor);
        }
        Request::Evaluate(options) => {
            let model = model()?;
            let evaluation = model.evaluate(
                &table(model.read_options_keeping(options.subject.as_deref()))?,
                &options,
                monitor,
            )?;
            with(shown(&evaluation), "html", evaluation.to_html()?)
        }
        Request::Guarantee(options) => {
            let model = model()?;
            let table = table(model.read_options_keeping(options.rows.subject.as_deref()))?;
            json!({ "model": about(&model.with_guarantee(&table, &options, monitor)?) })
        }
        Request::Recalibrate(options) => {
            let model = model()?;
            let change = model.recalibrate(
                &table(model.read_options_keeping(options.rows.subject.as_deref()))?,
                &options,
                monitor,
            )?;
            with(shown(&change), "model", about(&change.model))
        }
        Request::Drift { weights } => {
            let model = model()?;
            let table = weights
                .iter()
                .try_fold(table(model.read_options())?, |table, name| table.weighted_by(name))?;
            shown(&model.drift(&table, monitor)?)
        }
        Request::Terms {} => json!(term_rows(&model()?)?),
        Request::Report {} => model()?.to_html()?.into(),
        Request::Sql { table, dialect: None } => model()?.to_sql(&table)?.into(),
        Request::Sql { table, dialect: Some(name) } => {
            model()?.to_sql_for(&table, name.parse()?)?.into()
        }
        Request::Pmml {} => model()?.to_pmml()?.into(),
        Request::Calculator {} => model()?.to_calculator()?.into(),
        Request::Card { scale } => {
            let model = model()?;
            let card = scale.map_or_else(|| model.points(), |scale| model.scorecard(scale))?;
            json!({ "text": card.to_markdown(), "csv": card.to_csv(), "html": card.to_html() })
        }
    };
    Ok(Answer { json, columns: Vec::new() })
}

fn predictions(
    model: &RiskModel,
    table: &Table,
    reasons: usize,
    interval: bool,
    monitor: &Monitor,
) -> Result<Answer> {
    let mut scoring = model.scoring(monitor);
    if interval {
        scoring = scoring.with_intervals()?;
    }
    let (rows, why): (Vec<_>, Vec<_>) = match reasons {
        0 => (scoring.predict(table)?, Vec::new()),
        count => scoring.predict_with_reasons(table, count)?.into_iter().unzip(),
    };
    scoring.finish();
    let fields = prediction_columns(model)
        .into_iter()
        .chain(interval_columns().into_iter().filter(|_| interval));
    let mut columns = Vec::from_iter(fields.map(|(name, field)| {
        let rows = rows.iter();
        let values = match field {
            PredictionField::Number(read) => Output::Numbers(rows.map(read).collect()),
            PredictionField::Count(read) => {
                Output::Integers(rows.map(|row| read(row) as i32).collect())
            }
            PredictionField::Total(read) => Output::Integers(rows.map(read).collect()),
            PredictionField::Flag(read) => Output::Flags(rows.map(read).collect()),
        };
        (name.to_string(), values)
    }));
    for rank in 0..reasons {
        let ([name, value], own) = (reason_columns(rank), why.iter().map(|all| all.get(rank)));
        columns.push((
            name,
            Output::Texts(own.clone().map(|reason| Some(reason?.column.clone())).collect()),
        ));
        columns.push((value, Output::Texts(own.map(|reason| reason?.value.clone()).collect())));
    }
    Ok(Answer { json: Value::Null, columns })
}

fn effects(model: &RiskModel, table: &Table, monitor: &Monitor) -> Result<Answer> {
    let (explanation, terms) = (model.explain(table, monitor)?, model.terms()?);
    let mut columns = vec![
        ("score".into(), Output::Numbers(explanation.scores.clone())),
        ("baseline".into(), Output::Numbers(vec![explanation.baseline; table.row_count()])),
    ];
    for (place, name) in terms.iter().enumerate() {
        let effects = explanation.effects.iter().copied().skip(place).step_by(terms.len());
        columns.push((name.clone(), Output::Numbers(effects.collect())));
    }
    Ok(Answer { json: Value::Null, columns })
}
