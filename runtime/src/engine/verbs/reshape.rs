//! `pivot` and `unpivot`: values become columns, and columns become rows.

use std::collections::HashSet;
use std::sync::Arc;

use crate::base::fault::{Fault, Outcome};
use crate::base::limits;
use crate::base::names::{self, Name};
use crate::column::{Batch, Column, ColumnBuilder, Field, NO_ROW, Schema};
use crate::engine::drive::{Change, Through};
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want};
use crate::value::{Datum, scalar};

/// Runs at once, since the result's columns are not known until every row has been seen.
pub fn spread(context: Context, grouped: &Arc<Node>) -> Outcome<Arc<Node>> {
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
    let spread = sources.into_iter().map(|rows| values.pick(&Arc::new(rows)));
    Ok(Node::held(
        Schema::new(fields),
        Batch::of(keys.iter().map(|key| key.pick(&first_of_row)).chain(spread)),
    ))
}

pub fn unpivot(input: Arc<Node>, columns: &[Name]) -> Outcome<Arc<Node>> {
    let melted = input.schema.find_all(columns)?;
    let others: Vec<usize> = (0..input.schema.len()).filter(|column| !melted.contains(column)).collect();
    let mut schema = Schema::new(others.iter().map(|&column| input.schema.fields[column].clone()).collect());
    ["name", "value"].into_iter().for_each(|name| schema.push_apart(Field::new(name)));
    let names = Column::from_data(
        melted.iter().map(|&column| Datum::from_text(input.schema.fields[column].name.as_bytes())),
    );
    Ok(Node::new(schema, &[&input], Unpivot { input: input.clone(), melted, others, names }))
}

struct Unpivot {
    input: Arc<Node>,
    melted: Vec<usize>,
    others: Vec<usize>,
    names: Column,
}

impl Verb for Unpivot {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let mut input_need = vec![Want::No; self.input.schema.len()];
        self.others.iter().zip(need).for_each(|(&column, &want)| input_need[column] = want);
        self.melted.iter().for_each(|&column| input_need[column] = need[self.others.len() + 1]);
        let make = |_| -> Change { Box::new(|batch, emit| emit(self.melt(&batch, need))) };
        self.input.produce(context, &input_need, &Through { next: consumer, make: &make })
    }
}

impl Unpivot {
    fn melt(&self, batch: &Batch, need: &[Want]) -> Batch {
        let (width, height) = (self.melted.len() as u32, batch.rows as u32);
        let rows_by = |place: &dyn Fn(u32, u32) -> u32| {
            Arc::new((0..height * width).map(|row| place(row / width, row % width)).collect())
        };
        let repeated = rows_by(&|row, _| row);
        let column = |index: usize| match index.checked_sub(self.others.len()) {
            None => batch.column(self.others[index]).pick(&repeated),
            Some(0) => self.names.pick(&rows_by(&|_, column| column)),
            Some(_) => {
                let mut stacked = ColumnBuilder::default();
                self.melted.iter().for_each(|&column| stacked.extend(batch.column(column)));
                stacked.finish().pick(&rows_by(&|row, column| column * height + row))
            }
        };
        let columns = need.iter().enumerate().map(|(index, &want)| (want != Want::No).then(|| column(index)));
        Batch { rows: repeated.len(), columns: columns.collect() }
    }
}
