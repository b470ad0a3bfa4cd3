//! Adding to the text that a place holds, as in `xs.0 += "more"` or `[0, 0] = [0, 0] + ", " + name`.
//!
//! A string grows in place only if nothing else refers to it, and the place itself does. So the place is
//! emptied once all the terms are known, just before they are joined. Otherwise each turn of a loop would
//! copy the whole string.

use tgn_runtime::base::fault::Span;

use super::assign::Place;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::variables::Storage;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Expression, Kind, Operator};
use crate::ir::{Arithmetic, Type};

const PLUS: Operator = Operator::Arithmetic(Arithmetic::Add);

/// A sum whose terms have been evaluated, but not yet added.
pub struct Sum {
    pub first: Typed,
    /// Each further term, and the source of the sum as far as that term.
    pub terms: Vec<(Typed, Span)>,
}

impl Lowerer<'_> {
    /// Stores `value` and gives it, if it is a sum that starts with its own target.
    pub fn store_sum(&mut self, target: &Expression, value: &Expression) -> Option<Typed> {
        let (sum, place) = (self.sum_onto(target, value)?, self.place(target));
        let total = self.add_into(&place, sum);
        self.write(&place, total.clone());
        Some(total)
    }

    /// Whether `->` is sure to replace what this target holds, rather than add a row to it.
    pub fn put_is_assignment(&self, target: &Expression) -> bool {
        let variable = target.name().and_then(|name| self.find_variable(&name.text));
        matches!(target.kind, Kind::Member(..) | Kind::Coordinate(_))
            || variable.is_some_and(|variable| variable.ty == Type::Text)
    }

    /// Evaluates the terms of `value`, if it is a sum that starts with the target of its assignment.
    pub fn sum_onto(&mut self, target: &Expression, value: &Expression) -> Option<Sum> {
        let (mut first, mut additions) = (value, Vec::new());
        while let Kind::Binary(PLUS, pair) = &first.kind {
            additions.push((&pair[1], first.span));
            first = &pair[0];
        }
        if additions.is_empty() || self.source[first.span.range()] != self.source[target.span.range()] {
            return None;
        }
        let mut sum = Sum { first: self.expression(first), terms: Vec::new() };
        for (term, span) in additions.into_iter().rev() {
            sum.terms.push((self.expression(term), span));
            // Only text has a reason to wait.
            if !sum.may_be_text() {
                sum = Sum { first: self.add_terms(sum), terms: Vec::new() };
            }
        }
        Some(sum)
    }

    /// Works out a sum that is about to be stored in `place`.
    pub fn add_into(&mut self, place: &Place, sum: Sum) -> Typed {
        let empty = Typed::nothing(Type::Empty, sum.first.span);
        match place {
            _ if !sum.may_be_text() => {}
            // Other variables let go of their values at their last use.
            Place::Variable(name) => {
                if let Some(variable) = self.find_variable(&name.text)
                    && matches!(variable.storage, Storage::Global(_))
                    && self.outline.named_in_functions.contains(name.text.as_str())
                {
                    self.builder.store(&variable, empty);
                }
            }
            _ => self.write(place, empty),
        }
        self.add_terms(sum)
    }

    fn add_terms(&mut self, Sum { first, terms }: Sum) -> Typed {
        terms.into_iter().fold(first, |so_far, (term, span)| {
            self.builder.arithmetic(Arithmetic::Add, so_far, term, span).at(span)
        })
    }
}

impl Sum {
    fn may_be_text(&self) -> bool {
        let is_numeric = |(term, _): &(Typed, Span)| {
            matches!(
                term.ty.plain(),
                Type::Number | Type::Bool | Type::Date | Type::Time | Type::Moment | Type::Quantity
            )
        };
        matches!(self.first.ty, Type::Text | Type::Any)
            && !self.terms.is_empty()
            && !self.terms.iter().any(is_numeric)
    }
}
