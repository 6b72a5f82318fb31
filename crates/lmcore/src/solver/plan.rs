//! Solvers for a linear score. None forms a matrix of rows by rows for a tall table.

use super::l1::quadratic_model::MAX_SPARSE_GRAM;
use super::l1::strong_rules::{FEW_COLUMNS, Restricted, Screened};
use super::linalg::design_matrix::DesignMatrix;
use super::piecewise::augmented_lagrangian::AugmentedLagrangian;
use super::piecewise::dual_coordinate_descent::DualCoordinateDescent;
use super::smooth::newton::Newton;
use super::smooth::proximal_newton::ProximalNewton;
use super::{NullFit, PathSolver};
use crate::Trainer;
use crate::loss::Shape;
use crate::penalty::Penalty;
use crate::training_set::TrainingSet;

/// The solver that suits the loss, the penalty and the table's form.
pub(super) fn solver<'a>(
    trainer: &'a Trainer,
    mut set: TrainingSet<'a>,
    penalty: Penalty,
) -> Box<dyn PathSolver + 'a> {
    let Trainer { surrogate, limits, .. } = trainer;
    let has_many_sparse_columns = set.is_sparse() && set.columns > MAX_SPARSE_GRAM;
    if !has_many_sparse_columns && set.columns > set.rows() {
        set.make_dense();
    }
    let is_plain = penalty.is_ridge() && !has_many_sparse_columns;
    let null = NullFit::new(surrogate, &set);
    match surrogate.shape() {
        Shape::Piecewise(loss) if is_plain => {
            Box::new(AugmentedLagrangian::new(DesignMatrix::new(set), loss, limits))
        }
        Shape::Smooth(loss) if is_plain => {
            Box::new(Newton::new(DesignMatrix::new(set), *loss, limits))
        }
        Shape::Piecewise(loss) if penalty.is_ridge() => {
            Box::new(DualCoordinateDescent::new(set, loss, null, limits))
        }
        Shape::Piecewise(loss) => screened(set, penalty, null, |design, penalty| {
            AugmentedLagrangian::composite(design, loss, penalty, limits).starting_from_null(null)
        }),
        Shape::Smooth(loss) => screened(set, penalty, null, |design, penalty| {
            ProximalNewton::new(design, *loss, penalty, null, limits)
        }),
    }
}

/// On working sets of columns, where those pay.
fn screened<'a, S: Restricted<'a> + 'a>(
    set: TrainingSet<'a>,
    penalty: Penalty,
    null: NullFit,
    solver: impl FnOnce(DesignMatrix<'a>, Penalty) -> S,
) -> Box<dyn PathSolver + 'a> {
    // Fewer columns would not shorten a factored row.
    let pays =
        penalty.l1_ratio > 0.0 && set.columns > FEW_COLUMNS && (set.is_dense() || set.is_sparse());
    let design = DesignMatrix::unrotated(set);
    if pays {
        Box::new(Screened::new(design, penalty, null, solver))
    } else {
        Box::new(solver(design, penalty))
    }
}
