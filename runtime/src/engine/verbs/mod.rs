//! The code for each operator of a plan.

pub(super) mod append;
pub(super) mod cells;
pub(super) mod describe;
pub(super) mod explode;
pub(super) mod group;
pub mod inspect;
pub(super) mod join;
pub(super) mod project;
pub(super) mod prune;
pub mod reshape;
pub(super) mod rows;
pub(super) mod scan;
pub(super) mod slice;
pub mod sort;
pub(super) mod top_k;
pub(super) mod window;
