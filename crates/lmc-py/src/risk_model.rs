//! `riskmodel`'s model, for `lmc.RiskGroupModel`.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use riskmodel::internal::{PredictionField, interval_columns, prediction_columns, reason_columns};
use riskmodel::{
    Fitted, GuaranteeOptions, Monitor, Promise, RecalibrationOptions, Scheme, ScorecardScale, Table,
};

use crate::interrupt::interruptibly;
use crate::table::Columns;
use crate::{options, value_error};

/// The warnings that a job gave come with its result, for Python to raise.
type Warned<T> = PyResult<(T, Vec<String>)>;

/// A table, and the threads that may work on it.
#[derive(FromPyObject)]
pub(crate) struct Job<'py>(Bound<'py, Columns>, usize);

impl Job<'_> {
    fn run<T: Send>(
        self,
        work: impl FnOnce(&Table, &Monitor) -> riskmodel::Result<T> + Send,
    ) -> Warned<T> {
        let table = self.0.try_borrow_mut()?.take()?;
        let monitor = Monitor::default();
        let outcome =
            interruptibly(self.0.py(), self.1, || work(&table, &monitor), || monitor.cancel())?;
        Ok((
            outcome.map_err(value_error)?,
            monitor.take_warnings().iter().map(crate::reworded).collect(),
        ))
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// It pickles as the text of its file.
#[pyclass(frozen, module = "lmc._core")]
pub(crate) struct RiskModel {
    pub model: riskmodel::RiskModel,
    /// With the out-of-fold scores, which no file holds.
    fitted: Option<Fitted>,
}

#[pymethods]
impl RiskModel {
    #[new]
    fn from_json(text: &str) -> PyResult<Self> {
        Ok(Self {
            model: riskmodel::RiskModel::from_json(text).map_err(value_error)?,
            fitted: None,
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String,)) {
        (py.get_type::<Self>(), (self.model.to_json(),))
    }

    #[staticmethod]
    fn fit(job: Job<'_>, options: &Bound<'_, PyAny>) -> Warned<Self> {
        let options = options::of_fit(options)?;
        job.run(|table, monitor| {
            let fitted = riskmodel::fit(table, &options, monitor)?;
            Ok(Self { model: fitted.model.clone(), fitted: Some(fitted) })
        })
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        // Python's own error, for a file that is not there.
        std::fs::File::open(&path).map_err(|cause| {
            std::io::Error::new(cause.kind(), format!("{}: {cause}", path.display()))
        })?;
        Ok(Self { model: riskmodel::RiskModel::load(path).map_err(value_error)?, fitted: None })
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.model.save(path).map_err(|error| PyOSError::new_err(error.to_string()))
    }

    /// The fields of `lmc._model.About`.
    fn about<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (model, surrogate) = (&self.model, self.model.surrogate());
        let about = PyDict::new(py);
        about.set_item("label", &model.labels().column)?;
        about.set_item(
            "labels",
            [false, true].map(|class| Vec::from_iter(model.labels().of_class(class))),
        )?;
        about.set_item(
            "kind",
            options::KINDS.iter().find(|kind| kind.1 == model.kind()).map(|kind| kind.0),
        )?;
        about.set_item("loss", surrogate.loss().to_string())?;
        about.set_item("cuts", surrogate.cuts().values())?;
        about.set_item("thresholds", surrogate.thresholds())?;
        about.set_item("columns", model.columns())?;
        let horizon = model.horizon();
        about.set_item("time", horizon.map(|own| &own.time))?;
        about.set_item("horizon", horizon.map(|own| own.horizon))?;
        about.set_item("competing", horizon.map(|own| &own.competing))?;
        about.set_item("id", model.id_column())?;
        about.set_item("verbatim", model.read_options().verbatim)?;
        about.set_item("guarantee", model.guarantee().to_string())?;
        Ok(about)
    }

    fn summary(&self) -> Option<String> {
        self.fitted.as_ref().map(ToString::to_string)
    }

    fn to_html(&self) -> PyResult<String> {
        self.fitted
            .as_ref()
            .map_or_else(|| self.model.to_html(), Fitted::to_html)
            .map_err(value_error)
    }

    /// The columns of `lmc predict`.
    fn predict<'py>(
        &self,
        job: Job<'py>,
        reasons: usize,
        interval: bool,
    ) -> Warned<Bound<'py, PyDict>> {
        let py = job.0.py();
        let ((rows, why), warnings): ((Vec<_>, Vec<_>), _) = job.run(|table, monitor| {
            let mut scoring = self.model.scoring(monitor);
            if interval {
                scoring = scoring.with_intervals()?;
            }
            let both = match reasons {
                0 => (scoring.predict(table)?, Vec::new()),
                count => scoring.predict_with_reasons(table, count)?.into_iter().unzip(),
            };
            scoring.finish();
            Ok(both)
        })?;
        let columns = PyDict::new(py);
        let intervals = interval_columns().into_iter().filter(|_| interval);
        for (name, field) in prediction_columns(&self.model).into_iter().chain(intervals) {
            let rows = rows.iter();
            let values = match field {
                PredictionField::Number(read) => PyArray1::from_iter(py, rows.map(read)).into_any(),
                PredictionField::Count(read) => {
                    PyArray1::from_iter(py, rows.map(|row| read(row) as i64)).into_any()
                }
                PredictionField::Total(read) => {
                    PyArray1::from_iter(py, rows.map(|row| i64::from(read(row)))).into_any()
                }
                PredictionField::Flag(read) => PyArray1::from_iter(py, rows.map(read)).into_any(),
            };
            columns.set_item(name, values)?;
        }
        for rank in 0..reasons {
            let [name, value] = reason_columns(rank);
            let own = || why.iter().map(|reasons| reasons.get(rank));
            let names = Vec::from_iter(own().map(|reason| Some(&reason?.column)));
            columns.set_item(name, names)?;
            columns.set_item(value, Vec::from_iter(own().map(|reason| reason?.value.as_ref())))?;
        }
        Ok((columns, warnings))
    }

    /// The columns of `lmc explain`.
    fn explain<'py>(&self, job: Job<'py>) -> Warned<Bound<'py, PyDict>> {
        let py = job.0.py();
        let (explanation, warnings) =
            job.run(|table, monitor| self.model.explain(table, monitor))?;
        let rows = explanation.scores.len();
        let columns = PyDict::new(py);
        columns.set_item("score", PyArray1::from_slice(py, &explanation.scores))?;
        columns.set_item("baseline", PyArray1::from_vec(py, vec![explanation.baseline; rows]))?;
        let terms = self.model.terms().map_err(value_error)?;
        for (place, name) in terms.iter().enumerate() {
            let effects = explanation.effects.iter().copied().skip(place).step_by(terms.len());
            columns.set_item(name, PyArray1::from_iter(py, effects))?;
        }
        Ok((columns, warnings))
    }

    /// As JSON, text and HTML.
    fn evaluate(&self, job: Job<'_>, outcomes: &Bound<'_, PyAny>) -> Warned<[String; 3]> {
        let options = options::of_evaluation(outcomes)?;
        job.run(|table, monitor| {
            let evaluation = self.model.evaluate(table, &options, monitor)?;
            Ok([json(&evaluation), evaluation.to_string(), evaluation.to_html()?])
        })
    }

    /// `levels` are the sensitivity, the risk below, the specificity and the risk above.
    fn with_guarantee(
        &self,
        job: Job<'_>,
        outcomes: &Bound<'_, PyAny>,
        levels: [Option<f64>; 4],
        confidence: f64,
    ) -> Warned<Self> {
        let kinds =
            [Promise::Sensitivity, Promise::RiskBelow, Promise::Specificity, Promise::RiskAbove];
        let mut options = GuaranteeOptions::new(
            levels.into_iter().zip(kinds).filter_map(|(level, kind)| level.map(kind)),
        );
        options.confidence = confidence;
        options.rows = options::of_evaluation(outcomes)?;
        job.run(|table, monitor| {
            let model = self.model.with_guarantee(table, &options, monitor)?;
            let mut fitted = self.fitted.clone();
            fitted.iter_mut().for_each(|fitted| fitted.model = model.clone());
            Ok(Self { model, fitted })
        })
    }

    /// As JSON, text and HTML. Just one of the last three is given.
    #[staticmethod]
    fn validate(
        job: Job<'_>,
        options: &Bound<'_, PyAny>,
        site: Option<String>,
        period: Option<String>,
        bootstrap: Option<usize>,
    ) -> Warned<[String; 3]> {
        let options = options::of_fit(options)?;
        let scheme = match (site, period, bootstrap) {
            (Some(column), None, None) => Scheme::Site(column),
            (None, Some(column), None) => Scheme::Period(column),
            (None, None, Some(count)) => Scheme::Bootstrap(count),
            _ => return Err(value_error("give one of site, period and bootstrap")),
        };
        job.run(|table, monitor| {
            let validation = riskmodel::validate(table, &options, &scheme, monitor)?;
            Ok([json(&validation), validation.to_string(), validation.to_html()?])
        })
    }

    /// The new model, and the change as JSON and text.
    fn recalibrate(
        &self,
        job: Job<'_>,
        outcomes: &Bound<'_, PyAny>,
        slope: bool,
    ) -> Warned<(Self, [String; 2])> {
        let mut options = RecalibrationOptions::default();
        (options.slope, options.rows) = (slope, options::of_evaluation(outcomes)?);
        job.run(|table, monitor| {
            let own = self.model.recalibrate(table, &options, monitor)?;
            let change = [json(&own), own.to_string()];
            Ok((Self { model: own.model, fitted: None }, change))
        })
    }

    /// As JSON and text.
    fn drift(&self, job: Job<'_>) -> Warned<[String; 2]> {
        job.run(|table, monitor| {
            self.model.drift(table, monitor).map(|drift| [json(&drift), drift.to_string()])
        })
    }

    fn to_sql(&self, table: &str, dialect: Option<&str>) -> PyResult<String> {
        let query = match dialect {
            Some(name) => name.parse().and_then(|dialect| self.model.to_sql_for(table, dialect)),
            None => self.model.to_sql(table),
        };
        query.map_err(value_error)
    }

    #[staticmethod]
    fn sql_dialects() -> Vec<String> {
        riskmodel::SqlDialect::ALL.iter().map(ToString::to_string).collect()
    }

    fn to_calculator(&self) -> PyResult<String> {
        self.model.to_calculator().map_err(value_error)
    }

    fn to_pmml(&self) -> PyResult<String> {
        self.model.to_pmml().map_err(value_error)
    }

    /// As Markdown, CSV and HTML. `scale` has a scorecard's `pdo`, `odds` and `at`.
    fn points(&self, scale: [Option<f64>; 3]) -> PyResult<[String; 3]> {
        let mut own = ScorecardScale::default();
        for (usual, given) in [&mut own.pdo, &mut own.odds, &mut own.at].into_iter().zip(scale) {
            *usual = given.unwrap_or(*usual);
        }
        let card = if scale == [None; 3] { self.model.points() } else { self.model.scorecard(own) };
        let card = card.map_err(value_error)?;
        Ok([card.to_markdown(), card.to_csv(), card.to_html()])
    }
}
