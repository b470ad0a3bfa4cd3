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

use super::drive::{Change, Through};
use super::{Consumer, Context, Execute, Flow};
use crate::base::fault::Outcome;
use crate::column::Batch;
use crate::plan::{Node, Want};

/// Runs an operator that makes one batch of each batch of its input, and keeps nothing in between.
fn map_batches(
    node: &Node,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
    change: impl Fn(Batch) -> Outcome<Batch> + Sync,
) -> Outcome<Flow> {
    let make = |_| -> Change { Box::new(|batch, emit| emit(change(batch)?)) };
    node.input().produce(context, &node.need_of(0, need), &Through { next: consumer, make: &make })
}
