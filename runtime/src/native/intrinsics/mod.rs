//! The runtime functions behind operators and statements, which programs do not call by name.

pub mod arrays;
pub mod attempts;
pub mod chance;
pub mod dates;
pub mod decimals;
pub mod edits;
pub mod errors;
pub mod exact;
pub mod grid;
pub mod lists;
mod nested;
pub mod reports;
pub mod sheet;
pub mod tables;
pub mod values;
