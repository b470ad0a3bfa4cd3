//! Tables and their rows as values of a program.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use super::{List, Object, ObjectKind, Value};
use crate::column::{Batch, Column};
use crate::engine::{Context, Node, Schema, Want};
use crate::fault::Outcome;

/// A plan that can produce rows, and whatever the program has fetched from it cell by cell.
pub struct Table {
    node: Arc<Node>,
    /// Columns as held by the plan, remembered here to spare a lock on each access.
    held: RefCell<Option<Batch>>,
    lists: RefCell<Vec<(usize, Value)>>,
    tried_likely_columns: OnceCell<()>,
}

impl Object for Table {
    const KIND: ObjectKind = ObjectKind::Table;
}

/// One row of a table. Its cells are fetched only when they are asked for.
#[derive(Clone)]
pub struct Row {
    pub table: Value,
    pub index: usize,
}

impl Object for Row {
    const KIND: ObjectKind = ObjectKind::Row;
}

impl Table {
    pub fn value(node: Arc<Node>) -> Value {
        let (held, lists, tried_likely_columns) = Default::default();
        Value::new(Table { node, held, lists, tried_likely_columns })
    }

    pub fn node(&self) -> Arc<Node> {
        self.node.clone()
    }

    /// The plan of a table that the caller is done with. If nothing else refers to the table, the
    /// plan is then unique too, which tells the engine that it need keep nothing for a second use.
    pub fn into_node(table: Value) -> Arc<Node> {
        table.expect::<Table>().node()
    }

    pub fn schema(&self) -> Arc<Schema> {
        self.node.schema.clone()
    }

    pub fn rows(&self, context: Context) -> Outcome<usize> {
        if let Some(held) = &*self.held.borrow() {
            return Ok(held.rows);
        }
        self.hold(context, &[]).map(|held| held.rows)
    }

    /// Readies the table for access by row. A program that takes one cell of a row tends to take
    /// others, so the columns that it names anywhere are fetched in one pass. That is a guess: if it
    /// fails, the error comes again when the cell is really needed.
    pub fn hold_likely_columns(&self, context: Context) {
        self.tried_likely_columns.get_or_init(|| {
            let schema = self.schema();
            let members = &context.session.program.members;
            let likely: Vec<usize> = members.iter().filter_map(|name| schema.position(name)).collect();
            let _ = self.hold(context, &likely);
        });
    }

    pub fn cell(&self, context: Context, column: usize, row: usize) -> Outcome<Value> {
        if let Some(Some(column)) = self.held.borrow().as_ref().map(|held| &held.columns[column]) {
            return Value::from_column(column, row);
        }
        Value::from_column(&self.column(context, column)?, row)
    }

    pub fn column_as_list(&self, context: Context, index: usize) -> Outcome<Value> {
        if let Some((_, list)) = self.lists.borrow().iter().find(|(column, _)| *column == index) {
            return Ok(list.clone());
        }
        let column = self.column(context, index)?;
        super::check_size(column.rows() as f64)?;
        let items = (0..column.rows()).map(|row| Value::from_column(&column, row)).collect::<Outcome<_>>()?;
        let list = Value::new(List::new(items));
        self.lists.borrow_mut().push((index, list.clone()));
        Ok(list)
    }

    /// A row's cells, keyed by their columns' names.
    pub fn row_as_list(&self, context: Context, row: usize) -> Outcome<List> {
        let schema = self.schema();
        let all: Vec<usize> = (0..schema.len()).collect();
        let held = self.hold(context, &all)?;
        let mut list = List::new(Vec::with_capacity(all.len()));
        for (index, name) in schema.names().enumerate() {
            list.push(Value::from_column(held.column(index), row)?)?;
            list.set_key(name.as_bytes(), index)?;
        }
        Ok(list)
    }

    fn column(&self, context: Context, index: usize) -> Outcome<Column> {
        Ok(self.hold(context, &[index])?.column(index).clone())
    }

    fn hold(&self, context: Context, columns: &[usize]) -> Outcome<Batch> {
        let mut need = vec![Want::No; self.node.schema.len()];
        columns.iter().for_each(|&column| need[column] = Want::Maybe);
        let held = self.node.hold(context, &need)?;
        self.held.replace(Some(held.clone()));
        Ok(held)
    }
}
