//! The runtime functions behind operators and statements, which programs do not call by name.

pub mod errors;
pub mod lists;
pub mod sheet;
pub mod tables;
pub mod values;
