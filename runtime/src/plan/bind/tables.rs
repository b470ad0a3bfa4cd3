//! Binds the verbs that bring tables in or together: reading files, and `append`.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::base::report::{Reporter, lock};
use crate::column::{Field, Schema};
use crate::io::input::{self, Input, ReadOptions};
use crate::plan::program::Wanted;
use crate::plan::{Node, Operator};

/// Opens files, and those that patterns match, as one table. The `wanted` columns help to find each one's header.
pub fn read_files(
    paths: &[PathBuf],
    options: &ReadOptions,
    wanted: &Wanted,
    reporter: &Arc<Reporter>,
) -> Outcome<Arc<Node>> {
    let named: Vec<String> = wanted.names().map(|name| name.text.clone()).collect();
    let orders = Arc::default();
    let mut tables = Vec::new();
    for path in paths {
        for file in if options.staged.is_some() { vec![path.clone()] } else { input::expand(path)? } {
            for mut input in Input::open_all(&file, options, &named, reporter)? {
                input.watch_columns(&wanted.interpreted, options, &orders);
                tables.push(Node::new(input.schema(), Operator::Scan(Arc::new(input)), Vec::new()));
            }
        }
    }
    let table = concatenate(tables);
    super::headers::check_files(&table, wanted, reporter);
    Ok(table)
}

/// Appending in a loop extends one node, so that the plan stays flat and each step costs the same.
pub fn append(mut input: Arc<Node>, more: Arc<Node>) -> Arc<Node> {
    let Some(Node { schema, operator: Operator::Append(places), inputs, depth, cache, .. }) =
        Arc::get_mut(&mut input).filter(|node| lock(&node.cache).rows.is_none())
    else {
        return concatenate(vec![input, more]);
    };
    places.push(place(Arc::make_mut(schema), &more.schema));
    (*depth, *cache) = ((*depth).max(more.depth + 1), Default::default());
    inputs.push(more);
    input
}

fn concatenate(mut tables: Vec<Arc<Node>>) -> Arc<Node> {
    if tables.len() == 1 {
        return tables.remove(0);
    }
    let mut schema = Schema::new(Vec::new());
    let places = tables.iter().map(|table| place(&mut schema, &table.schema)).collect();
    Node::new(schema, Operator::Append(places), tables)
}

/// Where each column of `part` goes in `whole`, which gains those that it lacks.
fn place(whole: &mut Schema, part: &Schema) -> Vec<usize> {
    let places = match_columns(whole, part);
    for (field, &place) in part.fields.iter().zip(&places) {
        whole.fields[place].data_type = whole.fields[place].data_type.union(field.data_type);
    }
    places
}

fn match_columns(whole: &mut Schema, part: &Schema) -> Vec<usize> {
    if whole.len() == 0 || whole.names().eq(part.names()) {
        whole.fields.extend_from_slice(&part.fields[whole.len()..]);
        return (0..part.len()).collect();
    }
    let known = whole.clone();
    let place_of = |(index, field): (usize, &Field)| {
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
