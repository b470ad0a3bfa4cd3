//! The table engine. Applying a verb only adds a [`Node`] to a plan; rows flow when a table is
//! written or looked into.
//!
//! Demand runs down the plan: each node tells its input which columns it needs. Batches of a few
//! thousand rows then come up from the source, on all cores, through a chain of [`Consumer`]s.

mod aggregate;
mod drive;
pub mod keys;
mod node;
mod sink;
pub mod verbs;

pub use aggregate::statistics;
pub use drive::{Consumer, Flow, drive_steps};
pub use node::{Node, Verb};
pub use sink::{InOrder, writable, write};

use crate::host::Session;

/// How much a consumer needs a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Want {
    No,
    /// Some of its cells may never be used, so one that fails is marked and the run goes on.
    Maybe,
    /// Every cell will be used, so the first that fails can stop the run.
    Surely,
}

impl Want {
    /// What is wanted of the input by a verb that may drop rows.
    pub fn of_some_rows(self) -> Want {
        self.min(Want::Maybe)
    }

    pub fn all_of_some_rows(need: &[Want]) -> Vec<Want> {
        need.iter().map(|want| want.of_some_rows()).collect()
    }

    pub fn raise_to(&mut self, want: Want) {
        *self = want.max(*self);
    }
}

/// The circumstances in which a node is asked for rows.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub session: &'a Session,
    /// 0 stands for all cores; counting them is slow enough to show on a small job.
    threads: usize,
    /// Whether nothing can ask this node for rows again.
    is_last_use: bool,
    /// Whether a node above is keeping the result, so that none below need do so.
    is_held_above: bool,
    /// What the progress bar counts, if there is to be one.
    pub counts: Option<&'static str>,
}

impl<'a> Context<'a> {
    pub fn new(session: &'a Session, threads: usize) -> Self {
        Self { session, threads, is_last_use: true, is_held_above: false, counts: Some("rows") }
    }

    pub fn threads(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        if self.threads == 0 { cores } else { self.threads.min(cores * 4) }
    }
}
