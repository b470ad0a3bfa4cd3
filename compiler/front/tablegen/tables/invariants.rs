//! The parts of a formula that are the same for every row, and how they are computed once, before the verb.

use tgn_runtime::base::fault::Span;

use super::aggregates::is_filter;
use super::formulas::VerbScope;
use super::selectors::is_selector;
use crate::front::lowering::builder::Typed;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::general::sheet;
use crate::front::tablegen::syntax::ast::{Expression, Kind, Member};
use crate::ir::Type;

impl Lowerer<'_> {
    /// Whether this looks into another table without regard to the current row, as `_sum(other.x)` does.
    /// Doing that for every row would be quadratic.
    pub fn is_same_for_every_row(&self, expression: &Expression) -> bool {
        let is_candidate = matches!(expression.kind, Kind::Member(..) | Kind::Call(..) | Kind::Verb(..));
        is_candidate
            && self.is_in_verb()
            && self.looks_into_table(expression) == Some(true)
            && self.is_unchanged_by_verb(expression)
    }

    /// Whether the expression is the same for every row, so that work on it is best done once.
    pub fn is_invariant(&self, expression: &Expression) -> bool {
        self.is_in_verb()
            && self.looks_into_table(expression).is_some()
            && self.is_unchanged_by_verb(expression)
    }

    /// Evaluates an expression once, before the verb, and passes its value to the formula. It may fail,
    /// as the first row of an empty table does; that counts only if some row gets as far as using it.
    pub fn hoist(&mut self, lower: impl FnOnce(&mut Self) -> Typed) -> Typed {
        let frame = self.scope().frame;
        let (result, ty) = self.outside_verb(|this| {
            this.builder.begin_formula(Span::default());
            let value = lower(this);
            this.builder.attempt(value)
        });
        let result = self.builder.capture(result, frame);
        self.builder.attempted(&result, ty)
    }

    /// Whether nothing that the expression reads is changed by the verb's own arguments.
    fn is_unchanged_by_verb(&self, expression: &Expression) -> bool {
        let Some(VerbScope { changes, .. }) = self.verbs.last() else { return false };
        let mut shows_sheet = false;
        if changes.reach_sheet() {
            expression.walk(&mut |found| {
                let variable = found.name().and_then(|name| self.find_variable(&name.text));
                shows_sheet |= variable
                    .is_some_and(|found| matches!(found.ty, Type::Line(_) | Type::Lines(_)))
                    || matches!(found.name(), Some(name) if sheet::heading_axis(&name.text).is_some());
            });
        }
        !shows_sheet && !changes.reach(expression)
    }

    /// Whether the expression uses another table, or `None` if it may differ from row to row.
    fn looks_into_table(&self, expression: &Expression) -> Option<bool> {
        let is_table = |ty: &Type| matches!(ty, Type::Table(_) | Type::Row(_));
        let found = match &expression.kind {
            Kind::Name(name) if name.text == "_input" || name.text == "_sheet" => true,
            Kind::Name(name) => {
                is_table(&self.find_variable(&name.text).filter(|_| !self.is_formula_variable(name))?.ty)
            }
            Kind::Column(_) | Kind::Assign(..) | Kind::Coordinate(_) => return None,
            _ if is_selector(expression) => return None,
            Kind::Member(_, Member::Name(name)) if self.is_formula_variable(name) => return None,
            Kind::Call(name, arguments)
                if arguments.iter().all(is_filter) || self.has_effects(&name.text) =>
            {
                return None;
            }
            Kind::Call(name, _) => name.text == "_read" || name.text == "_table",
            // The names in another verb's arguments are its own table's.
            Kind::Verb(table, ..) => {
                return self.looks_into_table(table).filter(|_| !self.may_have_effects(expression));
            }
            _ => false,
        };
        expression
            .children()
            .into_iter()
            .try_fold(found, |found, child| Some(self.looks_into_table(child)? || found))
    }
}
