//! Newton's step under an L1 penalty or sign constraints, or with too many columns to factor.
//!
//! The step minimises a quadratic model of the smooth part plus the rest of the penalty itself, so
//! its end has exact zeros. Cheap relaxations find which coefficients are not 0, and Newton's
//! method on those finishes the job.
//!
//! Reference: Lee, Sun and Saunders (2014), *Proximal Newton-type methods for minimizing composite
//! functions*.

mod gram;
mod implicit;
mod model;
mod support;

use self::gram::Gram;
use self::implicit::Implicit;
use self::model::Model;
use crate::penalty::Penalty;
use crate::solver::linalg::bfloat16::RoughRows;
use crate::solver::linalg::design_matrix::Design;
use crate::solver::linalg::hessian::Hessian;
use crate::training_set::TrainingSet;

/// Past these many columns, factoring costs more than conjugate gradients over the rows.
pub(crate) const MAX_DENSE_GRAM: usize = 2_000;
pub(crate) const MAX_SPARSE_GRAM: usize = 1_000;
const MAX_SHORT_LIVED_GRAM: usize = 64;

/// Σ dᵢ x̃ᵢx̃ᵢᵀ for x̃ = (x, 1).
pub(crate) enum Metric {
    Formed(Box<Hessian>),
    /// Each row with its dᵢ.
    Listed(Vec<(usize, f64)>),
    /// The same, for products with a rough copy of a dense table.
    Rough(Vec<(usize, f64)>, RoughRows),
}

/// The model around a point, apart from its metric and gradient.
pub(crate) struct StepSettings<'a> {
    pub penalty: &'a Penalty,
    /// (w, b).
    pub point: &'a [f64],
    /// Multiplies the metric.
    pub scale: f64,
    /// Added to the curvature of w.
    pub ridge: f64,
    pub lasso: f64,
    /// The least curvature to give the intercept.
    pub floor: f64,
    /// The step is done once its squared residual has shrunk by this factor.
    pub forcing: f64,
}

impl Metric {
    pub fn new(set: &TrainingSet<'_>, penalty: &Penalty) -> Self {
        let limit = if set.is_sparse() { MAX_SPARSE_GRAM } else { MAX_DENSE_GRAM };
        if set.columns <= limit || penalty.has_groups() {
            Self::Formed(Box::new(Hessian::new(set.columns)))
        } else {
            Self::Listed(Vec::new())
        }
    }

    /// For a smooth loss on a working set, where a matrix would cost more than the few steps that
    /// it served before the columns or the curvatures changed.
    pub fn short_lived(design: &Design<'_>, penalty: &Penalty) -> Self {
        let set = &design.set;
        if set.is_dense() && set.columns > MAX_SHORT_LIVED_GRAM && !penalty.has_groups() {
            return Self::Rough(Vec::new(), RoughRows::new(design));
        }
        Self::new(set, penalty)
    }

    /// If so it is dear to build, and a row can be taken out again.
    pub fn is_formed(&self) -> bool {
        matches!(self, Self::Formed(_))
    }

    pub fn clear(&mut self) {
        match self {
            Self::Formed(hessian) => hessian.clear(),
            Self::Listed(rows) | Self::Rough(rows, _) => rows.clear(),
        }
    }

    pub fn add(&mut self, set: &TrainingSet<'_>, row: usize, factor: f64) {
        match self {
            Self::Formed(hessian) => hessian.add(set, row, factor),
            Self::Listed(rows) | Self::Rough(rows, _) => rows.push((row, factor)),
        }
    }

    /// Turns the negative gradient of the smooth part into a step. Says if it met the `forcing`.
    pub fn step(
        &mut self,
        set: &TrainingSet<'_>,
        settings: &StepSettings<'_>,
        vector: &mut [f64],
    ) -> bool {
        match self {
            Self::Formed(hessian) => {
                Model::solve(&Gram::new(hessian.sum(), settings), settings, vector)
            }
            Self::Rough(rows, table) => {
                Model::solve(&Implicit::new(set, Some(table), rows, settings), settings, vector)
            }
            Self::Listed(rows) => {
                Model::solve(&Implicit::new(set, None, rows, settings), settings, vector)
            }
        }
    }
}
