//! Drives the real binary in a scratch folder.

mod evaluate;
mod kinds;
mod pitfalls;
mod refusals;
mod released;
mod scratch;
mod sparse;
mod stored;
mod workflow;
