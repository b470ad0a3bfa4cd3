//! The operators on dates. Next to a date a cell is a date, except that what is added to one is days.

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::abi::Kind;
use tgn_runtime::native::intrinsics::dates;

use super::builder::{Builder, Typed};
use crate::ir::{Arithmetic, Comparison, Operation, Type};

impl Builder {
    /// Only the library makes dates. In a program that names none of those functions, a value of unknown
    /// type plus a number is sure to be a number, which keeps what follows unboxed.
    pub fn look_for_dates(&mut self, source: &str) {
        self.may_have_dates =
            self.library().any(|(name, function)| function.result == Kind::Date && source.contains(&name));
    }

    /// A value that the runtime can take as a date. It reads a cell itself.
    pub fn date(&mut self, value: Typed) -> Typed {
        match self.scalar(value) {
            fit @ Typed { ty: Type::Date | Type::Cell | Type::Empty | Type::Any, .. } => fit,
            other => self.mismatch(&other, &Type::Date),
        }
    }

    pub fn add_days(&mut self, start: Typed, days: Typed, span: Span) -> Typed {
        let days = self.number(days);
        self.runtime(&dates::add_days, &[&start, &days], Type::Date, span)
    }

    /// `any + number`, in a program that has dates.
    pub fn add_to_any(&mut self, any: Typed, number: Typed, span: Span) -> Typed {
        self.numbers_first(Operation::Float(Arithmetic::Add), any, number, span, |this, both| {
            this.runtime(&dates::add_number, both, Type::Any, span)
        })
    }

    /// `left - right`, in a program that has dates.
    pub fn subtract(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        use Type::*;
        let (left, right) = (self.scalar(left), self.scalar(right));
        let subtract = Operation::Float(Arithmetic::Subtract);
        match (&left.ty, &right.ty) {
            (Date, Number) => {
                let days = self.negate(right, span);
                self.add_days(left, days, span)
            }
            (Date | Cell, Any) | (Any, Any | Cell | Number) => {
                self.numbers_first(subtract, left, right, span, |this, both| {
                    this.runtime(&dates::subtract, both, Any, span)
                })
            }
            (Date, _) | (_, Date) => self.days_between(left, right, span),
            _ => self.on_numbers(subtract, left, right, span),
        }
    }

    /// A comparison in which one side is known to be a date.
    pub fn compare_dates(&mut self, comparison: Comparison, left: Typed, right: Typed, span: Span) -> Typed {
        let days = self.days_between(left, right, span);
        self.emit(Operation::Compare(comparison), &[&days, &Typed::number(0.0, span)], Type::Bool, span)
    }

    fn days_between(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        let (left, right) = (self.date(left), self.date(right));
        self.runtime(&dates::days_between, &[&left, &right], Type::Number, span)
    }
}
