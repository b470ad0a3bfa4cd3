//! How a verb's arguments become columns: by name, by a selector, or computed into a hidden one.

use std::collections::HashSet;

use tgn_runtime::base::fault::Fault;
use tgn_runtime::base::names::Name;

use super::selectors::{OWN_NAME, is_selector};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::{columns_of, hidden};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind};

impl Lowerer<'_> {
    /// The column that holds an argument's value, or the family of those that it stands for.
    pub fn argument_column(&mut self, argument: &Argument) -> Name {
        if argument.label.is_some() {
            self.computed_column(&argument.value, Self::cell)
        } else if let Some(each) = self.as_each(argument) {
            self.each_column(&each)
        } else if is_selector(&argument.value) {
            self.choose(&[&argument.value], &[], argument.value.span)
        } else {
            self.whole_column(&argument.value)
        }
    }

    /// The column for a whole argument. A name is always a column here, and anything else is computed into
    /// one.
    pub fn whole_column(&mut self, value: &Expression) -> Name {
        match &value.kind {
            Kind::Name(name) | Kind::Column(name)
                if !name.text.starts_with('$') || matches!(value.kind, Kind::Column(_)) =>
            {
                let columns = columns_of(&self.scope().table);
                self.builder.column_type(&columns, name);
                name.clone()
            }
            Kind::Text(text) => {
                let fault = Fault::error("this is a string, where a column is needed").at(value.span);
                self.builder.report(
                    fault.hint(format!("write the name without quotes, in backticks if need be: `{text}`")),
                );
                self.computed_column(value, Self::cell)
            }
            _ => self.computed_column(value, Self::cell),
        }
    }

    /// Computes an expression into a hidden column, and gives its name.
    pub fn computed_column(
        &mut self,
        value: &Expression,
        lower: impl FnOnce(&mut Self, &Expression) -> Typed,
    ) -> Name {
        let name = hidden("value", value.span);
        self.define(&name.text, value, lower);
        name
    }

    /// Adds or replaces a column, with `lower` writing its formula.
    pub fn define(
        &mut self,
        name: &str,
        value: &Expression,
        lower: impl FnOnce(&mut Self, &Expression) -> Typed,
    ) {
        let formula = self.formula(value, lower);
        let read = self.builder.columns_read(&formula);
        self.scope().columns_read.extend(read);
        self.respell(name);
        self.change_table(|this, table| this.builder.define(table, name, formula));
    }

    pub fn key_columns(&mut self, arguments: &[Argument]) -> Vec<Name> {
        arguments.iter().map(|argument| self.key_column(argument)).collect()
    }

    /// The column for a key. A constant is refused, unless a label shows that it is meant.
    pub fn key_column(&mut self, argument: &Argument) -> Name {
        if argument.label.is_none() {
            self.refuse_constant(&argument.value);
        }
        self.argument_column(argument)
    }

    /// Reports a key that is the same for every row. A string gets its own error, from `whole_column`.
    pub fn refuse_constant(&mut self, key: &Expression) {
        if key.is_constant() && !matches!(key.kind, Kind::Text(_)) {
            self.builder.report(constant_key(key));
        }
    }

    /// The names of the columns that the arguments make. One with no label is named by its own text.
    /// One that makes a family has a pattern for its name.
    pub fn result_names(&mut self, arguments: &[&Argument]) -> Vec<String> {
        let mut seen = HashSet::new();
        let name_of = |argument @ Argument { label, value }: &Argument| {
            let name = match (label, &value.kind) {
                _ if let Some(each) = self.as_each(argument) => return each.pattern.to_owned(),
                (None, _) if is_selector(value) => return OWN_NAME.to_owned(),
                (Some(name), _) | (None, Kind::Name(name) | Kind::Column(name)) => name.clone(),
                _ => Name { text: self.source[value.span.range()].to_owned(), span: value.span },
            };
            if !seen.insert(name.text.clone()) {
                let fault = Fault::error(format!("the result would have two columns named `{}`", name.text))
                    .at(name.span);
                self.builder.report(fault.hint("give one another name, as in `other: …`"));
            }
            name.text
        };
        arguments.iter().copied().map(name_of).collect()
    }

    /// Notes a column that a step reads, where no formula computes with it.
    pub fn note_column_read(&mut self, value: &Expression) {
        let name = self.as_column(value).cloned();
        self.scope().columns_read.extend(name);
    }

    /// Gives this spelling to the column that the verb has read by it, so that `derive(rate: rate + 1)` replaces
    /// a file's `Rate`. A later verb knows nothing of how this one spelt a name.
    pub fn respell(&mut self, name: &str) {
        let is_spelt_so = columns_of(&self.scope().table).find(name).is_some_and(|column| column.is_certain);
        let read = self.scope().columns_read.iter().find(|read| read.text == name).cloned();
        if let Some(read) = read.filter(|_| !is_spelt_so) {
            self.rename_columns(vec![read.clone()], vec![read]);
        }
    }
}

/// The error for a key that is the same in every row.
pub fn constant_key(key: &Expression) -> Fault {
    let hint = match &key.kind {
        Kind::Text(text) => format!("write the name without quotes, in backticks if need be: `{text}`"),
        _ => "a column is given by its name, which cannot be a number or come from a parameter".to_owned(),
    };
    Fault::error("this is the same for every row, where a column is needed").at(key.span).hint(hint)
}
