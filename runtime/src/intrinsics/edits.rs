//! Making tables in memory, and changing them a row or a cell at a time.

use super::errors::check_index;
use crate::abi::functions;
use crate::column::{Batch, Column};
use crate::engine::{Field, Node, Schema, Want, verbs, writable};
use crate::fault::{Fault, counted};
use crate::heap::{Ref, Table, Value};
use crate::program::{Name, SortKey};
use crate::{names, scalar};

functions! {
    /// A table with these column names and no rows.
    Pure fn table_new(names: Ref) -> Value {
        let fields = names.items().iter().map(|name| Field::new(String::from_utf8_lossy(name.bytes())));
        Table::value(Node::held(Schema::new(fields.collect()), Batch::of(names.items().iter().map(|_| Column::empties(0)))))
    }

    Ordered fn table_append_row[frame](table: Value, row: Ref) -> Value {
        let (mut table, cells) = (table, row.items());
        let schema = table.expect::<Table>().schema();
        if cells.len() != schema.len() {
            return Err(wrong_width(cells.len(), schema.names()));
        }
        cells.iter().try_for_each(|cell| cell.as_number().map_or_else(|| cell.scalar().map(drop), scalar::check_finite))?;
        for (column, cell) in Table::edit(&mut table, frame.context())?.iter_mut().zip(cells) {
            column.extend_with_values(std::slice::from_ref(cell));
        }
        table
    }

    Ordered fn table_get[frame](table: Ref, column: Ref, row: i64) -> Value {
        let (table, context) = (table.expect::<Table>(), frame.context());
        table.hold_likely_columns(context);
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
        let node = Table::into_node(table);
        let rows = node.collect(frame.context(), &vec![Want::Surely; node.schema.len()])?;
        Table::value(Node::held(node.schema.clone(), writable(rows)?))
    }

    Ordered fn table_refuse_column(table: Ref, name: Ref) -> () {
        let name = String::from_utf8_lossy(name.bytes());
        if table.expect::<Table>().schema().exactly(&name).is_some() {
            return Err(repeated_column(&name));
        }
    }

    /// A stable sort by a column whose name is known only now.
    Ordered fn table_sort[frame](table: Value, column: Ref, descending: bool) -> Value {
        let column = Name { text: String::from_utf8_lossy(column.bytes()).into_owned(), span: Default::default() };
        let node = Table::into_node(table).shallow(frame.context())?;
        node.schema.find_text(&column.text)?;
        Table::value(verbs::sort::apply(node, &[SortKey { column, descending }])?)
    }
}

pub fn wrong_width<'a>(given: usize, columns: impl Iterator<Item = &'a str> + Clone) -> Fault {
    let (given, width) = (counted(given, "value"), counted(columns.clone().count(), "column"));
    Fault::error(format!("this row has {given}, but the table has {width}"))
        .hint(format!("the columns are {}", names::listed(columns)))
}

pub fn repeated_column(name: &str) -> Fault {
    Fault::error(format!("the table already has a column `{name}`"))
        .hint("each column needs a name of its own")
}
