//! Binds the steps behind selectors and `_each`. See [`crate::plan::selector`].

use std::sync::Arc;

use crate::column::{Field, Schema};
use crate::plan::row_operator::Binding;
use crate::plan::{Node, Operator};

/// Makes these columns a family.
pub fn choose(input: Arc<Node>, family: &str, columns: &[usize]) -> Arc<Node> {
    let fields = &input.schema.fields;
    let member = |&column: &usize| {
        (fields[column].renamed(&Schema::member_name(family, &fields[column].name)), column)
    };
    let all = fields.iter().cloned().zip(0..).chain(columns.iter().map(member)).collect();
    project(input, all)
}

/// Starts the turn of `_each` for the column `own`. The members go first, so that they hide any column of the
/// user's that has the same name.
pub fn enter(input: Arc<Node>, views: &[(String, String)], own: &str) -> Arc<Node> {
    let fields = &input.schema.fields;
    let view = |(name, family): &(String, String)| {
        let column = input
            .schema
            .exactly(&Schema::member_name(family, own))
            .expect("the families have the same members");
        (fields[column].renamed(name), column)
    };
    let all = views.iter().map(view).chain(fields.iter().cloned().zip(0..)).collect();
    project(input, all)
}

/// Ends that turn: each `kept` column joins its family, and the `dropped` ones go.
pub fn leave(input: Arc<Node>, kept: &[String], dropped: &[String], own: &str) -> Arc<Node> {
    let places = |name: &String| {
        input.schema.members(name).into_iter().map(|(place, _)| place).chain(input.schema.exactly(name))
    };
    let dropped = Vec::from_iter(dropped.iter().flat_map(places));
    let field = |field: &Field| match kept.contains(&field.name) {
        true => field.renamed(&Schema::member_name(&field.name, own)),
        false => field.clone(),
    };
    let all = input
        .schema
        .fields
        .iter()
        .map(field)
        .zip(0..)
        .filter(|(_, column)| !dropped.contains(column))
        .collect();
    project(input, all)
}

/// These columns of the input. Where nothing else uses the input, its node does the work, so that a thousand
/// turns do not make a plan that is thousands of nodes deep.
fn project(input: Arc<Node>, all: Vec<(Field, usize)>) -> Arc<Node> {
    let (fields, columns): (Vec<Field>, Vec<usize>) = all.into_iter().unzip();
    let schema = Schema { fields, has_header: input.schema.has_header };
    let below: Option<Vec<usize>> = match &input.operator {
        _ if Arc::strong_count(&input) > 1 => None,
        Operator::Project(earlier) => Some(columns.iter().map(|&column| earlier[column]).collect()),
        Operator::Rows(rows) => {
            let mut rows = rows.clone();
            rows.bindings.outputs = columns.iter().map(|&column| rows.bindings.outputs[column]).collect();
            let passed_on =
                |binding: &Binding| if let Binding::Input(column) = binding { Some(*column) } else { None };
            match rows.bindings.outputs.iter().map(passed_on).collect() {
                Some(columns) if !rows.filters() => Some(columns),
                _ => return Node::new(schema, Operator::Rows(rows), input.inputs.clone()),
            }
        }
        _ => None,
    };
    let Some(columns) = below else { return Node::new(schema, Operator::Project(columns), vec![input]) };
    let lower = input.input().clone();
    drop(input);
    project(lower, schema.fields.into_iter().zip(columns).collect())
}
