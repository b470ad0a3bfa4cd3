//! Binding: finds the columns that a verb names, works out the schema of its result, and makes its node.
//!
//! A wrong name is thus an error where the verb stands, before any row is read.

mod families;
mod groups;
mod headers;
mod joins;
mod provenance;
mod rows;
mod tables;

use std::sync::Arc;

pub use families::{choose, enter, leave};
pub use groups::{across, group, window};
pub use headers::{check_step, numeral_warning};
pub use joins::{condition, join};
pub use provenance::{carry_up, provenance};
pub use rows::rows;
pub use tables::{append, read_files};

use super::program::{ListForm, SortKey};
use super::{Extension, Fill, Node, Operator, SortColumn, Take, Unpivot};
use crate::base::fault::{Fault, Outcome};
use crate::base::names::{self, Name};
use crate::column::{DataType, Field, Schema};
use crate::value::{Datum, number, scalar};

pub fn sort(input: Arc<Node>, keys: &[SortKey]) -> Outcome<Arc<Node>> {
    let mut bound = Vec::new();
    for SortKey { column: name, descending } in keys {
        let columns = input.schema.find_all(std::slice::from_ref(name))?.into_iter();
        bound.extend(columns.map(|column| SortColumn { column, descending: *descending, span: name.span }));
    }
    Ok(with_same_columns(input, Operator::Sort(bound)))
}

pub fn take(input: Arc<Node>, keys: &[Name], from_end: bool, count: Datum) -> Outcome<Arc<Node>> {
    let count = scalar::to_index(scalar::to_number(count)?, "a number of rows")?;
    let take = Take { keys: input.schema.find_all(keys)?, from_end, count };
    Ok(with_same_columns(input, Operator::Take(take)))
}

/// Without keys, of whole rows.
pub fn distinct(input: Arc<Node>, keys: &[Name]) -> Outcome<Arc<Node>> {
    let keys =
        if keys.is_empty() { (0..input.schema.len()).collect() } else { input.schema.find_all(keys)? };
    Ok(with_same_columns(input, Operator::Distinct(keys)))
}

pub fn cache(input: Arc<Node>) -> Arc<Node> {
    with_same_columns(input, Operator::Cache)
}

pub fn unpivot(input: Arc<Node>, columns: &[Name]) -> Outcome<Arc<Node>> {
    let (melted, fields) = (input.schema.find_all(columns)?, &input.schema.fields);
    let others: Vec<usize> = (0..fields.len()).filter(|column| !melted.contains(column)).collect();
    let mut schema = Schema::new(others.iter().map(|&column| fields[column].clone()).collect());
    let of_values = melted.iter().map(|&column| fields[column].data_type).reduce(DataType::union);
    schema.push_apart(Field::typed("name", DataType::Text));
    schema.push_apart(Field::typed("value", of_values.unwrap_or_default()));
    Ok(Node::new(schema, Operator::Unpivot(Unpivot { melted, others }), vec![input]))
}

pub fn fill(input: Arc<Node>, names: &[Name], with: &Name, fills_markers: bool) -> Outcome<Arc<Node>> {
    let (columns, with, mut schema) =
        (input.schema.find_all(names)?, input.schema.find(with)?, (*input.schema).clone());
    for &column in &columns {
        let field = &mut schema.fields[column];
        (field.data_type, field.stored_type) =
            (field.data_type.union(input.schema.fields[with].data_type), None);
    }
    Ok(Node::new(schema, Operator::Fill(Fill { columns, with, fills_markers }), vec![input]))
}

pub fn explode(input: Arc<Node>, name: &str, lists: &Name, form: &ListForm) -> Outcome<Arc<Node>> {
    let data_type = if matches!(form, ListForm::Separated(_)) { DataType::Text } else { DataType::Any };
    let operator = Operator::Explode(input.schema.find(lists)?, form.clone());
    Ok(with_last_column(input, Field::typed(name, data_type), operator))
}

pub fn catch(input: Arc<Node>, name: &str, column: &Name) -> Outcome<Arc<Node>> {
    let operator = Operator::Extend(Extension::Failed(input.schema.find(column)?));
    Ok(with_last_column(input, Field::typed(name, DataType::Float), operator))
}

pub fn describe(input: Arc<Node>) -> Arc<Node> {
    use DataType::{Any, Float, Text};
    let columns = [
        ("column", Text),
        ("kind", Text),
        ("count", Float),
        ("empty", Float),
        ("distinct", Float),
        ("min", Any),
        ("max", Any),
        ("mean", Float),
    ];
    Node::new(
        Schema::new(columns.map(|(name, data_type)| Field::typed(name, data_type)).to_vec()),
        Operator::Describe,
        vec![input],
    )
}

/// Gives columns the patterns by which people see them.
pub fn format(input: Arc<Node>, names: &[Name], patterns: &[Datum]) -> Outcome<Arc<Node>> {
    let mut schema = (*input.schema).clone();
    for (name, &pattern) in names.iter().zip(patterns) {
        let (columns, pattern) = (schema.find_all(std::slice::from_ref(name))?, scalar::to_string(pattern));
        number::check_pattern(&pattern).map_err(|fault| fault.at(name.span))?;
        columns.into_iter().for_each(|column| schema.fields[column].pattern = Some(pattern.clone()));
    }
    let columns = (0..schema.len()).collect();
    Ok(Node::new(schema, Operator::Project(columns), vec![input]))
}

/// The columns that fill a record's members, under the members' names.
pub fn members(input: Arc<Node>, members: &[Name]) -> Outcome<Arc<Node>> {
    let columns = find_members(&input.schema, members)?;
    let field = |(member, &column): (&Name, &usize)| {
        Field::typed(&member.text, input.schema.fields[column].data_type)
    };
    let schema = Schema::new(members.iter().zip(&columns).map(field).collect());
    Ok(Node::new(schema, Operator::Project(columns), vec![input]))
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

fn with_same_columns(input: Arc<Node>, operator: Operator) -> Arc<Node> {
    Node::new(input.schema.clone(), operator, vec![input])
}

fn with_last_column(input: Arc<Node>, field: Field, operator: Operator) -> Arc<Node> {
    let mut schema = (*input.schema).clone();
    schema.fields.push(field);
    Node::new(schema, operator, vec![input])
}
