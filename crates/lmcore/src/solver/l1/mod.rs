//! What an L1 penalty or sign constraints add to the solvers of either kind of loss.

pub(super) mod quadratic_model;
pub(super) mod strong_rules;
