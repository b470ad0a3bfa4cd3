//! `pivot` and `unpivot`: values become columns, and columns become rows.

use std::collections::HashSet;
use std::sync::Arc;

use super::map_batches;
use crate::base::fault::{Fault, Outcome};
use crate::base::{limits, names};
use crate::column::{Batch, Column, ColumnBuilder, Field, NO_ROW, Schema};
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Node, Unpivot, Want};
use crate::value::{Datum, scalar};

/// The second half of `pivot`, whose input is grouped: its keys, then `across`, then the value. It is no operator
/// of a plan, since the result's columns are not known until every row has been seen.
pub fn pivot(context: Context, grouped: &Arc<Node>) -> Outcome<(Schema, Batch)> {
    let (all, key_count) = (grouped.collect_all(context)?, grouped.schema.len() - 2);
    let (keys, across, values) =
        (all.columns_at(&Vec::from_iter(0..key_count)), all.column(key_count), all.column(key_count + 1));
    let [rows, places] =
        [&keys[..], &[across]].map(|columns| KeyIndex::default().insert_all(columns, all.rows));
    let (first_of_row, first_of_place) = (Arc::new(first_rows(&rows, 0)), first_rows(&places, 0));
    if first_of_place.len() > limits::COLUMNS || first_of_place.len() * first_of_row.len() > limits::CELLS {
        let (rows, columns) = (first_of_row.len(), first_of_place.len());
        return Err(Fault::error(format!("this pivot would have {rows} rows and {columns} columns")).hint(
            "the most is 100,000 columns and 200 million cells; `across` should be a column with few values",
        ));
    }
    let mut sources = vec![vec![NO_ROW; first_of_row.len()]; first_of_place.len()];
    (0..all.rows).for_each(|source| sources[places[source] as usize][rows[source] as usize] = source as u32);

    let mut fields = grouped.schema.fields[..key_count].to_vec();
    let mut taken: HashSet<String> = fields.iter().map(|field| field.name.clone()).collect();
    for &row in &first_of_place {
        let heading = Some(scalar::to_string(across.get(row as usize))).filter(|text| !text.is_empty());
        let name = names::unused(heading.as_deref().unwrap_or("(blank)"), |name| taken.contains(name));
        taken.insert(name.clone());
        fields.push(Field { is_loose: true, ..Field::new(name) });
    }
    let cells = sources.into_iter().map(|rows| values.pick(&Arc::new(rows)));
    Ok((Schema::new(fields), Batch::of(keys.iter().map(|key| key.pick(&first_of_row)).chain(cells))))
}

pub fn unpivot(
    node: &Node,
    unpivot: &Unpivot,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let fields = &node.input().schema.fields;
    let names = Column::from_data(
        unpivot.melted.iter().map(|&column| Datum::from_text(fields[column].name.as_bytes())),
    );
    map_batches(node, context, need, consumer, |batch| Ok(melt(unpivot, &names, &batch, need)))
}

fn melt(unpivot: &Unpivot, names: &Column, batch: &Batch, need: &[Want]) -> Batch {
    let (width, height) = (unpivot.melted.len() as u32, batch.rows as u32);
    let rows_by = |place: &dyn Fn(u32, u32) -> u32| {
        Arc::new((0..height * width).map(|row| place(row / width, row % width)).collect())
    };
    let repeated = rows_by(&|row, _| row);
    let column = |index: usize| match index.checked_sub(unpivot.others.len()) {
        None => batch.column(unpivot.others[index]).pick(&repeated),
        Some(0) => names.pick(&rows_by(&|_, column| column)),
        Some(_) => {
            let mut stacked = ColumnBuilder::default();
            unpivot.melted.iter().for_each(|&column| stacked.extend(batch.column(column)));
            stacked.finish().pick(&rows_by(&|row, column| column * height + row))
        }
    };
    let columns = need.iter().enumerate().map(|(index, &want)| (want != Want::No).then(|| column(index)));
    Batch { rows: repeated.len(), columns: columns.collect() }
}
