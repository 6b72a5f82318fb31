//! Tests of the public interface, on seeded tables made in memory.

mod additive;
mod blend;
mod data;
mod few_columns;
#[cfg(feature = "polars")]
mod frames;
mod kinds;
mod laws;
mod layers;
mod monotone;
mod options;
mod workflow;
