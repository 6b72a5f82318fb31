//! From a table to a tuned, assessed and stored model of risk groups.

#![forbid(unsafe_code)]

pub mod assessment;
pub mod bootstrap;
pub mod model_file;
pub mod report;
pub mod study;
