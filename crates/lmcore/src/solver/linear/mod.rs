//! Solvers for a linear score. None forms a matrix of rows by rows for a tall table.

mod curvature;
mod design;
mod hessian;
mod newton;
mod pieces;
mod proximal;
mod pulls;
mod rounds;
mod row_system;
mod subproblem;
mod warm_start;

pub(super) use design::Design;
pub(super) use newton::Newton;
pub(super) use proximal::Proximal;
