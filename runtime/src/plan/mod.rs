//! Table jobs as data.

pub mod program;
