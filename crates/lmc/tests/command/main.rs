//! Drives the real binary in a scratch folder.

mod evaluate;
mod guarantee;
mod kinds;
mod misleading;
mod pitfalls;
mod reading;
mod refusals;
mod released;
mod scratch;
mod sparse;
mod stored;
mod validation;
mod workflow;
