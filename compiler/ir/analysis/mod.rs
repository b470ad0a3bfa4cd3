//! Analyses: each answers a question about the IR, for the passes, the verifier or the code generator.

pub mod call_graph;
pub mod decimals;
pub mod liveness;
pub mod loops;
pub mod ranges;
pub mod sequels;
pub mod taint;
