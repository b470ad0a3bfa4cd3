//! What every language uses to check a program and write its IR. Each file adds methods to one `Builder`.

mod attempts;
pub mod builder;
pub mod calls;
pub mod convert;
pub mod dates;
pub mod exact;
pub mod flow;
pub mod library;
pub mod operators;
pub mod parameters;
pub mod ranges;
mod symbols;
pub mod tables;
mod times;
pub mod variables;
