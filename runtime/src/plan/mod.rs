//! Table jobs as data.
//!
//! The compiler describes each verb as a [`program::Step`], which names its columns. When the program applies
//! a step to a table, [`bind`] finds those columns and adds a [`Node`] to the table's plan, and [`rewrite`]
//! looks for a cheaper plan with the same result. Nothing here reads a row: that is the engine's job.

pub mod bind;
pub mod blame;
mod demand;
pub mod explain;
mod node;
mod operator;
pub mod presentation;
pub mod program;
pub mod rewrite;
mod row_operator;
pub mod selector;

pub use demand::{Want, with_keys};
pub use node::{Cache, Node};
pub use operator::{
    Extension, Fill, Group, Join, Measure, Operator, SortColumn, Take, Unpivot, Window, WindowFunction,
};
pub use row_operator::{Bindings, Computed, Demand, Kernel, KernelWorker, RowOperator};
