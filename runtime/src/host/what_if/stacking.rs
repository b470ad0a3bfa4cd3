//! The tables of many runs, one under another, behind columns that say which run each row is from.

use std::sync::Arc;

use crate::base::names;
use crate::base::origin::Origin;
use crate::column::{Batch, ColumnBuilder, Field, Schema};
use crate::plan::Node;
use crate::value::Datum;

pub struct Stack {
    labels: Vec<(String, ColumnBuilder)>,
    columns: Vec<(Field, ColumnBuilder)>,
    rows: usize,
}

impl Stack {
    pub fn new<'a>(labels: impl Iterator<Item = &'a str>) -> Self {
        Self {
            labels: labels.map(|name| (name.to_owned(), ColumnBuilder::default())).collect(),
            columns: Vec::new(),
            rows: 0,
        }
    }

    /// Runs may differ in their columns, as pivots do; what a run lacks is left empty.
    pub fn add(&mut self, labels: &[Datum], schema: &Schema, rows: &Batch) {
        for ((_, column), &label) in self.labels.iter_mut().zip(labels) {
            (0..rows.rows).for_each(|_| column.push(label, Origin::UNKNOWN));
        }
        let mut is_filled = vec![false; self.columns.len()];
        for (index, field) in schema.fields.iter().enumerate() {
            // A sheet can have one heading twice, or none at all.
            let is_free = |&place: &usize| !is_filled[place] && self.columns[place].0.name == field.name;
            let place = (index..is_filled.len())
                .chain(0..index.min(is_filled.len()))
                .find(is_free)
                .unwrap_or_else(|| {
                    self.columns.push((field.clone(), ColumnBuilder::default()));
                    self.columns.len() - 1
                });
            is_filled.resize(self.columns.len(), false);
            is_filled[place] = true;
            pad(&mut self.columns[place].1, self.rows);
            self.columns[place].1.extend(rows.column(index));
        }
        self.rows += rows.rows;
    }

    pub fn finish(mut self) -> Arc<Node> {
        self.columns.iter_mut().for_each(|(_, column)| pad(column, self.rows));
        let is_label = |name: &str| self.labels.iter().any(|(label, _)| label == name);
        let own: Vec<String> = self.columns.iter().map(|(field, _)| field.name.clone()).collect();
        for (field, _) in self.columns.iter_mut().filter(|(field, _)| is_label(&field.name)) {
            field.name =
                names::unused(&field.name, |name| is_label(name) || own.iter().any(|known| known == name));
        }
        let labels = self.labels.into_iter().map(|(name, column)| (Field::new(name), column));
        let (fields, columns): (Vec<_>, Vec<_>) = labels.chain(self.columns).unzip();
        Node::materialized(Schema::new(fields), Batch::of(columns.into_iter().map(ColumnBuilder::finish)))
    }
}

fn pad(column: &mut ColumnBuilder, rows: usize) {
    (column.rows()..rows).for_each(|_| column.push(Datum::Empty, Origin::UNKNOWN));
}
