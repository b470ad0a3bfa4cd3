//! The verbs that change which columns a table has, and what can be known of the result's.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::column::Schema;
use tgn_runtime::plan::program::{Action, Constant, Step};
use tgn_runtime::value::number;

use super::each::Each;
use super::selectors::is_selector;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::columns_of;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind};
use crate::ir::{Column, Columns, Others, Type};

impl Lowerer<'_> {
    pub fn drop_columns(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "drop(note)", span);
        let dropped = self.plain_columns(arguments);
        let columns = self.columns_without(&dropped);
        self.change_table(|this, table| this.builder.act(table, Action::Drop(dropped), columns));
    }

    pub fn rename(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "rename(new: old)", span);
        if let Some(many) = arguments.iter().find(|argument| Each::of(&argument.value).is_some()) {
            let fault = Fault::error("`rename` takes columns one by one").at(many.value.span);
            return self.fail_verb(
                fault.hint("to rename many, write `select(id, _each(_except(id), _it, name: \"old_{}\"))`"),
            );
        }
        let Some(new_names) = self.labels(arguments, "rename(new: old)") else { return };
        let old_names: Vec<Name> =
            arguments.iter().filter_map(|argument| self.plain_column(&argument.value)).collect();
        self.rename_columns(new_names, old_names);
    }

    pub fn rename_columns(&mut self, new_names: Vec<Name>, old_names: Vec<Name>) {
        let (before, mut columns, mut staying) = (self.columns(), self.columns(), self.columns());
        old_names.iter().for_each(|old| columns.doubt(&old.text));
        staying.remove(old_names.iter());
        for (index, (new, old)) in new_names.iter().zip(&old_names).enumerate() {
            let is_taken = staying.find(&new.text).is_some_and(|taken| taken.is_certain);
            if is_taken || new_names[..index].iter().any(|earlier| earlier.text == new.text) {
                self.builder.report(Schema::repeated(&new.text).at(new.span));
            } else if old_names[..index].iter().any(|earlier| earlier.text == old.text) {
                self.builder.report(Fault::error(format!("`{}` is renamed twice", old.text)).at(old.span));
            }
            let column = Column {
                name: new.text.clone(),
                ty: before.type_meant_by(&old.text).unwrap_or(Type::Never),
                is_certain: true,
                date_call: None,
            };
            match before.place_meant_by(&old.text) {
                Some(place) => columns.known[place] = column,
                None => columns.known.push(column),
            }
        }
        columns
            .known
            .retain(|column| column.is_certain || new_names.iter().all(|new| new.text != column.name));
        self.change_table(|this, table| {
            this.builder.act(table, Action::Rename(new_names.into_iter().zip(old_names).collect()), columns)
        });
    }

    pub fn append(&mut self, arguments: &[Argument], span: Span) {
        if self.bind("append", ["table"], arguments, span).is_none() {
            return;
        }
        let more = self.outside_verb(|this| this.table_argument(&arguments[0]));
        let (first, second) = (self.columns(), columns_of(&more));
        let mut columns = first.join(&second);
        columns
            .known
            .iter_mut()
            .for_each(|column| column.is_certain |= first.others.is_none() && second.others.is_none());
        // A file's column may take in one that the program spells a little differently.
        let of_any_name = columns
            .known
            .iter()
            .filter(|column| !column.is_certain)
            .fold(Type::Never, |ty, column| ty.join(&column.ty));
        columns.others =
            columns.others.map(|others| Others { ty: others.ty.join(&of_any_name), source: None });
        self.change_table(|this, table| this.builder.step(table, Step::Append, &[more], columns));
    }

    pub fn unpivot(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "unpivot(q1, q2)", span);
        let (melted, columns) = (self.plain_columns(arguments), self.columns());
        let value = melted
            .iter()
            .filter_map(|name| columns.type_meant_by(&name.text))
            .fold(Type::Never, |ty, more| ty.join(&more));
        let mut columns = self.columns_without(&melted);
        add_apart(&mut columns, "name", &Type::Text);
        add_apart(&mut columns, "value", &value);
        self.change_table(|this, table| {
            this.builder.step(table, Step::Unpivot { columns: melted }, &[], columns)
        });
    }

    pub fn describe(&mut self, arguments: &[Argument], span: Span) {
        self.bind("describe", [], arguments, span);
        let mut columns = Columns::default();
        ["column", "kind"].into_iter().for_each(|name| columns.set(name, Type::Text));
        ["count", "empty", "distinct"].into_iter().for_each(|name| columns.set(name, Type::Number));
        ["min", "max"].into_iter().for_each(|name| columns.set(name, Type::Any));
        self.builder.note_dates();
        columns.set("mean", Type::Number);
        self.change_table(|this, table| this.builder.step(table, Step::Describe, &[], columns));
    }

    pub fn format(&mut self, arguments: &[Argument], span: Span) {
        let example = "format(total: \"#,##0.00\")";
        self.require_some(arguments, example, span);
        let (mut columns, mut patterns) = (Vec::new(), Vec::new());
        for argument in arguments {
            let (column, pattern) = match Each::of(&argument.value).filter(|_| argument.label.is_none()) {
                Some(Ok(each)) => (self.choose(&[each.selector], &[], each.span), each.formula),
                Some(Err(fault)) => return self.fail_verb(fault),
                None => {
                    let Some(mut label) = self.labels(std::slice::from_ref(argument), example) else {
                        return;
                    };
                    let known = self.columns();
                    self.builder.column_type(&known, &label[0]);
                    (label.remove(0), &argument.value)
                }
            };
            columns.push(column);
            patterns.push(self.outside_verb(|this| this.pattern(pattern)));
        }
        self.same_columns(Step::Format { columns }, &patterns);
    }

    fn pattern(&mut self, pattern: &Expression) -> Typed {
        let pattern = self.expression(pattern);
        match self.builder.constant(&pattern) {
            Some(Constant::Text(text)) if let Err(fault) = number::check_pattern(&text) => {
                self.builder.fail(fault.at(pattern.span))
            }
            _ => self.builder.characters(pattern),
        }
    }

    /// What is known of the columns of the verb's table so far.
    pub fn columns(&mut self) -> Columns {
        (*columns_of(&self.scope().table)).clone()
    }

    pub fn table_argument(&mut self, argument: &Argument) -> Typed {
        match self.expression(&argument.value) {
            path @ Typed { ty: Type::Text, .. } => self.builder.fail(
                Fault::error("a table is needed here, but this is text")
                    .at(path.span)
                    .hint("a file is read with `_read(\"name.csv\")`"),
            ),
            other => self.builder.table(other),
        }
    }

    fn labels(&mut self, arguments: &[Argument], example: &str) -> Option<Vec<Name>> {
        if let Some(bare) = arguments.iter().find(|argument| argument.label.is_none()) {
            self.fail_verb(
                Fault::error("this needs a column's name in front")
                    .at(bare.value.span)
                    .hint(format!("as in `{example}`")),
            );
        }
        arguments.iter().map(|argument| argument.label.clone()).collect()
    }

    /// Arguments that must each be just a column's name, or a selector.
    pub fn plain_columns(&mut self, arguments: &[Argument]) -> Vec<Name> {
        self.refuse_labels(arguments);
        let parts = Vec::from_iter(arguments.iter().map(|argument| &argument.value));
        match parts.iter().find(|part| is_selector(part)) {
            // As one family, so that a column that two of them find counts once.
            Some(first) => vec![self.choose(&parts, &[], first.span)],
            None => parts.into_iter().filter_map(|part| self.plain_column(part)).collect(),
        }
    }

    pub fn plain_column(&mut self, value: &Expression) -> Option<Name> {
        if !matches!(value.kind, Kind::Name(_) | Kind::Column(_) | Kind::Text(_)) {
            let fault = Fault::error("a column's name is needed here").at(value.span);
            self.builder.report(
                fault.hint("a name with spaces or signs, or one that is a number, goes in backticks"),
            );
            return None;
        }
        Some(self.whole_column(value))
    }
}

/// Adds a column whose name gets `_2` if it is taken. In a table from a file, that is not yet known.
pub fn add_apart(columns: &mut Columns, name: &str, ty: &Type) {
    let free = names::unused(name, |name| columns.find(name).is_some_and(|column| column.is_certain));
    let Some(taken) = columns.type_of(&free).cloned() else { return columns.set(&free, ty.clone()) };
    columns.set(&free, taken.join(ty));
    let next = names::unused(name, |name| columns.find(name).is_some_and(|column| column.is_certain));
    let ty = columns.type_of(&next).unwrap_or(&Type::Never).join(ty);
    columns.known.retain(|column| column.name != next);
    columns.known.push(Column { name: next, ty, is_certain: false, date_call: None });
}
