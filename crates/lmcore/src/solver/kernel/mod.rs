//! Solvers for a score Σ βᵢ k(xᵢ, x) + b. Their memory is the kernel cache plus a few vectors.

mod gram;
mod newton_cg;
mod smo;
mod subspace;

pub(super) use gram::Gram;
pub(super) use newton_cg::NewtonCg;
pub(super) use smo::Smo;
