//! The first rows of a table.

use std::sync::Arc;

use crate::engine::drive::drive_ranges;
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want, sink};
use crate::fault::Outcome;
use crate::heap::Value;
use crate::scalar;

pub fn head(input: Arc<Node>, count: &Value) -> Outcome<Arc<Node>> {
    let count = scalar::to_index(scalar::to_number(count.scalar()?)?, "a number of rows")?;
    Ok(Node::new(input.schema.clone(), &[&input], Head { input: input.clone(), count }))
}

struct Head {
    input: Arc<Node>,
    count: usize,
}

impl Verb for Head {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let need: Vec<Want> = need.iter().map(|want| want.of_some_rows()).collect();
        let kept = sink::gather(&need, self.count, |gatherer| self.input.produce(context, &need, gatherer))?;
        drive_ranges(context, kept.rows, &need, &|rows| kept.slice(rows), consumer)
    }
}
