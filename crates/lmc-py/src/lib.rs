//! `lmc._core`: a thin binding of `lmcore` and `riskmodel`. The estimators are in `python/lmc`.

#![cfg(feature = "python")]

mod features;
mod interrupt;
mod metrics;
mod model;
mod options;
mod risk_model;
mod table;
mod training;

use std::ffi::OsString;
use std::process::ExitCode;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(reworded(error))
}

fn reworded(message: impl ToString) -> String {
    riskmodel::internal::with_python_keywords(&message.to_string())
}

/// Runs the `lmc` command, and says whether it succeeded.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<OsString>) -> bool {
    py.detach(|| runkit::exit_code(lmc::run(words))) == ExitCode::SUCCESS
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::metrics::{bayes_groups, group_table};
    #[pymodule_export]
    use super::model::{Model, estimates_probability};
    #[pymodule_export]
    use super::training::{cross_validate, default_gammas, fit};
    #[pymodule_export]
    use super::{risk_model::RiskModel, run_command, table::Columns};
}
