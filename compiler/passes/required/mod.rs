//! The passes that run on every program, optimised or not.

pub mod cancellation;
pub mod dead_functions;
pub mod decimals;
pub mod globals;
pub mod overflow;
pub mod reference_counts;
pub mod simplify;
