use numpy::ndarray::s;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use riskmodel::internal::shortest_decimal;
use riskmodel::{Column, ReadOptions, Table};

use crate::risk_model::RiskModel;
use crate::value_error;

/// Rows that are copied together, so that the columns of a row-major block share its cache lines.
const TILE_ROWS: usize = 1_024;

/// A frame's columns, gathered for one job.
#[pyclass(module = "lmc._core")]
#[derive(Default)]
pub(crate) struct Columns(Vec<Column>, ReadOptions);

#[pymethods]
impl Columns {
    /// For a `model`, or for a fit.
    #[new]
    fn new(model: Option<&RiskModel>) -> Self {
        Self(Vec::new(), model.map(|own| own.model.read_options()).unwrap_or_default())
    }

    /// Each as its shortest decimal.
    #[staticmethod]
    fn widened<'py>(
        py: Python<'py>,
        floats: PyReadonlyArray1<'_, f32>,
    ) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, floats.as_array().iter().copied().map(shortest_decimal))
    }

    /// NaN is missing.
    fn add_numbers(&mut self, columns: Vec<(String, PyReadonlyArray1<'_, f64>)>) {
        let views = Vec::from_iter(columns.iter().map(|column| column.1.as_array()));
        let mut copies = Vec::from_iter(views.iter().map(|view| Vec::with_capacity(view.len())));
        for first in (0..views.iter().map(|view| view.len()).max().unwrap_or(0)).step_by(TILE_ROWS)
        {
            for (view, copy) in views.iter().zip(&mut copies) {
                let tile = view.slice(s![first.min(view.len())..view.len().min(first + TILE_ROWS)]);
                match tile.as_slice() {
                    Some(values) => copy.extend_from_slice(values),
                    None => tile.iter().for_each(|&value| copy.push(value)),
                }
            }
        }
        self.0.extend(
            columns
                .iter()
                .zip(copies)
                .map(|(column, copy)| Column::from_numbers(column.0.trim(), copy)),
        );
    }

    /// They are read as a file's cells are, unless they are `verbatim`. Categories have an `order`,
    /// which is empty if it means nothing.
    fn add_cells(
        &mut self,
        name: &str,
        cells: Vec<String>,
        verbatim: bool,
        order: Option<Vec<String>>,
    ) {
        let column = if verbatim {
            Column::from_texts(name.trim(), cells)
        } else {
            Column::from_cells_as(name.trim(), cells, &self.1)
        };
        self.0.push(if let Some(order) = order { column.into_ordered(order) } else { column });
    }
}

impl Columns {
    /// Leaves it empty, so that nothing is held twice.
    pub fn take(&mut self) -> PyResult<Table> {
        Table::new("the data", std::mem::take(&mut self.0)).map_err(value_error)
    }
}
