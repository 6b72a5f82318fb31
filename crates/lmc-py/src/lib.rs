//! `lmc._core`: a thin binding of `lmcore` and `riskmodel`. The estimators are in `python/lmc`.

#![cfg(feature = "python")]

mod metrics;
mod model;
mod training;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::metrics::{bayes_groups, group_table};
    #[pymodule_export]
    use super::model::{Model, estimates_probability};
    #[pymodule_export]
    use super::training::{cross_validate, default_gammas, fit};
}
