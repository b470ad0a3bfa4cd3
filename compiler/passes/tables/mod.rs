//! The passes that turn row verbs into the steps of a plan, and their formulas into loops.

mod conditions;
mod date_forms;
pub mod fuse;
pub mod kernel;
pub mod row_loop;
mod scales;
pub mod vectorise;
