//! The rows of several tables, one after another, matched by column name.

use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::column::{Batch, Column, Schema};
use crate::engine::drive::{Change, Through};
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want};

/// Appending in a loop extends one node, so that the plan stays flat and each step costs the same.
pub fn apply(mut input: Arc<Node>, more: Arc<Node>) -> Arc<Node> {
    let Some(mut append) = Node::take_verb::<Append>(&mut input) else {
        return concatenate(vec![input, more]);
    };
    let (mut schema, depth) = ((*input.schema).clone(), input.depth.max(more.depth + 1));
    append.0.push(Part { places: place(&mut schema, &more.schema), table: more });
    Node::at_depth(schema, depth, *append)
}

pub fn concatenate(mut tables: Vec<Arc<Node>>) -> Arc<Node> {
    if tables.len() == 1 {
        return tables.remove(0);
    }
    let mut schema = Schema::new(Vec::new());
    let parts =
        tables.iter().map(|table| Part { table: table.clone(), places: place(&mut schema, &table.schema) });
    let append = Append(parts.collect());
    Node::new(schema, &tables.iter().collect::<Vec<_>>(), append)
}

/// Where each column of `part` goes in `whole`, which gains those that it lacks.
fn place(whole: &mut Schema, part: &Schema) -> Vec<usize> {
    if whole.len() == 0 || whole.names().eq(part.names()) {
        whole.fields.extend_from_slice(&part.fields[whole.len()..]);
        return (0..part.len()).collect();
    }
    let known = whole.clone();
    let place_of = |(index, field): (usize, &crate::column::Field)| {
        // A near match counts only if it is mutual, or two columns could land in one place.
        let mutual =
            |&place: &usize| part.position(&known.fields[place].name).is_none_or(|back| back == index);
        let from_file =
            || (0..known.len()).find(|&place| part.position(&known.fields[place].name) == Some(index));
        let found = known
            .exactly(&field.name)
            .or_else(|| known.position(&field.name).filter(mutual))
            .or_else(from_file);
        found.unwrap_or_else(|| {
            whole.fields.push(field.clone());
            whole.len() - 1
        })
    };
    part.fields.iter().enumerate().map(place_of).collect()
}

struct Append(Vec<Part>);

struct Part {
    table: Arc<Node>,
    places: Vec<usize>,
}

impl Verb for Append {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        for part in &self.0 {
            let part_need: Vec<Want> = part.places.iter().map(|&place| need[place]).collect();
            let make = |_| -> Change { Box::new(|batch, emit| emit(part.widen(batch, need))) };
            if part.table.produce(context, &part_need, &Through { next: consumer, make: &make })?
                == Flow::Stop
            {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::More)
    }
}

impl Part {
    fn widen(&self, batch: Batch, need: &[Want]) -> Batch {
        let mut columns = vec![None; need.len()];
        self.places.iter().zip(batch.columns).for_each(|(&place, column)| columns[place] = column);
        for (column, _) in columns.iter_mut().zip(need).filter(|(_, want)| **want != Want::No) {
            column.get_or_insert_with(|| Column::empties(batch.rows));
        }
        Batch { rows: batch.rows, columns }
    }
}
