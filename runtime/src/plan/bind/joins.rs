//! Binds the joins.

use std::sync::Arc;

use crate::base::fault::{Fault, Outcome, Span};
use crate::base::names::Name;
use crate::column::Schema;
use crate::plan::program::{Inequality, JoinKind, JoinStep};
use crate::plan::{Join, Node, Operator};

pub fn join(left: Arc<Node>, right: Arc<Node>, step: &JoinStep, span: Span) -> Outcome<Arc<Node>> {
    let (kind, schemas) = (step.kind, [&*left.schema, &*right.schema]);
    let (mut left_keys, mut right_keys, mut merged) = (Vec::new(), Vec::new(), Vec::new());
    for (first, second) in &step.keys {
        let ([in_left, in_right], _) = find_pair(schemas, first, second)?;
        left_keys.push(in_left);
        right_keys.push(in_right);
        merged.extend((!kind.keeps_right_key(first)).then_some(in_right));
    }
    let nearest = step.nearest.as_ref().map(|test| find_inequality(schemas, test)).transpose()?;
    // A test of two columns of one table bounds nothing.
    let spans_both = |test: &&Inequality<Name>| {
        left.schema.find(&test.left).is_err() || right.schema.find(&test.right).is_ok()
    };
    let bounds = step
        .bounds
        .iter()
        .filter(spans_both)
        .filter_map(|test| find_inequality(schemas, test).ok())
        .collect();

    let mut added = Vec::from_iter(
        (0..right.schema.len()).filter(|column| kind.adds_columns() && !merged.contains(column)),
    );
    let mut schema = (*left.schema).clone();
    added.iter().for_each(|&column| schema.push_apart(right.schema.fields[column].clone()));
    for (name, first, second) in &step.sides {
        if let Ok(([_, in_right], false)) = find_pair(schemas, first, second) {
            added.push(in_right);
            schema.fields.push(right.schema.fields[in_right].renamed(name));
        }
    }
    let (condition, tested) = Default::default();
    let join = Join { kind, left_keys, right_keys, added, nearest, bounds, condition, tested, span };
    Ok(node(schema, join, vec![left, right]))
}

/// Moves the filters at the top of `filtered` into the inner join below them, and gives that its own kind.
pub fn condition(filtered: &Node, kind: JoinKind, span: Span) -> Outcome<Arc<Node>> {
    let (mut below, mut condition) = (filtered, Vec::new());
    while let Operator::Rows(filter) = &below.operator {
        below = below.input();
        condition.insert(0, (filter.clone(), below.schema.len()));
    }
    let Operator::Join(inner) = &below.operator else {
        let fault =
            Fault::error("a join's condition can only test one pair of rows, with no side effect").at(span);
        return Err(fault.hint("compute the rest beforehand, with `derive`"));
    };
    let (mut join, mut schema) =
        (Join { kind, condition, tested: inner.added.clone(), ..inner.clone() }, (*below.schema).clone());
    if !kind.adds_columns() {
        join.added.clear();
        schema.fields.truncate(below.input().schema.len());
    }
    Ok(node(schema, join, below.inputs.clone()))
}

fn node(mut schema: Schema, join: Join, inputs: Vec<Arc<Node>>) -> Arc<Node> {
    if join.kind == JoinKind::Full {
        // The keys of right rows that match nothing go in the left table's key columns.
        for (&in_left, &in_right) in join.left_keys.iter().zip(&join.right_keys) {
            let field = &mut schema.fields[in_left];
            field.data_type = field.data_type.union(inputs[1].schema.fields[in_right].data_type);
        }
    }
    Node::new(schema, Operator::Join(join), inputs)
}

/// A column of the left table and one of the right, and whether they were written the other way round.
fn find_pair([left, right]: [&Schema; 2], first: &Name, second: &Name) -> Outcome<([usize; 2], bool)> {
    let find = |in_left, in_right| -> Outcome<_> { Ok([left.find(in_left)?, right.find(in_right)?]) };
    match find(first, second) {
        Ok(pair) => Ok((pair, false)),
        Err(fault) => find(second, first).map(|pair| (pair, true)).or(Err(fault)),
    }
}

fn find_inequality(schemas: [&Schema; 2], test: &Inequality<Name>) -> Outcome<Inequality<usize>> {
    let ([left, right], is_turned) = find_pair(schemas, &test.left, &test.right)?;
    Ok(Inequality {
        left,
        right,
        is_greater: test.is_greater != is_turned,
        is_strict: test.is_strict,
        span: test.span,
    })
}
