//! Replaces a plan with a cheaper one that has the same result.
//!
//! A plan grows one node at a time, so each rule need only look at a new node and those just below it.
//! A rule makes new nodes and changes none, since the old ones may belong to other tables too.

use std::sync::Arc;

use super::{Node, Operator, Take};
use crate::base::report::lock;

/// Gives a better plan for a node, if it knows one.
type Rule = fn(&Node) -> Option<Arc<Node>>;

const RULES: &[Rule] = &[top_k];

/// A table that is taken from more often than this is probably in a loop, where one full sort is cheaper.
const MOST_PASSES: usize = 2;

pub fn optimise(node: Arc<Node>) -> Arc<Node> {
    RULES.iter().fold(node, |node, rule| rule(&node).unwrap_or(node))
}

/// Taking a few rows from a sorted table needs no full sort. The take first sinks below any operators that
/// keep every row in its place.
///
/// ```text
/// head 3                    derive tax
///   derive tax        =>      top 3 by -amount
///     sort -amount              scan sales.csv
///       scan sales.csv
/// ```
fn top_k(node: &Node) -> Option<Arc<Node>> {
    match &node.operator {
        Operator::Take(take) if take.keys.is_empty() => take_from_sort(take, node.input()),
        _ => None,
    }
}

fn take_from_sort(take: &Take, node: &Node) -> Option<Arc<Node>> {
    let mut cache = lock(&node.cache);
    if cache.rows.is_some() {
        return None;
    }
    let (operator, input) = match &node.operator {
        Operator::Sort(keys) if cache.passes < MOST_PASSES => {
            cache.passes += 1;
            (Operator::TopK(keys.clone(), take.clone()), node.input().clone())
        }
        Operator::Rows(rows) if !rows.filters() => {
            (node.operator.clone(), take_from_sort(take, node.input())?)
        }
        Operator::Project(_) => (node.operator.clone(), take_from_sort(take, node.input())?),
        _ => return None,
    };
    Some(Node::new(node.schema.clone(), operator, vec![input]))
}
