//! Tables and their rows as values of a program.

use std::cell::{OnceCell, Ref, RefCell};
use std::sync::Arc;

use super::extend_column;
use super::{List, Object, ObjectKind, Value};
use crate::base::fault::Outcome;
use crate::column::{Batch, Column, ColumnBuilder, Schema};
use crate::engine::{Context, Execute};
use crate::plan::{Node, Want};

/// A plan that can produce rows, and whatever the program has fetched from it cell by cell.
pub struct Table {
    schema: Arc<Schema>,
    form: RefCell<Form>,
    /// Columns as cached by the plan, remembered here to spare a lock on each access.
    cached: RefCell<Option<Batch>>,
    /// The columns that the program has taken as lists, by their indexes.
    lists: RefCell<Vec<(usize, Value)>>,
    tried_likely_columns: OnceCell<()>,
}

/// How a table has its rows.
enum Form {
    Plan(Arc<Node>),
    /// While rows are appended or cells set. It becomes a plan again when a verb is applied.
    Open(Vec<ColumnBuilder>),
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
    pub fn new(node: Arc<Node>) -> Table {
        let (cached, lists, tried_likely_columns) = Default::default();
        Table {
            schema: node.schema.clone(),
            form: RefCell::new(Form::Plan(node)),
            cached,
            lists,
            tried_likely_columns,
        }
    }

    pub fn value(node: Arc<Node>) -> Value {
        Value::new(Table::new(node))
    }

    pub fn node(&self) -> Arc<Node> {
        let form = &mut *self.form.borrow_mut();
        let node = match form {
            Form::Plan(node) => return node.clone(),
            Form::Open(builders) => {
                Node::materialized(self.schema(), Batch::of(builders.drain(..).map(ColumnBuilder::finish)))
            }
        };
        *form = Form::Plan(node.clone());
        node
    }

    /// Adds a row, which has a single value for each column.
    ///
    /// The columns that were taken as lists grow too, so that a loop which appends a row and then looks into
    /// a column does not make the list anew on each turn. A list that the program still holds must not change.
    pub fn append_row(table: &mut Value, context: Context, cells: &[Value]) -> Outcome {
        let mut lists = table.get_unique::<Table>().map(|table| table.lists.take()).unwrap_or_default();
        let columns = Table::edit(table, context)?;
        for (column, cell) in columns.iter_mut().zip(cells) {
            extend_column(column, std::slice::from_ref(cell));
        }
        lists.retain(|(_, list)| list.is_unique());
        for (index, list) in &mut lists {
            let (column, row) = (&columns[*index], list.items().len());
            list.make_unique::<List>()
                .push(Value::from_cell(column.cells().get(row), || column.origin(row))?)?;
        }
        table.expect::<Table>().lists.replace(lists);
        Ok(())
    }

    /// The table's columns, to change in place. They are copied first if the table is shared.
    pub fn edit<'a>(table: &'a mut Value, context: Context) -> Outcome<&'a mut [ColumnBuilder]> {
        if !table.is_unique() {
            *table = Table::value(table.expect::<Table>().node());
        }
        let table = table.get_unique::<Table>().expect("it was just made unique");
        (*table.cached.get_mut(), *table.lists.get_mut()) = Default::default();
        let form = table.form.get_mut();
        if let Form::Plan(node) = form {
            let rows = node.collect_all(context)?;
            // Letting go of the plan first leaves its columns unique, so they need no copy.
            *form = Form::Open(Vec::new());
            *form = Form::Open(rows.columns.into_iter().flatten().map(ColumnBuilder::from).collect());
        }
        match form {
            Form::Open(builders) => Ok(builders),
            Form::Plan(_) => unreachable!("it was just opened"),
        }
    }

    fn open_columns(&self) -> Option<Ref<'_, Vec<ColumnBuilder>>> {
        Ref::filter_map(self.form.borrow(), |form| {
            if let Form::Open(builders) = form { Some(builders) } else { None }
        })
        .ok()
    }

    /// The plan of a table that the caller is done with. If nothing else refers to the table, the
    /// plan is then unique too, which tells the engine that it need keep nothing for a second use.
    pub fn into_node(table: Value) -> Arc<Node> {
        table.expect::<Table>().node()
    }

    pub fn schema(&self) -> Arc<Schema> {
        self.schema.clone()
    }

    pub fn find(&self, column: &[u8]) -> Outcome<usize> {
        let exactly = self.schema.names().position(|name| name.as_bytes() == column);
        exactly.map_or_else(|| self.schema.find_text(&String::from_utf8_lossy(column)), Ok)
    }

    pub fn rows(&self, context: Context) -> Outcome<usize> {
        if let Some(builders) = self.open_columns() {
            return Ok(builders.first().map_or(0, ColumnBuilder::rows));
        } else if let Some(cached) = &*self.cached.borrow() {
            return Ok(cached.rows);
        }
        self.cache(context, &[]).map(|cached| cached.rows)
    }

    /// Readies the table for access by row. A program that takes one cell of a row tends to take
    /// others, so the columns that it names anywhere are fetched in one pass. That is a guess: if it
    /// fails, the error comes again when the cell is really needed.
    pub fn cache_likely_columns(&self, context: Context, members: &[String]) {
        if self.open_columns().is_some() {
            return;
        }
        self.tried_likely_columns.get_or_init(|| {
            let schema = self.schema();

            let likely: Vec<usize> = members.iter().filter_map(|name| schema.position(name)).collect();
            let _ = self.cache(context, &likely);
        });
    }

    pub fn cell(&self, context: Context, column: usize, row: usize) -> Outcome<Value> {
        if let Some(builders) = self.open_columns() {
            return Value::from_cell(builders[column].cells().get(row), || builders[column].origin(row));
        } else if let Some(Some(column)) = self.cached.borrow().as_ref().map(|cached| &cached.columns[column])
        {
            return Value::from_column(column, row);
        }
        Value::from_column(&self.column(context, column)?, row)
    }

    pub fn last_if_open(&self, column: &[u8]) -> Outcome<Value> {
        let (Some(builders), Ok(column)) = (self.open_columns(), self.find(column)) else {
            return Ok(Value::EMPTY);
        };
        let builder = &builders[column];
        builder.rows().checked_sub(1).map_or(Ok(Value::EMPTY), |row| {
            Value::from_cell(builder.cells().get(row), || builder.origin(row))
        })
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
        if self.open_columns().is_none() {
            self.cache(context, &all)?;
        }
        let mut list = List::new(Vec::with_capacity(all.len()));
        for (index, name) in schema.names().enumerate() {
            list.push(self.cell(context, index, row)?)?;
            list.set_key(name.as_bytes(), index)?;
        }
        Ok(list)
    }

    fn column(&self, context: Context, index: usize) -> Outcome<Column> {
        Ok(self.cache(context, &[index])?.column(index).clone())
    }

    fn cache(&self, context: Context, columns: &[usize]) -> Outcome<Batch> {
        let mut need = vec![Want::No; self.schema.len()];
        columns.iter().for_each(|&column| need[column] = Want::Maybe);
        let cached = self.node().cache(context, &need)?;
        self.cached.replace(Some(cached.clone()));
        Ok(cached)
    }
}
