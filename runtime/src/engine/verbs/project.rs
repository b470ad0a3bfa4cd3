//! A table's columns in another order or under other names.

use std::sync::Arc;

use crate::base::fault::{Fault, Outcome};
use crate::base::names::{self, Name};
use crate::column::{Batch, Field, Schema};
use crate::engine::drive::{Change, Through};
use crate::engine::node::Reuse;
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want};
use crate::native::heap::Value;
use crate::value::number;

pub fn match_members(input: Arc<Node>, members: &[Name]) -> Outcome<Arc<Node>> {
    let columns = find_members(&input.schema, members)?;
    let schema = Schema::new(members.iter().map(|member| Field::new(&member.text)).collect());
    Ok(Node::new(schema, &[&input], Project { input: input.clone(), columns, reuse: Reuse::Stream }))
}

/// The same table, but each column is held once it has been asked for.
pub fn remembering(input: Arc<Node>) -> Arc<Node> {
    let columns = (0..input.schema.len()).collect();
    Node::new(input.schema.clone(), &[&input], Project { input: input.clone(), columns, reuse: Reuse::Hold })
}

/// Gives columns the patterns by which people see them.
pub fn format(input: Arc<Node>, names: &[Name], patterns: &[Value]) -> Outcome<Arc<Node>> {
    let mut schema = (*input.schema).clone();
    for (name, pattern) in names.iter().zip(patterns) {
        let (column, pattern) = (schema.find(name)?, String::from_utf8_lossy(pattern.bytes()));
        number::check_pattern(&pattern).map_err(|fault| fault.at(name.span))?;
        schema.fields[column].pattern = Some(pattern.into_owned());
    }
    let columns = (0..schema.len()).collect();
    Ok(Node::new(schema, &[&input], Project { input: input.clone(), columns, reuse: Reuse::Stream }))
}

/// By name if every member finds one. Otherwise by position, if the counts agree and every name that
/// does match is in its place.
pub fn find_members(schema: &Schema, members: &[Name]) -> Outcome<Vec<usize>> {
    let by_name: Vec<Option<usize>> = members.iter().map(|member| schema.position(&member.text)).collect();
    let Some(missing) = by_name.iter().position(Option::is_none) else {
        return Ok(by_name.into_iter().flatten().collect());
    };
    if members.len() == schema.len()
        && by_name.iter().enumerate().all(|(place, found)| found.is_none_or(|found| found == place))
    {
        return Ok((0..members.len()).collect());
    }
    let (wanted, found) =
        (names::listed(members.iter().map(|member| member.text.as_str())), names::listed(schema.names()));
    Err(Fault::error("the input's columns match the members neither by name nor by position")
        .at(members[missing].span)
        .hint(format!("the members are {wanted}\nthe columns are {found}")))
}

struct Project {
    input: Arc<Node>,
    columns: Vec<usize>,
    reuse: Reuse,
}

impl Verb for Project {
    fn reuse(&self) -> Reuse {
        self.reuse
    }

    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let mut input_need = vec![Want::No; self.input.schema.len()];
        self.columns.iter().zip(need).for_each(|(&column, &want)| input_need[column].raise_to(want));
        let arrange = |batch: Batch| Batch {
            rows: batch.rows,
            columns: self.columns.iter().map(|&column| batch.columns[column].clone()).collect(),
        };
        let make = |_| -> Change { Box::new(|batch, emit| emit(arrange(batch))) };
        self.input.produce(context, &input_need, &Through { next: consumer, make: &make })
    }
}
