//! The table engine: runs a plan, when its table is written or looked into.
//!
//! Demand runs down the plan: each node tells its input which columns it needs. Batches of a few
//! thousand rows then come up from the source, on all cores, through a chain of [`Consumer`]s.

mod aggregate;
mod checks;
mod context;
mod drive;
mod exchange;
mod execute;
mod failures;
mod gates;
mod keys;
mod presentation;
mod results;
mod sink;
pub mod sort_key;
pub mod verbs;
mod write;

pub use aggregate::{of_columns, statistics};
pub use context::{Context, Resources};
pub use drive::{Consumer, Flow, drive_steps};
pub use execute::Execute;
pub use failures::writable;
pub use presentation::collect_with_look;
pub use sink::{Gathered, InOrder};
pub use write::{collect_writable, write, write_with_look};
