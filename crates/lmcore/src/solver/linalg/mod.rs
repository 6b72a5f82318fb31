//! The matrices and sums that the solvers share.

pub(super) mod bfloat16;
pub(crate) mod cholesky;
pub(super) mod design_matrix;
pub(super) mod gradients;
pub(super) mod hessian;
pub(super) mod kernel_cache;
mod rotation;
mod small_cholesky;
