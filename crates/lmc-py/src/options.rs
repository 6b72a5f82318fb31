//! The library's options, from the attributes of Python objects.

use pyo3::prelude::*;
use riskmodel::{CutChoice, Cuts, Direction, EvaluationOptions, Lambdas, ModelKind, Options};

use crate::training::kernel_kind;
use crate::value_error;

pub(crate) const KINDS: [(&str, ModelKind); 4] = [
    ("linear", ModelKind::Linear),
    ("additive", ModelKind::Additive),
    ("blend", ModelKind::Blend),
    ("points", ModelKind::Points),
];

/// An attribute, with an error that names it.
fn field<'py, T: FromPyObjectOwned<'py>>(object: &Bound<'py, PyAny>, name: &str) -> PyResult<T> {
    let value = object.getattr(name)?;
    value.extract().map_err(|_| value_error(format!("invalid {name}: {value:?}")))
}

fn chosen<T: Copy>(name: &str, word: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let words = || Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
    let found = choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1);
    found.ok_or_else(|| value_error(format!("invalid {name}: {word:?} is not one of {}", words())))
}

/// From what `lmc._parameters.fit_options` makes.
pub(crate) fn of_fit(given: &Bound<'_, PyAny>) -> PyResult<Options> {
    let mut options = Options::new(field::<String>(given, "label")?);
    options.positive = field(given, "positive")?;
    options.missing = field(given, "missing")?;
    options.missing_indicators = field(given, "missing_indicators")?;
    options.id = field(given, "id")?;
    options.drop = field(given, "drop")?;
    options.categorical = field(given, "categorical")?;
    options.weights = field(given, "weights")?;
    options.sampling_weights = field(given, "sampling_weights")?;
    options.prevalence = field(given, "prevalence")?;
    options.subject = field(given, "subject")?;
    options.time = field(given, "time")?;
    options.horizon = field(given, "horizon")?;
    options.competing = field(given, "competing")?;
    options.standardize = field(given, "standardize")?;
    options.cuts =
        match (field::<Option<f64>>(given, "reject")?, field::<Option<Vec<f64>>>(given, "cuts")?) {
            (Some(cost), _) => Cuts::reject(cost).map_err(value_error)?.into(),
            (None, Some(cuts)) => Cuts::new(cuts).map_err(value_error)?.into(),
            (None, None) => CutChoice::Auto,
        };
    options.model = chosen("model", &field::<String>(given, "model")?, &KINDS)?;
    options.pairs = field(given, "pairs")?;
    options.lines = field(given, "lines")?;
    options.keep = field(given, "keep")?;
    options.loss = field::<Option<String>>(given, "loss")?
        .map(|loss| loss.parse())
        .transpose()
        .map_err(value_error)?;
    options.kernel = kernel_kind(&field::<String>(given, "kernel")?).map_err(value_error)?;
    options.gammas = field(given, "gamma")?;
    options.degree = field(given, "degree")?;
    options.l1_ratio = field(given, "l1_ratio")?;
    options.max_columns = field(given, "max_columns")?;
    for (column, word) in field::<Vec<(String, String)>>(given, "monotone")? {
        options.monotone.push((
            column,
            chosen("monotone", &word, &[("up", Direction::Up), ("down", Direction::Down)])?,
        ));
    }
    options.lambdas = field::<Option<Vec<f64>>>(given, "alpha")?
        .map(Lambdas::new)
        .transpose()
        .map_err(value_error)?;
    options.folds = field(given, "folds")?;
    options.seed = field(given, "seed")?;
    options.tolerance = field(given, "tolerance")?;
    options.cache_megabytes = field(given, "cache")?;
    Ok(options)
}

/// From an `lmc._parameters.Outcomes`.
pub(crate) fn of_evaluation(given: &Bound<'_, PyAny>) -> PyResult<EvaluationOptions> {
    let mut options = EvaluationOptions::default();
    options.competing = field(given, "competing")?;
    options.positive = field(given, "positive")?;
    options.weights = field(given, "weights")?;
    options.sampling_weights = field(given, "sampling_weights")?;
    options.prevalence = field(given, "prevalence")?;
    options.subject = field(given, "subject")?;
    options.by = field(given, "by")?;
    options.against = field(given, "against")?;
    let reading = |name| {
        field::<Option<String>>(given, name)?
            .map(|word| word.parse())
            .transpose()
            .map_err(|error| value_error(format!("invalid {name}: {error}")))
    };
    (options.by_as, options.against_as) = (reading("by_as")?, reading("against_as")?);
    options.seed = field(given, "seed")?;
    Ok(options)
}
