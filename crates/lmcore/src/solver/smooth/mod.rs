//! The solvers for a smooth loss.

mod extrapolation;
mod iterate;
pub(super) mod kernel_newton_cg;
pub(super) mod newton;
pub(super) mod proximal_newton;
