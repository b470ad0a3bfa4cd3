//! Typed lists, and the indexing and methods that they share with tables.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::native::intrinsics::arrays;

use super::{Node, Tpl};
use crate::front::braced::ast::Kind;
use crate::front::braced::{Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::ir::{Arithmetic, Operation, Type};

/// `x[i]`, with its parts evaluated.
enum Indexed {
    Item(Typed, Typed),
    /// A table, and the name of a column.
    Column(Typed, Typed),
    /// The same, and a row.
    Cell(Typed, Typed, Typed),
}

impl<'a> Tpl<'a> {
    pub fn list_literal(&mut self, items: &'a [Node], expected: Option<&Type>, span: Span) -> Typed {
        match expected {
            Some(Type::Array(item)) => self.new_list(items, item, span),
            Some(Type::Never) => Typed::never(span),
            Some(Type::Record(_)) => self.builder().fail(
                Fault::error("a table needs its columns' types too")
                    .at(span)
                    .hint("as in `{\"name\", \"age\"} {string, int}`"),
            ),
            _ => self.builder().fail(
                Fault::error("items in braces can only be given to a list")
                    .at(span)
                    .hint("as in `list int sizes = {1, 2};`"),
            ),
        }
    }

    pub fn new_list(&mut self, items: &'a [Node], item: &Type, span: Span) -> Typed {
        let cell = |node| {
            let value = self.value_as(node, item);
            self.as_cells(value)
        };
        let cells = items.iter().map(cell).collect();
        let cells = self.builder().join_values(cells, span);
        self.list_of_cells(&cells, item, span)
    }

    pub fn list_of_cells(&mut self, cells: &Typed, item: &Type, span: Span) -> Typed {
        let make = if *item == Type::Int { &arrays::integers_of } else { &arrays::array_of };
        self.builder().runtime(make, &[cells], Type::Array(item.clone().into()), span)
    }

    /// `t["a"][i]` is one cell, and makes no copy of the column.
    fn indexed(&mut self, [holder, index]: &'a [Node; 2]) -> Indexed {
        let holder = match &holder.kind {
            Kind::Index(inner) => match self.indexed(inner) {
                Indexed::Column(table, name) => return Indexed::Cell(table, name, self.whole_index(index)),
                other => self.read(&other, holder.span),
            },
            _ => self.value(holder),
        };
        match holder.ty {
            Type::Record(_) => Indexed::Column(holder, self.column_name(index)),
            Type::Array(_) => Indexed::Item(holder, self.whole_index(index)),
            _ => Indexed::Item(
                self.builder().mismatch(&holder, &Type::Array(Type::Any.into())),
                self.value(index),
            ),
        }
    }

    fn whole_index(&mut self, index: &'a Node) -> Typed {
        let index = self.value(index);
        if index.ty == Type::Bool {
            self.coerce(index, &Type::Int)
        } else {
            self.builder().require(index, &Type::Int)
        }
    }

    pub fn index(&mut self, pair: &'a [Node; 2], span: Span) -> Typed {
        let indexed = self.indexed(pair);
        self.read(&indexed, span)
    }

    fn read(&mut self, indexed: &Indexed, span: Span) -> Typed {
        match indexed {
            Indexed::Item(list, index) => {
                self.builder().emit(Operation::GetItem { first: 0 }, &[list, index], list.ty.item(), span)
            }
            Indexed::Column(table, name) => self.column(table, name, span),
            Indexed::Cell(table, name, row) => self.cell(table, name, row, span),
        }
    }

    pub fn assign_item(&mut self, target: &'a Node, operator: Option<Arithmetic>, value: &'a Node) -> Typed {
        let Kind::Index(pair) = &target.kind else { return self.not_assignable(target) };
        let (indexed, span) = (self.indexed(pair), target.span);
        let ty = match &indexed {
            Indexed::Item(list, _) => list.ty.item(),
            Indexed::Cell(table, name, _) => self.column_type(table, name),
            Indexed::Column(..) => Type::Any,
        };
        if ty == Type::Any {
            let fault =
                Fault::error("only one cell, of a column whose type is known here, can be assigned").at(span);
            return self.builder().fail(fault.hint("as in `t[\"name\"][0] = …`"));
        }
        let new = self.new_value(operator, value, &ty, |this| this.read(&indexed, span));
        match &indexed {
            Indexed::Cell(table, name, row) => self.set_cell(table, name, row, new.clone(), span),
            Indexed::Item(list, index) => {
                _ = self.builder().emit(
                    Operation::SetItem { first: 0 },
                    &[list, index, &new],
                    Type::Unit,
                    span,
                )
            }
            Indexed::Column(..) => {}
        }
        new
    }

    pub fn method(&mut self, object: &'a Node, name: &Name, arguments: &'a [Node], span: Span) -> Typed {
        let object = match &object.kind {
            Kind::Index(pair) => match (self.indexed(pair), name.text.as_str()) {
                // Copying the column to count it would make a loop over its rows quadratic.
                (Indexed::Column(table, column), "length")
                    if arguments.is_empty() && column.operand.local().is_none() =>
                {
                    self.column_type(&table, &column);
                    return self.row_count(&table, span);
                }
                (Indexed::Column(..), "append") => {
                    let fault =
                        Fault::error("a column taken from a table is a copy, so this would change nothing");
                    return self
                        .builder()
                        .fail(fault.at(span).hint("add a whole row, with `t.appendrow(…)`"));
                }
                (indexed, _) => self.read(&indexed, object.span),
            },
            _ => self.value(object),
        };
        let known: &[(&str, &[&str])] = match object.ty {
            Type::Never => return object,
            Type::Array(_) => &[("append", &["item"]), ("length", &[])],
            Type::Record(_) if name.text == "appendrow" => return self.append_row(&object, arguments, span),
            Type::Record(_) if name.text == "load" && arguments.is_empty() => {
                return self.load(&object, None, span);
            }
            Type::Record(_) => &[
                ("appendrow", &[]),
                ("load", &["path"]),
                ("newcolumn", &["name", "formula"]),
                ("rowcount", &[]),
                ("save", &["path"]),
                ("sort", &["column", "direction"]),
            ],
            _ => &[],
        };
        let Some((_, parameters)) = known.iter().find(|(known, _)| *known == name.text) else {
            let hint = names::suggestion(&name.text, known.iter().map(|(known, _)| *known), "members");
            let message = format!("{} has no `{}`", self.builder().describe(&object.ty), name.text);
            return self.builder().fail(Fault::error(message).at(name.span).hint(hint));
        };
        match (name.text.as_str(), arguments) {
            ("length", []) => self.builder().emit(Operation::Length, &[&object], Type::Int, span),
            ("append", [item]) => {
                let (ty, item) = (object.ty.item(), self.value_as(item, &object.ty.item()));
                let push = if ty == Type::Int { &arrays::integers_push } else { &arrays::array_push };
                self.builder().runtime(push, &[&object, &item], Type::Int, span)
            }
            ("rowcount", []) => self.row_count(&object, span),
            ("load", [path]) => self.load(&object, Some(path), span),
            ("save", [path]) => self.save(&object, path, span),
            ("newcolumn", [name, formula]) => self.new_column(&object, name, formula, span),
            ("sort", [column, direction]) => self.sort(&object, column, direction, span),
            _ => {
                let signature = Signature {
                    name: &name.text,
                    parameters: parameters.to_vec(),
                    required: parameters.len(),
                };
                self.builder().fail(signature.wrong_count(arguments.len(), span))
            }
        }
    }
}
