//! Tests of the public interface, on seeded tables made in memory.

mod data;
mod workflow;
