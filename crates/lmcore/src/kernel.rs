use serde::{Deserialize, Serialize};

use crate::error::check_positive;
use crate::simd::{add_rows, exp, vectorized};
use crate::{Error, Result};

/// The space of functions in which the score is sought.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Kernel {
    /// x·z, solved for its coefficients with no kernel matrix.
    #[default]
    Linear,
    /// exp(−γ‖x − z‖²).
    Rbf {
        /// Above 0. With standardised features, 1 / columns is a good start.
        gamma: f64,
    },
    /// (γ x·z + offset)^degree.
    Polynomial {
        /// Above 0.
        gamma: f64,
        /// 1 to 10.
        degree: u32,
        /// 0 or more.
        offset: f64,
    },
}

impl Kernel {
    pub(crate) fn checked(self) -> Result<Self> {
        if let Some(gamma) = self.gamma() {
            check_positive("gamma", gamma)?;
        }
        if let Self::Polynomial { degree, offset, .. } = self {
            if !(1..=10).contains(&degree) {
                return Err(Error::setting("degree", format!("{degree} is not from 1 to 10")));
            }
            if !(offset >= 0.0 && offset.is_finite()) {
                return Err(Error::setting("offset", format!("{offset} is not 0 or more")));
            }
        }
        Ok(self)
    }

    /// γ, for the kernels that have one.
    pub fn gamma(self) -> Option<f64> {
        match self {
            Self::Linear => None,
            Self::Rbf { gamma } | Self::Polynomial { gamma, .. } => Some(gamma),
        }
    }
}

/// Rows stored column by column, so that a kernel runs across all of them in SIMD.
pub(crate) struct SupportRows {
    kernel: Kernel,
    rows: usize,
    by_column: Vec<f64>,
    /// Subtracted from every row for the RBF kernel, whose distances would otherwise cancel.
    origin: Vec<f64>,
    squared_norms: Vec<f64>,
}

impl SupportRows {
    pub fn new<'a>(
        kernel: Kernel,
        columns: usize,
        rows: impl ExactSizeIterator<Item = &'a [f64]> + Clone,
    ) -> Self {
        let count = rows.len();
        let mut origin = vec![0.0; columns];
        if matches!(kernel, Kernel::Rbf { .. }) {
            add_rows(&mut origin, rows.clone().map(|row| (row, 1.0 / count as f64)));
        }
        let mut by_column = vec![0.0; count * columns];
        let mut squared_norms = vec![0.0; count];
        for (index, row) in rows.enumerate() {
            for (column, (value, centre)) in row.iter().zip(&origin).enumerate() {
                by_column[column * count + index] = value - centre;
                squared_norms[index] += (value - centre).powi(2);
            }
        }
        Self { kernel, rows: count, by_column, origin, squared_norms }
    }

    /// The kernel of each stored row with itself.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.squared_norms.clone();
        match self.kernel {
            Kernel::Rbf { .. } => diagonal.fill(1.0),
            _ => self.transform(0.0, &mut diagonal),
        }
        diagonal
    }

    /// The kernel of `point` with each stored row.
    pub fn evaluate(&self, point: &[f64], values: &mut [f64]) {
        values.fill(0.0);
        let centred = point.iter().zip(&self.origin).map(|(value, centre)| value - centre);
        add_rows(values, self.by_column.chunks(self.rows.max(1)).zip(centred.clone()));
        self.transform(centred.map(|value| value * value).sum(), values);
    }

    /// Turns inner products with a point into kernel values.
    fn transform(&self, point_norm: f64, values: &mut [f64]) {
        match self.kernel {
            Kernel::Linear => {}
            Kernel::Rbf { gamma } => vectorized(
                #[inline(always)]
                || {
                    for (value, norm) in values.iter_mut().zip(&self.squared_norms) {
                        let exponent = -gamma * (norm + point_norm - 2.0 * *value);
                        // The floor keeps later products clear of slow subnormal numbers.
                        *value = exp(exponent.clamp(-230.0, 0.0));
                    }
                },
            ),
            Kernel::Polynomial { gamma, degree, offset } => {
                for value in values {
                    *value = (gamma * *value + offset).powi(degree as i32);
                }
            }
        }
    }
}
