//! TPL's tables. A variable refers to a record whose one member is the runtime's table, so that a change
//! shows through every alias.

use tgn_runtime::base::fault::{Fault, Span, counted};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::column::Schema;
use tgn_runtime::native::intrinsics::{arrays, edits, lists, tables, values};
use tgn_runtime::plan::program::{Constant, Step};

use super::shapes::Shape;
use super::{Node, Tpl};
use crate::front::braced::ast::{Kind, TypeName};
use crate::front::braced::{Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::ir::{Columns, Operation, Type};

fn rows_type() -> Type {
    Type::table(Columns::unknown())
}

impl<'a> Tpl<'a> {
    pub fn new_table(&mut self, names: &'a [Node], types: &[Name], span: Span) -> Typed {
        if names.len() != types.len() || names.is_empty() {
            let message = format!(
                "a table needs a type for each of its columns, but has {} and {}",
                counted(names.len(), "name"),
                counted(types.len(), "type")
            );
            return self.builder().fail(Fault::error(message).at(span));
        }
        let mut shape = Vec::new();
        for (name, word) in names.iter().zip(types) {
            let ty = match self.resolve(&TypeName::plain(word.clone())) {
                simple @ (Type::Int | Type::Number | Type::Text) => simple,
                _ => {
                    self.builder().fail(Fault::error("a column holds int, float or string").at(word.span)).ty
                }
            };
            shape.extend(self.new_name(name, &shape).map(|name| (name, ty)));
        }
        let builder = &mut self.state.builder;
        let rows = builder.empty_table(shape.iter().map(|(name, _)| name.text.as_str()), rows_type(), span);
        let holder = builder.list_of_words(&[rows], span);
        let ty = self.shapes.add(Shape { certain: shape.len(), columns: shape, origin: span });
        builder.runtime(&arrays::array_of, &[&holder], ty, span)
    }

    fn columns(&self, table: &Typed) -> Option<Vec<(Name, Type)>> {
        self.shapes.of(&table.ty).map(|shape| shape.columns.clone())
    }

    fn new_name(&mut self, name: &Node, taken: &[(Name, Type)]) -> Option<Name> {
        let fault = match &name.kind {
            Kind::Text(text) if taken.iter().any(|(known, _)| known.text == *text) => Schema::repeated(text),
            Kind::Text(text) if !text.is_empty() => {
                return Some(Name { text: text.clone(), span: name.span });
            }
            _ => Fault::error("a new column's name must be written out, in quotes"),
        };
        self.builder().report(fault.at(name.span));
        None
    }

    pub fn as_table(&mut self, value: Typed, to: &Type) -> Typed {
        let (Some(given), Some(wanted)) = (self.shapes.of(&value.ty), self.shapes.of(to)) else {
            return value;
        };
        let is_same = |(given, wanted): (&(Name, Type), &(Name, Type))| {
            given.0.text == wanted.0.text && given.1 == wanted.1
        };
        if given.columns.len() != wanted.columns.len()
            || !given.columns.iter().zip(&wanted.columns).all(is_same)
        {
            let hint = format!(
                "the columns needed are {}",
                names::listed(wanted.columns.iter().map(|(name, _)| name.text.as_str()))
            );
            return self.builder().fail(
                Fault::error("this table has other columns than the one that it replaces")
                    .at(value.span)
                    .hint(hint),
            );
        }
        self.shapes.unite(&value.ty, to);
        self.builder().cast(value, to.clone())
    }

    fn rows(&mut self, table: &Typed, span: Span) -> Typed {
        self.builder().emit(
            Operation::GetItem { first: 0 },
            &[table, &Typed::int(0, span)],
            rows_type(),
            span,
        )
    }

    fn set_rows(&mut self, table: &Typed, rows: &Typed, span: Span) -> Typed {
        self.builder().emit(
            Operation::SetItem { first: 0 },
            &[table, &Typed::int(0, span), rows],
            Type::Unit,
            span,
        )
    }

    /// Applies a runtime function to a table's rows. They are taken out of their holder first, so that they
    /// are unique and change in place.
    fn change(
        &mut self,
        table: &Typed,
        function: &'static tgn_runtime::native::abi::Function,
        arguments: &[&Typed],
        span: Span,
    ) -> Typed {
        let rows = self.rows(table, span);
        self.set_rows(table, &Typed::nothing(Type::Empty, span), span);
        let changed = self.builder().runtime(function, &[&[&rows], arguments].concat(), rows_type(), span);
        self.set_rows(table, &changed, span)
    }

    /// Runs a plan to its end, since a statement takes effect where it stands.
    fn settle(&mut self, table: &Typed, plan: &Typed, span: Span) -> Typed {
        let rows = self.builder().runtime(&edits::table_settle, &[plan], rows_type(), span);
        self.set_rows(table, &rows, span)
    }

    /// Here a string is a column's name, even inside `newcolumn`.
    pub fn column_name(&mut self, name: &'a Node) -> Typed {
        match &name.kind {
            Kind::Text(text) => self.builder().string(text, name.span),
            _ => match self.value(name) {
                Typed { ty: Type::Int, span, .. } => {
                    let fault = Fault::error("a table is indexed by a column's name first").at(span);
                    self.builder().fail(fault.hint("a cell is `t[\"name\"][row]`"))
                }
                other => self.coerce(other, &Type::Text),
            },
        }
    }

    /// A column's type, which is `Any` if the name is computed and the columns' types differ.
    pub fn column_type(&mut self, table: &Typed, name: &Typed) -> Type {
        let Some(shape) = self.columns(table).filter(|_| name.ty != Type::Never) else {
            return Type::Never;
        };
        let Some(Constant::Text(text)) = self.builder().constant(name) else {
            return if shape.iter().all(|(_, ty)| *ty == shape[0].1) && !shape.is_empty() {
                shape[0].1.clone()
            } else {
                Type::Any
            };
        };
        let unknown =
            || Schema::unknown(&text, shape.iter().map(|(known, _)| known.text.as_str())).at(name.span);
        shape
            .iter()
            .find(|(known, _)| known.text == text)
            .map_or_else(|| self.builder().fail(unknown()).ty, |(_, ty)| ty.clone())
    }

    pub fn typed_cell(&mut self, cell: Typed, ty: &Type) -> Typed {
        match ty {
            Type::Int => self.builder().runtime(&arrays::unbox_integer, &[&cell], Type::Int, cell.span),
            Type::Number => self.builder().number(cell),
            Type::Text => self.builder().runtime(&values::to_text, &[&cell], Type::Text, cell.span),
            _ => Typed { ty: ty.clone(), ..cell },
        }
    }

    pub fn cell(&mut self, table: &Typed, name: &Typed, row: &Typed, span: Span) -> Typed {
        let (ty, rows) = (self.column_type(table, name), self.rows(table, span));
        let cell = self.builder().runtime(&edits::table_get, &[&rows, name, row], Type::Any, span);
        self.typed_cell(cell, &ty)
    }

    pub fn set_cell(&mut self, table: &Typed, name: &Typed, row: &Typed, value: Typed, span: Span) {
        let cell = self.as_cells(value);
        self.change(table, &edits::table_set, &[name, row, &cell], span);
    }

    pub fn column(&mut self, table: &Typed, name: &Typed, span: Span) -> Typed {
        let (ty, rows) = (self.column_type(table, name), self.rows(table, span));
        let cells = self.builder().runtime(&lists::member, &[&rows, name], Type::list(Type::Any), span);
        let cells = match ty {
            Type::Never => return Typed::never(span),
            Type::Number => self.builder().runtime(&lists::only_numbers, &[&cells], cells.ty.clone(), span),
            _ => cells,
        };
        self.list_of_cells(&cells, &ty, span)
    }

    pub fn row_count(&mut self, table: &Typed, span: Span) -> Typed {
        let rows = self.rows(table, span);
        self.builder().runtime(&tables::length_of, &[&rows], Type::Int, span)
    }

    pub fn print_table(&mut self, table: &Typed, span: Span) -> Typed {
        let rows = self.rows(table, span);
        self.builder().runtime(&tables::print_table, &[&rows], Type::Unit, span)
    }

    pub fn save(&mut self, table: &Typed, path: &'a Node, span: Span) -> Typed {
        let (path, rows) = (self.value_as(path, &Type::Text), self.rows(table, span));
        self.builder().runtime(&tables::write_table, &[&rows, &path], Type::Unit, span)
    }

    pub fn append_row(&mut self, table: &Typed, arguments: &'a [Node], span: Span) -> Typed {
        let Some(Shape { columns: shape, certain, .. }) = self.shapes.of(&table.ty).cloned() else {
            self.values(arguments);
            return Typed::never(span);
        };
        if !(certain..=shape.len()).contains(&arguments.len()) {
            let names = shape.iter().map(|(name, _)| name.text.as_str());
            return self.builder().fail(edits::wrong_width(arguments.len(), names).at(span));
        }
        let cell = |(argument, (_, ty)): (&'a Node, &(Name, Type))| {
            let value = self.value_as(argument, ty);
            self.as_cells(value)
        };
        let cells: Vec<Typed> = arguments.iter().zip(&shape).map(cell).collect();
        let row = self.builder().list_of_words(&cells, span);
        // Each cell has been converted for the column that is expected in its place.
        if shape[certain..].windows(2).any(|pair| pair[0].1 != pair[1].1) {
            let names =
                shape[..cells.len()].iter().map(|(name, _)| self.builder().text(&name.text, span)).collect();
            let (names, rows) = (self.builder().join_values(names, span), self.rows(table, span));
            self.builder().runtime(&edits::table_expect_order, &[&rows, &names], Type::Unit, span);
        }
        self.change(table, &edits::table_append_row, &[&row], span)
    }

    pub fn sort(&mut self, table: &Typed, column: &'a Node, direction: &Node, span: Span) -> Typed {
        let name = self.column_name(column);
        self.column_type(table, &name);
        let descending = match &direction.kind {
            Kind::Name(word) if word.text == "asc" || word.text == "desc" => {
                Typed::bool(word.text == "desc", span)
            }
            _ => self.builder().fail(Fault::error("the direction is `asc` or `desc`").at(direction.span)),
        };
        let rows = self.rows(table, span);
        let sorted =
            self.builder().runtime(&edits::table_sort, &[&rows, &name, &descending], rows_type(), span);
        self.settle(table, &sorted, span)
    }

    /// In `newcolumn`'s formula, a string that names a column is that column.
    pub fn named_column(&mut self, text: &str, span: Span) -> Option<Typed> {
        let Some(shape) = self.shapes.of(self.table_of_formula()?) else { return Some(Typed::never(span)) };
        let (_, ty) = shape.columns.iter().find(|(name, _)| name.text == text)?.clone();
        Some(self.builder().typed_column(&Name { text: text.to_owned(), span }, &ty))
    }

    fn table_of_formula(&self) -> Option<&Type> {
        self.formula
            .as_ref()
            .filter(|(frame, _)| frame + 1 == self.state.builder.frames.len())
            .map(|(_, ty)| ty)
    }

    /// Arithmetic on a string literal in `newcolumn` can only be a mistake for a column's name.
    pub fn misspelt_column(&self, operand: &Typed) -> Option<Fault> {
        let shape = self.shapes.of(self.table_of_formula()?)?;
        let Constant::Text(text) = self.state.builder.constant(operand)? else { return None };
        Some(
            Schema::unknown(&text, shape.columns.iter().map(|(name, _)| name.text.as_str())).at(operand.span),
        )
    }

    pub fn new_column(&mut self, table: &Typed, name: &Node, formula: &'a Node, span: Span) -> Typed {
        let rows = self.rows(table, span);
        self.builder().begin_formula(formula.span);
        let outer = self.formula.replace((self.state.builder.frames.len() - 1, table.ty.clone()));
        let value = match self.value(formula) {
            truth @ Typed { ty: Type::Bool, .. } => self.coerce(truth, &Type::Int),
            simple @ Typed { ty: Type::Int | Type::Number | Type::Text | Type::Never, .. } => simple,
            _ => self.builder().fail(Fault::error("a column holds int, float or string").at(formula.span)),
        };
        self.formula = outer;
        let (ty, cell) = (value.ty.clone(), self.as_cells(value));
        let formula = self.builder().end_formula(cell);

        // The same name may be added on both sides of an `if`, so in a block the run decides.
        let Some(mut taken) = self.columns(table) else { return Typed::never(span) };
        taken.retain(|(_, known)| *known != ty || self.state.builder.is_at_top_level());
        let Some(name) = self.new_name(name, &taken) else { return Typed::never(span) };
        let is_in_block = self.state.builder.frames.iter().any(|frame| frame.scopes.len() > 1);
        let shape = self.shapes.of_mut(&table.ty).expect("its columns were just read");
        shape.columns.retain(|(known, _)| known.text != name.text);
        shape.certain = shape.certain.min(shape.columns.len());
        shape.certain += usize::from(shape.certain == shape.columns.len() && !is_in_block);
        shape.columns.push((name.clone(), ty));
        let label = self.builder().text(&name.text, name.span);
        self.builder().runtime(&edits::table_refuse_column, &[&rows, &label], Type::Unit, name.span);
        let (plan, now) = (self.builder().compute(rows.clone(), &name.text, formula), self.rows(table, span));
        self.builder().runtime(&edits::table_refuse_change, &[&rows, &now], Type::Unit, span);
        self.settle(table, &plan, span)
    }

    /// Appends a file's rows, each cell read as its column's type.
    pub fn load(&mut self, table: &Typed, path: Option<&'a Node>, span: Span) -> Typed {
        let path = path.map(|path| self.value_as(path, &Type::Text));
        let Some(shape) = self.columns(table) else { return Typed::never(span) };
        let builder = &mut self.state.builder;
        let settings = builder.list_of_words(&[], span);
        let file = match path {
            Some(path) => builder.read_file(path, &settings, span),
            None => builder.input(&self.input, span),
        };
        let names: Vec<Name> = shape.iter().map(|(name, _)| Name { text: name.text.clone(), span }).collect();
        let mut plan =
            builder.keep(file, names.iter().map(|name| (name.text.clone(), name.clone())).collect());
        for (name, (_, ty)) in names.iter().zip(&shape) {
            self.builder().begin_formula(span);
            let value = self.builder().typed_column(name, ty);
            let cell = self.as_cells(value);
            let formula = self.builder().end_formula(cell);
            plan = self.builder().compute(plan, &name.text, formula);
        }
        let rows = self.rows(table, span);
        let both = self.builder().step(rows, Step::Append, &[plan], Columns::unknown());
        self.settle(table, &both, span)
    }
}
