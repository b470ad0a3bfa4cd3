//! A table's columns in another order.

use crate::base::fault::Outcome;
use crate::column::Batch;
use crate::engine::drive::{Change, Through};
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Node, Want};

pub fn produce(
    node: &Node,
    columns: &[usize],
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let arrange = |batch: Batch| Batch {
        rows: batch.rows,
        columns: columns.iter().map(|&column| batch.columns[column].clone()).collect(),
    };
    let make = |_| -> Change { Box::new(|batch, emit| emit(arrange(batch))) };
    node.input().produce(context, &node.need_of(0, need), &Through { next: consumer, make: &make })
}
