//! Newton's step under an L1 penalty or sign constraints, or with too many columns to factor.
//!
//! The step minimises a quadratic model of the smooth part plus the rest of the penalty itself, so
//! its end has exact zeros. Cheap relaxations find which coefficients are not 0, and Newton's
//! method on those finishes the job.
//!
//! Reference: Lee, Sun and Saunders (2014), *AugmentedLagrangian Newton-type methods for minimizing composite
//! functions*.

mod gram;
mod implicit;
mod model;
mod support;

use self::gram::FormedQuadratic;
use self::implicit::ImplicitQuadratic;
use self::model::QuadraticModel;
use crate::penalty::Penalty;
use crate::solver::linalg::bfloat16::Bfloat16Rows;
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::linalg::hessian::Hessian;
use crate::solver::plan;
use crate::training_set::TrainingSet;

/// Σ dᵢ x̃ᵢx̃ᵢᵀ for x̃ = (x, 1).
pub(crate) enum StepHessian {
    Formed(Box<Hessian>),
    /// Each row with its dᵢ.
    Listed(Vec<(usize, f64)>),
    /// The same, for products with a rough copy of a dense table.
    Bfloat16(Vec<(usize, f64)>, Bfloat16Rows),
}

/// The model around a point, apart from its Hessian and gradient.
pub(crate) struct StepSettings<'a> {
    pub penalty: &'a Penalty,
    /// (w, b).
    pub point: &'a [f64],
    /// Multiplies the Hessian.
    pub scale: f64,
    /// Added to the curvature of w.
    pub ridge: f64,
    pub lasso: f64,
    /// The least curvature to give the intercept.
    pub floor: f64,
    /// The step is done once its squared residual has shrunk by this factor.
    pub forcing: f64,
}

impl StepHessian {
    pub fn new(set: &TrainingSet<'_>, penalty: &Penalty) -> Self {
        if plan::forms_hessian(set, penalty) {
            Self::Formed(Box::new(Hessian::new(set.columns)))
        } else {
            Self::Listed(Vec::new())
        }
    }

    /// For a smooth loss on a working set, where a matrix would cost more than the few steps that
    /// it served before the columns or the curvatures changed.
    pub fn short_lived(design: &DesignMatrix<'_>, penalty: &Penalty) -> Self {
        let set = &design.set;
        if plan::steps_in_bfloat16(set, penalty) {
            return Self::Bfloat16(
                Vec::new(),
                Bfloat16Rows::new(&design.set.features, &design.deviations),
            );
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
            Self::Listed(rows) | Self::Bfloat16(rows, _) => rows.clear(),
        }
    }

    pub fn add(&mut self, set: &TrainingSet<'_>, row: usize, factor: f64) {
        match self {
            Self::Formed(hessian) => hessian.add(set, row, factor),
            Self::Listed(rows) | Self::Bfloat16(rows, _) => rows.push((row, factor)),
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
            Self::Formed(hessian) => QuadraticModel::solve(
                &FormedQuadratic::new(hessian.sum(), settings),
                settings,
                vector,
            ),
            Self::Bfloat16(rows, table) => QuadraticModel::solve(
                &ImplicitQuadratic::new(set, Some(table), rows, settings),
                settings,
                vector,
            ),
            Self::Listed(rows) => QuadraticModel::solve(
                &ImplicitQuadratic::new(set, None, rows, settings),
                settings,
                vector,
            ),
        }
    }
}
