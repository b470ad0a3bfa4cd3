//! The operators on dates. Next to a date a cell is a date, except that what is added to one is days.
//!
//! A value of unknown type plus a number is a `Quantity`: a number or a date. In a program where nothing makes
//! a date it is simply a `Number`, which is quicker. That must change only the speed, so wherever a front end
//! treats numbers in a way of their own, it treats a quantity that holds one in the same way.

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::dates;

use super::builder::{Builder, Typed};
use super::flow::Merge;
use crate::ir::{Arithmetic, Comparison, Operation, Type};

impl Builder {
    /// Notes that the program can make a date. `emit` does so for every value of type `Date`; whatever can give
    /// one under another type, such as a column of `describe`, must call this itself. The front end then lowers
    /// the program again, since the code above this place may meet that date too.
    pub fn note_dates(&mut self) {
        self.may_have_dates = true;
    }

    /// If either side is a quantity, lowers an operator twice: for when that holds a number or is empty, and for
    /// a value of unknown type.
    pub fn split_quantities(
        &mut self,
        sides: [&Typed; 2],
        span: Span,
        operator: impl Fn(&mut Self, Typed, Typed) -> Typed,
    ) -> Option<Typed> {
        let quantities: Vec<&Typed> = sides.into_iter().filter(|side| side.ty == Type::Quantity).collect();
        if quantities.is_empty() {
            return None;
        }
        let lower_as = |this: &mut Self, ty: Type| {
            let [left, right] = sides.map(|side| match side.ty {
                Type::Quantity => this.cast(side.clone(), ty.clone()),
                _ => side.clone(),
            });
            match operator(this, left, right) {
                sum @ Typed { ty: Type::Any, .. } => this.cast(sum, Type::Quantity),
                other => other,
            }
        };
        if sides.iter().any(|side| side.ty == Type::Date) {
            return Some(lower_as(self, Type::Any));
        }
        let (dated, mut merge) = (self.new_block(), Merge::default());
        self.mark_cold(dated);
        for quantity in quantities {
            let (fits, other) = (self.new_block(), self.new_block());
            let is_number = self.emit(Operation::IsNumber, &[quantity], Type::Bool, span);
            self.fork(&is_number, fits, other);
            self.resume(other);
            let is_empty = self.emit(Operation::IsEmpty, &[quantity], Type::Bool, span);
            self.fork(&is_empty, fits, dated);
        }
        let of_numbers = lower_as(self, Type::Number);
        self.arrive(&mut merge, of_numbers, dated);
        let of_dates = lower_as(self, Type::Any);
        Some(self.merge(merge, of_dates, span))
    }

    /// A value that the runtime can take as a date. It reads a cell itself.
    pub fn date(&mut self, value: Typed) -> Typed {
        match self.scalar(value) {
            fit @ Typed { ty: Type::Date | Type::Quantity | Type::Cell | Type::Empty | Type::Any, .. } => fit,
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
            this.runtime(&dates::add_number, both, Type::Quantity, span)
        })
    }

    /// `left - right`, in a program that has dates.
    pub fn subtract(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        use Type::*;
        let (left, right) = (self.scalar(left), self.scalar(right));
        let split = self.split_quantities([&left, &right], span, |this, a, b| this.subtract(a, b, span));
        if let Some(difference) = split {
            return difference;
        }
        let subtract = Operation::Float(Arithmetic::Subtract);
        match (&left.ty, &right.ty) {
            (Date, Number) => {
                let days = self.negate(right, span);
                self.add_days(left, days, span)
            }
            (Date | Cell, Any) | (Any, Any | Cell | Number) => {
                self.numbers_first(subtract, left, right, span, |this, both| {
                    this.runtime(&dates::subtract, both, Quantity, span)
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
