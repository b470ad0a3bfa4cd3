//! The operators on dates and times. Next to either a cell is one too, except that what is added to one is days.
//!
//! A value of unknown type plus a number is a `Quantity`: a number, a date or a time. In a program that
//! makes neither it is simply a `Number`, which is quicker. That must change only the speed, so wherever a front end
//! treats numbers in a way of their own, it treats a quantity that holds one in the same way.

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::{dates, values};
use tgn_runtime::plan::program::Constant;
use tgn_runtime::value::date;

use super::builder::{Builder, Typed};
use super::flow::Merge;
use crate::ir::{Arithmetic, Comparison, Operation, Type};

impl Builder {
    /// Notes that the program can make a date. `emit` does so for every date or time; whatever can give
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
        if sides.iter().any(|side| side.ty.is_moment()) {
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

    /// A value that the runtime can take as a date or a time. It reads a cell itself. An error asks for `wanted`.
    pub fn moment(&mut self, value: Typed, wanted: &Type) -> Typed {
        let value = self.scalar(value);
        match &value.ty {
            Type::Date
            | Type::Time
            | Type::Moment
            | Type::Quantity
            | Type::Cell
            | Type::Empty
            | Type::Any => value,
            _ if matches!(self.constant(&value), Some(Constant::Text(text)) if date::has_time(text.as_bytes())) => {
                self.mismatch(&value, &Type::Time)
            }
            _ => self.mismatch(&value, wanted),
        }
    }

    pub fn add_days(&mut self, start: Typed, days: Typed, span: Span) -> Typed {
        let days = self.number(days);
        self.runtime(&dates::add_days, &[&start, &days], start.ty.clone(), span)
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
            (Date | Time | Moment, Number) => {
                let days = self.negate(right, span);
                self.add_days(left, days, span)
            }
            (Date | Time | Moment | Cell, Any) | (Any, Any | Cell | Number) => {
                self.numbers_first(subtract, left, right, span, |this, both| {
                    this.runtime(&dates::subtract, both, Quantity, span)
                })
            }
            (a, b) if a.is_moment() || b.is_moment() => self.days_between(left, right, span),
            _ => self.on_numbers(subtract, left, right, span),
        }
    }

    /// A comparison in which one side is known to be a date or a time.
    pub fn compare_dates(&mut self, comparison: Comparison, left: Typed, right: Typed, span: Span) -> Typed {
        let days = self.days_between(left, right, span);
        self.emit(Operation::Compare(comparison), &[&days, &Typed::number(0.0, span)], Type::Bool, span)
    }

    /// `==` on text. A literal such as `"1995-3-15"` may be meant as a date, which the runtime then looks out for.
    pub fn same_text(&mut self, left: &Typed, right: &Typed, span: Span) -> Typed {
        let is_odd_date = |side: &Typed| matches!(self.constant(side), Some(Constant::Text(text)) if date::is_unsortable(text.as_bytes()));
        match [[left, right], [right, left]].into_iter().find(|[_, literal]| is_odd_date(literal)) {
            Some(both) if self.dialect.is_tablegen() => {
                self.runtime(&dates::same_date_text, &both, Type::Bool, span)
            }
            _ => self.runtime(&values::same_text, &[left, right], Type::Bool, span),
        }
    }

    fn days_between(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        let wanted = if left.ty == Type::Time || right.ty == Type::Time { Type::Time } else { Type::Date };
        let (left, right) = (self.moment(left, &wanted), self.moment(right, &wanted));
        self.runtime(&dates::days_between, &[&left, &right], Type::Number, span)
    }
}
