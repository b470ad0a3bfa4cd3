//! A table's columns in another order, or with one more that is constant.

use std::sync::Arc;

use super::map_batches;
use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::engine::{Consumer, Context, Flow};
use crate::plan::{Node, Want};
use crate::value::Datum;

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
    map_batches(node, context, need, consumer, |batch| Ok(arrange(batch)))
}

pub fn label(
    node: &Node,
    text: &str,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let label =
        (need.last() != Some(&Want::No)).then(|| Column::from_data([Datum::from_text(text.as_bytes())]));
    let add = |mut batch: Batch| {
        batch.columns.push(label.as_ref().map(|label| label.pick(&Arc::new(vec![0; batch.rows]))));
        batch
    };
    map_batches(node, context, need, consumer, |batch| Ok(add(batch)))
}
