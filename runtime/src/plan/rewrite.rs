//! Replaces a plan with a cheaper one that has the same result.
//!
//! A plan grows one node at a time, so each rule need only look at a new node and those just below it.
//! A rule makes new nodes and changes none, since the old ones may belong to other tables too.

use std::sync::Arc;

use super::row_operator::Binding;
use super::{Node, Operator, Take};
use crate::base::report::lock;
use crate::io::input::Condition;

/// Gives a better plan for a node, if it knows one.
type Rule = fn(&Node) -> Option<Arc<Node>>;

const RULES: &[Rule] = &[top_k, prune, skip_row_groups];

/// A table that is taken from more often than this is probably in a loop, where one full sort is cheaper.
const MOST_PASSES: usize = 2;

/// The most rows of each group for which pruning pays.
const MOST_PRUNED: usize = 32;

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

/// A filter on a Parquet file need not read the row groups whose statistics rule it out.
///
/// ```text
/// where year >= 2024           =>    where year >= 2024
///   scan trips.parquet                 scan trips.parquet (3 of 40 row groups)
/// ```
fn skip_row_groups(node: &Node) -> Option<Arc<Node>> {
    let Operator::Rows(rows) = &node.operator else { return None };
    let bound = |test: &Condition| Condition { column: rows.bindings.reads[test.column], ..test.clone() };
    let conditions: Vec<Condition> = rows.kernel.step().conditions.iter().map(bound).collect();
    Some(Node::new(node.schema.clone(), node.operator.clone(), vec![narrowed(node.input(), &conditions)?]))
}

/// A table without some of the rows that fail the conditions, if any can be left unread.
fn narrowed(node: &Node, conditions: &[Condition]) -> Option<Arc<Node>> {
    if conditions.is_empty() || lock(&node.cache).rows.is_some() {
        return None;
    }
    let (operator, inputs) = match &node.operator {
        Operator::Scan(file) => (Operator::Scan(Arc::new(file.narrowed(conditions)?)), Vec::new()),
        Operator::Append(places) => {
            let part = |(input, places): (&Arc<Node>, &Vec<usize>)| {
                let moved = |test: &Condition| {
                    Some(Condition {
                        column: places.iter().position(|&place| place == test.column)?,
                        ..test.clone()
                    })
                };
                narrowed(input, &conditions.iter().map_while(moved).collect::<Vec<_>>())
            };
            let parts: Vec<_> = node.inputs.iter().zip(places).map(part).collect();
            parts.iter().any(Option::is_some).then_some(())?;
            let inputs =
                parts.into_iter().zip(&node.inputs).map(|(new, old)| new.unwrap_or_else(|| old.clone()));
            (node.operator.clone(), inputs.collect())
        }
        _ => return None,
    };
    Some(Node::new(node.schema.clone(), operator, inputs))
}

/// Taking a few rows of each group from a sorted table needs only a few of them sorted.
///
/// ```text
/// head 2 by shop               head 2 by shop
///   sort -amount        =>       sort -amount
///     scan sales.csv               prune to about 2 by shop, on -amount
///                                    scan sales.csv
/// ```
fn prune(node: &Node) -> Option<Arc<Node>> {
    match &node.operator {
        Operator::Take(take) if !take.keys.is_empty() && (1..=MOST_PRUNED).contains(&take.count) => {
            Some(Node::new(
                node.schema.clone(),
                node.operator.clone(),
                vec![prune_below_sort(take, node.input())?],
            ))
        }
        _ => None,
    }
}

fn prune_below_sort(take: &Take, node: &Node) -> Option<Arc<Node>> {
    let mut cache = lock(&node.cache);
    let input = match &node.operator {
        _ if cache.rows.is_some() => return None,
        Operator::Sort(keys) if cache.passes < MOST_PASSES => {
            cache.passes += 1;
            Node::new(
                node.schema.clone(),
                Operator::Prune(*keys.first()?, take.clone()),
                vec![node.input().clone()],
            )
        }
        Operator::Rows(rows) if !rows.filters() => {
            let below = |&key: &usize| {
                if let Binding::Input(column) = rows.bindings.outputs[key] { Some(column) } else { None }
            };
            prune_below_sort(
                &Take { keys: take.keys.iter().map(below).collect::<Option<_>>()?, ..take.clone() },
                node.input(),
            )?
        }
        _ => return None,
    };
    Some(Node::new(node.schema.clone(), node.operator.clone(), vec![input]))
}
