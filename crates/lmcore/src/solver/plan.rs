//! The one place that decides how a problem is solved. `docs/method.md` has the same as a table.

use std::fmt;

use crate::loss::Shape;
use crate::penalty::Penalty;
use crate::training_set::TrainingSet;
use crate::{Kernel, Solver, Trainer};

/// Past these many columns, factoring a Hessian costs more than conjugate gradients over the rows.
const MAX_DENSE_FACTORED: usize = 2_000;
const MAX_SPARSE_FACTORED: usize = 1_000;
/// The same on a working set, where a Hessian serves only a few steps before the columns change.
const MAX_SHORT_LIVED_FACTORED: usize = 64;
/// With no more columns than this, a working set does not repay its copying.
const FEW_COLUMNS: usize = 128;
/// A sparse table may be made dense up to this size, which is 128 MB.
const MAX_DENSIFIED_CELLS: usize = 1 << 24;
/// A subsample has one in this many of each class's rows.
pub(super) const SUBSAMPLE_STRIDE: usize = 8;
/// It must have this many rows, and this many per column, to be like the table.
const LEAST_SUBSAMPLE_ROWS: usize = 1_000;
const LEAST_SUBSAMPLE_ROWS_PER_COLUMN: usize = 20;

/// The algorithm that made a [`Fit`](crate::Fit).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Semismooth Newton augmented Lagrangian, for a piecewise loss.
    AugmentedLagrangian,
    /// For a piecewise loss and a ridge penalty on many sparse columns.
    DualCoordinateDescent,
    /// Sequential minimal optimisation, for a piecewise loss and a kernel.
    Smo,
    /// The paper's method.
    ProjectedSubgradient,
    /// For a smooth loss and a ridge penalty.
    Newton,
    /// For a smooth loss with an L1 penalty, signs, or many sparse columns.
    ProximalNewton,
    /// Newton with conjugate gradients, for a smooth loss and a kernel.
    KernelNewtonCg,
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::AugmentedLagrangian => "semismooth Newton augmented Lagrangian",
            Self::DualCoordinateDescent => "dual coordinate descent",
            Self::Smo => "sequential minimal optimisation",
            Self::ProjectedSubgradient => "projected subgradient",
            Self::Newton => "Newton",
            Self::ProximalNewton => "proximal Newton",
            Self::KernelNewtonCg => "Newton with conjugate gradients",
        })
    }
}

/// The form in which a method gets the columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Columns {
    /// As they are, or centred.
    All,
    /// Rotated into the span of the rows, which a ridge penalty cannot tell from the table.
    Rotated,
    /// A working set at a time, chosen by strong rules.
    Screened,
}

/// How a path is solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Plan {
    pub method: Method,
    pub columns: Columns,
    pub starts_from_subsample: bool,
    /// Whether sparse or factored rows are first written out in full.
    pub(super) densifies: bool,
    /// Whether each step is one linear system: a ridge penalty, on columns few enough to factor.
    pub(super) is_factored_ridge: bool,
}

impl Plan {
    pub(super) fn choose(trainer: &Trainer, set: &TrainingSet<'_>, penalty: &Penalty) -> Self {
        let is_piecewise = matches!(trainer.surrogate.shape(), Shape::Piecewise(_));
        let has_many_sparse_columns = set.is_sparse() && set.columns > MAX_SPARSE_FACTORED;
        let is_factored_ridge = penalty.is_ridge() && !has_many_sparse_columns;
        let method = match (trainer.kernel == Kernel::Linear, is_piecewise) {
            _ if trainer.solver == Solver::Subgradient => Method::ProjectedSubgradient,
            (false, true) => Method::Smo,
            (false, false) => Method::KernelNewtonCg,
            (true, true) if penalty.is_ridge() && has_many_sparse_columns => {
                Method::DualCoordinateDescent
            }
            (true, true) => Method::AugmentedLagrangian,
            (true, false) if is_factored_ridge => Method::Newton,
            (true, false) => Method::ProximalNewton,
        };
        let is_linear = trainer.kernel == Kernel::Linear && trainer.solver == Solver::Exact;
        let is_wide = set.columns > set.rows();
        let densifies = !is_linear || (is_wide && !has_many_sparse_columns);
        // Fewer columns would not shorten a factored row.
        let can_screen =
            set.columns > FEW_COLUMNS && (densifies || set.is_dense() || set.is_sparse());
        let columns = match is_linear {
            true if is_factored_ridge && is_wide => Columns::Rotated,
            true if penalty.l1_ratio > 0.0 && can_screen => Columns::Screened,
            _ => Columns::All,
        };
        let starts_from_subsample =
            method == Method::AugmentedLagrangian && is_factored_ridge && has_useful_subsample(set);
        Self { method, columns, starts_from_subsample, densifies, is_factored_ridge }
    }
}

/// Whether a ridge fit of a subsample is a good start. A subsample may have one of its own.
pub(super) fn has_useful_subsample(set: &TrainingSet<'_>) -> bool {
    let least = LEAST_SUBSAMPLE_ROWS.max(LEAST_SUBSAMPLE_ROWS_PER_COLUMN * set.columns);
    set.is_dense() && set.rows() >= SUBSAMPLE_STRIDE * least
}

/// Whether the method that takes over from a slow coordinate descent makes the table dense, and
/// factors its systems. Conjugate gradients would crawl for the same reason as the descent did.
pub(super) fn successor_factors(set: &TrainingSet<'_>) -> bool {
    set.rows().min(set.columns) <= MAX_DENSE_FACTORED
        && set.rows() * set.columns <= MAX_DENSIFIED_CELLS
}

/// Whether a proximal Newton step forms its Hessian, and does not only multiply by it.
pub(super) fn forms_hessian(set: &TrainingSet<'_>, penalty: &Penalty) -> bool {
    let limit = if set.is_sparse() { MAX_SPARSE_FACTORED } else { MAX_DENSE_FACTORED };
    set.columns <= limit || penalty.has_groups()
}

/// Whether such a step on a working set multiplies by a bfloat16 copy of the rows instead.
pub(super) fn steps_in_bfloat16(set: &TrainingSet<'_>, penalty: &Penalty) -> bool {
    set.is_dense() && set.columns > MAX_SHORT_LIVED_FACTORED && !penalty.has_groups()
}
