//! One node of a plan: an operator, the nodes that it reads, and the columns that it gives.

use std::sync::{Arc, Mutex};

use super::Operator;
use super::presentation::Presentation;
use crate::column::{Batch, Schema};

/// A plan is a graph of these, in which a node can be the input of several others. A node's meaning never
/// changes; only its cache does.
pub struct Node {
    pub schema: Arc<Schema>,
    pub operator: Operator,
    pub inputs: Vec<Arc<Node>>,
    /// The longest path to a source.
    pub depth: usize,
    pub cache: Mutex<Cache>,
    pub presentation: Option<Arc<Presentation>>,
}

/// What the engine keeps of a node's result, to spare running it again.
#[derive(Default)]
pub struct Cache {
    /// All the rows, with those columns that have been kept so far.
    pub rows: Option<Batch>,
    /// How often the node has been asked for columns that were not kept.
    pub passes: usize,
    /// Whether an attempt to keep the result failed, so that there should be no other.
    pub is_refused: bool,
}

impl Node {
    pub fn new(schema: impl Into<Arc<Schema>>, operator: Operator, inputs: Vec<Arc<Node>>) -> Arc<Node> {
        let depth = inputs.iter().map(|input| input.depth + 1).max().unwrap_or(0);
        Arc::new(Node {
            schema: schema.into(),
            operator,
            inputs,
            depth,
            cache: Mutex::default(),
            presentation: None,
        })
    }

    /// A table whose rows are all in memory. Its columns have the types of their cells.
    pub fn materialized(schema: impl Into<Arc<Schema>>, rows: Batch) -> Arc<Node> {
        Self::result_of("table", Vec::new(), schema, rows)
    }

    /// As `materialized`, for rows that `verb` has computed from `inputs`. Those are only for `--explain`.
    pub fn result_of(
        verb: &'static str,
        inputs: Vec<Arc<Node>>,
        schema: impl Into<Arc<Schema>>,
        rows: Batch,
    ) -> Arc<Node> {
        let mut schema = schema.into();
        for (index, column) in rows.columns.iter().flatten().enumerate() {
            if schema.fields[index].data_type != column.data_type() {
                Arc::make_mut(&mut schema).fields[index].data_type = column.data_type();
            }
        }
        let cache = Mutex::new(Cache { rows: Some(rows), ..Cache::default() });
        Arc::new(Node {
            schema,
            operator: Operator::Materialized(verb),
            inputs,
            depth: 0,
            cache,
            presentation: None,
        })
    }

    /// The first input, which is the only one of most operators.
    pub fn input(&self) -> &Arc<Node> {
        &self.inputs[0]
    }

    /// Calls `visit` with this node and then all those below it, once for each path to them.
    pub fn walk(&self, visit: &mut impl FnMut(&Node)) {
        visit(self);
        self.inputs.iter().for_each(|input| input.walk(visit));
    }
}
