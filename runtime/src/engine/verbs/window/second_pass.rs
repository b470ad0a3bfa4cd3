//! An aggregate in a row verb, such as `x / _sum(x)`, by reading the file twice rather than holding its rows.
//!
//! The first pass is a `group`. In the second, each row looks up the total of its group.

use std::sync::Arc;

use crate::base::fault::{Fault, Outcome};
use crate::column::{Batch, NO_ROW};
use crate::engine::drive::{Change, Through};
use crate::engine::keys::KeyIndex;
use crate::engine::verbs::group;
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Measure, Node, Operator, Want, Window};

/// Whether getting a node's rows again costs no more than reading a file on all cores.
pub fn is_cheap(node: &Node) -> bool {
    match &node.operator {
        Operator::Materialized(_) => true,
        Operator::Scan(file) => file.is_quick_to_scan_again(),
        Operator::Cache | Operator::Project(_) | Operator::Label(_) | Operator::Rows(_) => {
            is_cheap(node.input())
        }
        _ => false,
    }
}

pub fn produce(
    (node, window, measure): (&Node, &Window, &Measure),
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    // The rows will be asked for again, but a third pass is no reason to keep them: it is another aggregate's.
    let first_pass = context.for_extra_pass();
    let Some(groups) = group::few_groups(node.input(), &window.keys, measure, first_pass)? else {
        return super::collect(node, window, context, need)?.produce(context, need, consumer);
    };
    let (totals, mut index) = (groups.column(groups.columns.len() - 1), KeyIndex::default());
    index.insert_all(&groups.columns_at(&window.keys), groups.rows);
    let make = |_| -> Change {
        Box::new(|mut batch: Batch, emit| {
            let numbers = match window.keys[..] {
                [] => vec![0; batch.rows],
                _ => index.find_all(&batch.columns_at(&window.keys), batch.rows),
            };
            if numbers.contains(&NO_ROW) {
                return Err(Fault::error("a file changed while it was being read"));
            }
            batch.columns.push(Some(totals.pick(&Arc::new(numbers))));
            emit(batch)
        })
    };
    let mut second_pass = context;
    second_pass.is_cached_above = true;
    node.input().produce(second_pass, &node.need_of(0, need), &Through { next: consumer, make: &make })
}
