//! Making tables in memory, and changing them a row or a cell at a time.

use std::collections::HashSet;

use super::errors::check_index;
use crate::base::fault::{Fault, Outcome, counted};
use crate::base::limits;
use crate::base::names::{self, Name};
use crate::column::{Batch, Column, ColumnBuilder, Field, Schema};
use crate::engine::{Execute, collect_writable};
use crate::native::Frame;
use crate::native::abi::functions;
use crate::native::heap::extend_column;
use crate::native::heap::{List, Ref, Table, Value};
use crate::native::steps;
use crate::plan::program::SortKey;
use crate::plan::{Node, bind};
use crate::value::scalar;

functions! {
    /// A table with these column names and no rows.
    Pure fn table_new(names: Ref) -> Value {
        Table::value(Node::materialized(schema_of(&names)?, Batch::of(names.items().iter().map(|_| Column::empties(0)))))
    }

    /// Each column is a list, or one value to repeat.
    Pure fn table_of_columns(names: Ref, columns: Ref) -> Value {
        let schema = schema_of(&names)?;
        let lists = || columns.items().iter().zip(schema.names()).filter_map(|(column, name)| Some((column.get::<List>()?.items().len(), name)));
        let (rows, first) = lists().next().unwrap_or((1, ""));
        if let Some((length, name)) = lists().find(|&(length, _)| length != rows) {
            return Err(Fault::error(format!("the column `{first}` has {}, but `{name}` has {length}", counted(rows, "value"))));
        }
        let column = |values: &Value| {
            let mut builder = ColumnBuilder::default();
            (0..if values.get::<List>().is_some() { 1 } else { rows }).for_each(|_| extend_column(&mut builder, values.items()));
            check_cells(values.items()).map(|()| builder.finish())
        };
        let columns = columns.items().iter().map(column).collect::<Outcome<Vec<_>>>()?;
        Table::value(Node::materialized(schema, Batch::of(columns)))
    }

    /// `value -> variable`, where only now is it known whether the variable holds a table.
    Ordered fn append_or_replace[frame](old: Value, value: Value) -> Value {
        if old.get::<Table>().is_some() { append_row(frame, old, &super::lists::cells_of(frame, value)?)? } else { value }
    }

    Ordered fn table_append_row[frame](table: Value, row: Ref) -> Value { append_row(frame, table, &row)? }

    Ordered fn table_get[frame](table: Ref, column: Ref, row: i64) -> Value {
        let (table, context) = (table.expect::<Table>(), frame.context());
        table.cache_likely_columns(context, &frame.program().members);
        table.cell(context, table.find(column.bytes())?, check_index(row as f64, table.rows(context)?, "row")?)?
    }

    Ordered fn table_set[frame](table: Value, column: Ref, row: i64, value: Ref) -> Value {
        let mut table = table;
        let index = table.expect::<Table>().find(column.bytes())?;
        let builder = &mut Table::edit(&mut table, frame.context())?[index];
        builder.set(check_index(row as f64, builder.rows(), "row")?, value.scalar()?);
        table
    }

    /// Computes every cell now, for a language whose statements take effect where they stand.
    Ordered fn table_settle[frame](table: Value) -> Value {
        let collect = |node: &std::sync::Arc<Node>| collect_writable(frame.context(), node);
        Table::value(steps::materialize(frame, Table::into_node(table), collect)?)
    }

    Ordered fn table_refuse_column(table: Ref, name: Ref) -> () {
        let name = String::from_utf8_lossy(name.bytes());
        if table.expect::<Table>().schema().exactly(&name).is_some() {
            return Err(Schema::repeated(&name));
        }
    }

    /// For a table whose columns may have been added in another order than the compiler saw.
    Ordered fn table_expect_order(table: Ref, expected: Ref) -> () {
        let schema = table.expect::<Table>().schema();
        if schema.names().zip(expected.items()).any(|(name, expected)| name.as_bytes() != expected.bytes()) {
            let hint = format!("they are {}; add columns of different types in the order that they are written", names::listed(schema.names()));
            return Err(Fault::error("the table's columns are not in the order that this row was typed for").hint(hint));
        }
    }

    Pure fn table_refuse_change(before: Ref, now: Ref) -> () {
        if before.word() != now.word() {
            return Err(Fault::error("the table was changed while a new column was being computed from it"));
        }
    }

    /// A stable sort by a column whose name is known only now.
    Ordered fn table_sort[frame](table: Value, column: Ref, descending: bool) -> Value {
        let column = Name { text: String::from_utf8_lossy(column.bytes()).into_owned(), span: Default::default() };
        let node = Table::into_node(table).limit_depth(frame.context(), 1)?;
        node.schema.find_text(&column.text)?;
        Table::value(bind::sort(node, &[SortKey { column, descending }])?)
    }
}

fn append_row(frame: &Frame, mut table: Value, row: &Value) -> Outcome<Value> {
    let (schema, cells) = (table.expect::<Table>().schema(), row.items());
    if cells.len() != schema.len() {
        return Err(wrong_width(cells.len(), schema.names()));
    }
    check_cells(cells)?;
    Table::append_row(&mut table, frame.context(), cells)?;
    Ok(table)
}

fn check_cells(cells: &[Value]) -> Outcome {
    cells
        .iter()
        .try_for_each(|cell| cell.as_number().map_or_else(|| cell.scalar().map(drop), scalar::check_finite))
}

fn schema_of(names: &Value) -> Outcome<Schema> {
    let names =
        names.items().iter().map(|name| name.scalar().map(scalar::to_string)).collect::<Outcome<Vec<_>>>()?;
    let mut seen = HashSet::new();
    match names.iter().find(|&name| !seen.insert(name)) {
        Some(repeated) => Err(Schema::repeated(repeated)),
        None if names.is_empty() || names.len() > limits::COLUMNS => {
            Err(Fault::error("a table has from 1 to 100,000 columns"))
        }
        None => Ok(Schema::new(names.iter().map(Field::new).collect())),
    }
}

pub fn wrong_width<'a>(given: usize, columns: impl Iterator<Item = &'a str> + Clone) -> Fault {
    let (given, width) = (counted(given, "value"), counted(columns.clone().count(), "column"));
    Fault::error(format!("this row has {given}, but the table has {width}"))
        .hint(format!("the columns are {}", names::listed(columns)))
}
