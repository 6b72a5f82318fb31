//! Drives the real binary in a scratch folder.

mod evaluate;
mod explain;
mod guarantee;
mod kinds;
mod misleading;
mod pitfalls;
mod points;
mod reading;
mod refusals;
mod released;
mod scratch;
mod sparse;
mod stored;
#[cfg(unix)]
mod tutorial;
mod validation;
mod workflow;
