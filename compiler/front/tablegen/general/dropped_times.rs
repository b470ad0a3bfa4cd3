//! Warns where `_date` drops a time of day that matters: in a literal, a sort key or a difference.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::native::abi::Function;
use tgn_runtime::native::{intrinsics, library};
use tgn_runtime::plan::program::Constant;
use tgn_runtime::value::date;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::library::Given;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Expression, Kind};
use crate::ir::Type;

impl Lowerer<'_> {
    /// Notes that the order of this expression's values matters, before it is lowered.
    pub fn note_ordered(&mut self, expression: &Expression) {
        if is_date_call(expression) {
            self.facts.ordered_dates.insert(expression.span);
        }
    }

    /// As `note_ordered`, for the sides of a `-`. Taking days off a date makes no use of its time.
    pub fn note_subtracted(&mut self, pair: &[Expression; 2]) {
        if pair.iter().any(is_date_call) && !matches!(self.type_of(&pair[1]), Type::Number | Type::Bool) {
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
                self.builder.report(warning.hint("write `_time` to keep it"));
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
