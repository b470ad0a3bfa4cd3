//! Tables as ordinary values: making one, appending a row, and writing one to a file.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::column::Schema;
use tgn_runtime::native::intrinsics::{edits, tables};
use tgn_runtime::plan::program::Constant;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::columns_of;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::Argument;
use crate::ir::{Columns, Type};

impl Lowerer<'_> {
    /// `_table("a", "b")` has no rows, and `_table(a: list, b: list)` gives whole columns.
    pub fn new_table(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let values: Vec<Typed> = arguments.iter().map(|argument| self.expression(&argument.value)).collect();
        let values: Vec<Typed> = values.into_iter().map(|value| self.builder.flat(value)).collect();
        let labels: Vec<Name> = arguments.iter().filter_map(|argument| argument.label.clone()).collect();
        if arguments.is_empty() || (!labels.is_empty() && labels.len() != arguments.len()) {
            let fault = Fault::error("`_table` takes either names of columns or whole columns").at(span);
            return self
                .builder
                .fail(fault.hint("as in `_table(\"year\", \"balance\")` or `_table(n: _range(1, 10))`"));
        }
        if labels.is_empty() {
            let literal = |value: &Typed| match self.builder.constant(value)? {
                Constant::Text(text) => Some((Name { text, span: value.span }, Type::Empty)),
                _ => None,
            };
            let columns = values
                .iter()
                .map(literal)
                .collect::<Option<Vec<_>>>()
                .map_or(Columns::unknown(), |known| self.closed(known));
            let names = self.builder.join_values(values, span);
            return self.builder.runtime(&edits::table_new, &[&names], Type::table(columns), span);
        }
        let columns = self.closed(
            labels
                .iter()
                .cloned()
                .zip(values.iter().map(|value| value.ty.item().join(&Type::Empty)))
                .collect(),
        );
        let names = labels.iter().map(|label| self.builder.text(&label.text, label.span)).collect();
        let (names, cells) =
            (self.builder.join_values(names, span), self.builder.list_of_words(&values, span));
        self.builder.runtime(&edits::table_of_columns, &[&names, &cells], Type::table(columns), span)
    }

    /// The columns of a table that has just these. A repeated name is reported.
    fn closed(&mut self, known: Vec<(Name, Type)>) -> Columns {
        let mut columns = Columns::default();
        for (name, ty) in known {
            if columns.find(&name.text).is_some() {
                self.builder.report(Schema::repeated(&name.text).at(name.span));
            }
            columns.set(&name.text, ty);
        }
        columns
    }

    /// What `row -> name` stores, where the variable may hold a table. `items` are the types of the
    /// row's parts, as they were written.
    pub fn append_row(&mut self, name: &Name, row: Typed, items: Vec<Type>) -> Typed {
        let (span, table) = (row.span.to(name.span), self.name(name));
        if table.ty == Type::Any {
            let row = self.builder.word(row);
            return self.builder.runtime(&edits::append_or_replace, &[&table, &row], Type::Any, span);
        } else if matches!(row.ty, Type::Table(_)) {
            let fault = Fault::error("`->` appends one row to a table, and this is a table").at(row.span);
            return self
                .builder
                .fail(fault.hint(format!("for its rows, write `{0} = {0}.append(…)`", name.text)));
        }
        let (row, mut columns) = (self.builder.flat(row), (*columns_of(&table)).clone());
        let is_one_each = columns.others.is_none()
            && columns.known.iter().all(|column| column.is_certain)
            && items.iter().all(|ty| {
                !matches!(
                    ty,
                    Type::List(_) | Type::Any | Type::Row(_) | Type::Line(_) | Type::Lines(_) | Type::Never
                )
            });
        if is_one_each && items.len() != columns.known.len() {
            return self.builder.fail(edits::wrong_width(items.len(), columns.names()).at(span));
        }
        for (index, column) in columns.known.iter_mut().enumerate() {
            column.ty = column.ty.join(&if is_one_each { items[index].item() } else { row.ty.item() });
        }
        columns.others.iter_mut().for_each(|others| others.ty = others.ty.join(&row.ty.item()));
        self.builder.runtime(&edits::table_append_row, &[&table, &row], Type::table(columns), span)
    }

    pub fn write_file(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let Some([table, path]) = self.bind("_write", ["table", "path"], arguments, span) else {
            return Typed::never(span);
        };
        let (table, path) = (self.expression(table), self.expression(path));
        let (table, path) = (self.builder.table(table), self.builder.characters(path));
        self.builder.runtime(&tables::write_table, &[&table, &path], Type::Unit, span)
    }
}
