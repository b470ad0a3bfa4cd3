//! Warns where `_date` drops a time of day that matters: in a literal, a sort key or a difference.

use std::sync::Arc;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::native::abi::Function;
use tgn_runtime::native::{intrinsics, library};
use tgn_runtime::plan::program::Constant;
use tgn_runtime::value::date;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::library::Given;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Expression, Kind};
use crate::ir::{Column, Type};

impl Lowerer<'_> {
    /// Notes that the order of this expression's values matters, before it is lowered.
    pub fn note_ordered(&mut self, expression: &Expression) {
        match self.date_call(expression) {
            Some(call) if call == expression.span => _ = self.facts.ordered_dates.insert(call),
            // That call has been lowered already, so it takes another round.
            Some(call) => self.facts.have_grown |= self.facts.ordered_dates.insert(call),
            None => {}
        }
    }

    /// Remembers that a column of the verb's table is a call of `_date`, if it is.
    pub fn note_defined(&mut self, name: &str, value: &Expression) {
        if is_date_call(value) {
            self.change_columns(|column| {
                if column.name == name {
                    column.date_call = Some(value.span);
                }
            });
        }
    }

    /// Changes what is known of each column of the verb's table.
    pub fn change_columns(&mut self, change: impl FnMut(&mut Column)) {
        if let Type::Table(columns) = &mut self.scope().table.ty {
            Arc::make_mut(columns).known.iter_mut().for_each(change);
        }
    }

    /// The call of `_date` that an expression is, or that made the column which it names.
    fn date_call(&mut self, expression: &Expression) -> Option<Span> {
        match &expression.kind {
            Kind::Name(name) | Kind::Column(name) if self.is_in_verb() => {
                self.columns().find(&name.text)?.date_call
            }
            _ => is_date_call(expression).then_some(expression.span),
        }
    }

    /// As `note_ordered`, for the sides of a `-`. Taking days off a date makes no use of its time.
    pub fn note_subtracted(&mut self, pair: &[Expression; 2]) {
        if pair.iter().any(|side| self.date_call(side).is_some())
            && !matches!(self.type_of(&pair[1]), Type::Number | Type::Bool)
        {
            pair.iter().for_each(|side| self.note_ordered(side));
        }
    }

    /// Checks a call of `_date`, and lowers it if the runtime has to look at its cells too.
    pub fn watched_date(&mut self, function: &Function, given: &[Given], span: Span) -> Option<Typed> {
        let [(None, text)] = given else { return None };
        if *function != library::dates::date {
            return None;
        }
        if let Some(Constant::Text(literal)) = self.builder.constant(text) {
            if date::loses_time_as_date(literal.as_bytes()) {
                let warning = Fault::warning("`_date` drops this time of day").at(text.span);
                self.builder.report_trap(warning.hint("write `_time` to keep it"));
            }
            return None;
        }
        self.facts.ordered_dates.contains(&span).then(|| {
            let text = self.builder.flat(text.clone());
            self.builder.runtime(&intrinsics::dates::date_to_order, &[&text], Type::Date, span)
        })
    }
}

fn is_date_call(expression: &Expression) -> bool {
    matches!(&expression.kind, Kind::Call(name, arguments) if name.text == "_date" && arguments.len() == 1)
}
