//! The solvers for a piecewise linear loss.

pub(super) mod augmented_lagrangian;
pub(super) mod dual_coordinate_descent;
pub(super) mod projected_subgradient;
pub(super) mod smo;
