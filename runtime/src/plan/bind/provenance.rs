//! Binds `_file()` and `_sheet_name()`. The plan is rebuilt so that each scan labels its rows, and every operator
//! above it carries that column along. A highlight is brought up to where its table is shown in the same way.
//!
//! ```text
//! sort amount           sort amount
//!   append        =>      append
//!     scan a.csv            label "a.csv", of scan a.csv
//!     scan b.csv            label "b.csv", of scan b.csv
//! ```

use std::sync::Arc;

use crate::base::fault::{Fault, Outcome};
use crate::base::names::Name;
use crate::column::{DataType, Field};
use crate::plan::program::Provenance;
use crate::plan::row_operator::Binding;
use crate::plan::{Node, Operator};

/// The same table, with `column` added last. The rows of a join count as those of its left table.
pub fn provenance(node: &Arc<Node>, column: &Name, of: Provenance) -> Outcome<Arc<Node>> {
    carry(node, &Field::typed(&column.text, DataType::Text), &|node| match &node.operator {
        Operator::Scan(file) if of == Provenance::File => Some(Ok(Operator::Label(file.file.clone()))),
        Operator::Scan(file) => Some(Ok(Operator::Label(file.sheet_name().unwrap_or_default().to_owned()))),
        _ => is_source(node).then(|| Err(not_from_file(column))),
    })
}

/// The same table, and as its last column the one that has this name in a node further down. Rows from elsewhere
/// are empty there.
pub fn carry_up(node: &Arc<Node>, name: &str) -> Outcome<Arc<Node>> {
    carry(node, &Field::new(name), &|node| match node.schema.exactly(name) {
        Some(column) => Some(Ok(Operator::Project((0..node.schema.len()).chain([column]).collect()))),
        None => is_source(node).then(|| Ok(Operator::Label(String::new()))),
    })
}

/// Whether its rows are not those of an input.
fn is_source(node: &Node) -> bool {
    matches!(
        node.operator,
        Operator::Scan(_) | Operator::Materialized(_) | Operator::Group(_) | Operator::Describe
    )
}

/// Rebuilds a plan so that it has `field` as a last column. `start` gives the operator that adds the column to a
/// node, if that is where the column comes from.
fn carry(
    node: &Arc<Node>,
    field: &Field,
    start: &dyn Fn(&Node) -> Option<Outcome<Operator>>,
) -> Outcome<Arc<Node>> {
    let (mut operator, mut inputs, width) = (node.operator.clone(), node.inputs.clone(), node.schema.len());
    // Where the operator itself leaves the new column, in its input and in its result.
    let (from, mut to) = (inputs.first().map_or(0, |input| input.schema.len()), width);
    let mut labelled_inputs = 1;
    match &mut operator {
        _ if let Some(adding) = start(node) => {
            (operator, inputs, labelled_inputs) = (adding?, vec![node.clone()], 0)
        }
        Operator::Cache
        | Operator::Sort(_)
        | Operator::Take(_)
        | Operator::TopK(..)
        | Operator::Prune(..)
        | Operator::Fill(_)
        | Operator::Distinct(_) => {}
        Operator::Project(columns) => columns.push(from),
        Operator::Rows(rows) => rows.bindings.outputs.push(Binding::Input(from)),
        Operator::Append(places) => {
            places.iter_mut().for_each(|places| places.push(width));
            labelled_inputs = inputs.len();
        }
        Operator::Join(join) => {
            to = from;
            // The condition's first filter sees the right row one place further on.
            if let Some((filter, width)) = join.condition.first_mut() {
                let outputs = filter.bindings.outputs.iter_mut().filter_map(|binding| match binding {
                    Binding::Input(column) | Binding::InputAsText(column) => Some(column),
                    Binding::Formula(_) => None,
                });
                outputs
                    .chain(&mut filter.bindings.reads)
                    .for_each(|column| *column += usize::from(*column >= from));
                *width += 1;
            }
        }
        Operator::Window(_) | Operator::Label(_) | Operator::Extend(_) | Operator::Explode(..) => to = from,
        Operator::Unpivot(unpivot) => {
            to = unpivot.others.len();
            unpivot.others.push(from);
        }
        Operator::Scan(_) | Operator::Materialized(_) | Operator::Group(_) | Operator::Describe => {
            unreachable!("the column starts at a source, if not before")
        }
    }
    for input in &mut inputs[..labelled_inputs] {
        *input = carry(input, field, start)?;
    }
    let schema_with_it_at = |place| {
        let mut schema = (*node.schema).clone();
        schema.fields.insert(place, field.clone());
        schema
    };
    let carried = Node::new(schema_with_it_at(to), operator, inputs);
    if to == width {
        return Ok(carried);
    }
    let order = (0..=width).filter(|&place| place != to).chain([to]).collect();
    Ok(Node::new(schema_with_it_at(width), Operator::Project(order), vec![carried]))
}

fn not_from_file(column: &Name) -> Fault {
    Fault::error("these rows were grouped, changed or made by the program, so they have no file or sheet")
        .at(column.span)
        .hint("make it a column right after reading, as in `derive(source: _file())`")
}
