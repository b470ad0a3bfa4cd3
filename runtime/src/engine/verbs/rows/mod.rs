//! `where`, `derive` and `select`: passes each batch through their compiled loop.

mod memo;
mod stages;

use crate::base::fault::Outcome;
use crate::engine::drive::{Change, Through};
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Node, RowOperator, Want};
pub use stages::Stages;

pub fn produce(
    node: &Node,
    rows: &RowOperator,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let (demand, input_need) = rows.demand(node.input().schema.len(), need);
    let make = |is_helper| -> Change {
        let mut kernel = Stages::new(&*rows.kernel, &demand, is_helper);
        Box::new(move |batch, emit| {
            let computed = kernel.run(&rows.bindings.inputs(&batch), batch.rows);
            emit(rows.bindings.result(&batch, &computed, need))?;
            computed.fault.map_or(Ok(()), Err)
        })
    };
    node.input().produce(context, &input_need, &Through { next: consumer, make: &make })
}
