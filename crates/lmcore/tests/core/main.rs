//! Tests of the public interface, against closed forms and an independent QP solver.

mod data;
mod elastic_net;
mod evaluation;
mod exact;
mod kernels;
mod losses;
mod oracle;
mod plan;
mod released;
mod sparse;
mod subgradient;
mod theory;
mod tuning;
