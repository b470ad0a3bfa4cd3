//! Numbers that may be long whole ones, such as ids: their literals, and how they are read and compared.
//!
//! Code that only picks or compares numbers uses `Type::Exact`. Its usual value is a plain float, so the
//! usual path stays inline. Arithmetic turns it into a `Number` with `Operation::ToNumber`, which warns of a
//! long one.

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::exact;
use tgn_runtime::plan::program::Constant;
use tgn_runtime::value::DecimalMark;
use tgn_runtime::value::long::{self, Long};

use super::builder::{Builder, Typed};
use crate::front::syntax;
use crate::ir::{Comparison, Operand, Operation, Type};

impl Builder {
    /// The literal of a long number.
    pub fn long(&mut self, digits: String, span: Span) -> Typed {
        self.module.program.constants.push(Constant::Long(digits));
        Typed { operand: Operand::Constant(self.module.program.constants.len() - 1), ty: Type::Exact, span }
    }

    /// A long literal as a float, if the value is one. It is an error unless the float holds it exactly.
    pub fn long_literal_as_number(&mut self, value: &Typed) -> Option<Typed> {
        let Operand::Constant(index) = value.operand else { return None };
        let Constant::Long(digits) = &self.module.program.constants[index] else { return None };
        Some(match Long::read(digits.as_bytes(), DecimalMark::Point)?.as_float() {
            Some(float) => Typed::number(float, value.span),
            None => self.fail(syntax::too_many_digits(value.span)),
        })
    }

    /// As `number`, but a long number keeps its digits.
    pub fn exact(&mut self, value: Typed) -> Typed {
        match value.ty {
            Type::Exact => value,
            Type::Cell | Type::Any => self.runtime(&exact::to_exact, &[&value], Type::Exact, value.span),
            _ => self.number(value),
        }
    }

    /// `_num`, which also reads a string.
    pub fn read_as_number(&mut self, value: Typed, span: Span) -> Typed {
        match value.ty {
            Type::Number | Type::Exact => value.at(span),
            Type::Cell => self.exact(value.at(span)),
            _ => self.runtime(&exact::text_to_exact, &[&value], Type::Exact, span),
        }
    }

    /// A float for a value that may be a long number, and any other value as it is.
    pub fn rounded(&mut self, value: Typed) -> Typed {
        if value.ty == Type::Exact { self.number(value) } else { value }
    }

    /// Makes the program warn if this list, which is for arithmetic, turns out to hold a long number.
    pub fn check_for_long(&mut self, list: &Typed) {
        if matches!(list.ty.item(), Type::Cell | Type::Exact | Type::Any) {
            self.runtime(&exact::check_items, &[list], Type::Unit, list.span);
        }
    }

    /// Compares two values that are both read as numbers.
    pub fn compare_numbers(
        &mut self,
        comparison: Comparison,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Typed {
        // Rounding a long number never takes it past a short one, so beside such a literal floats will do.
        let is_short =
            |side: &Typed| matches!(side.operand, Operand::Number(literal) if long::is_short(literal));
        let (compare, floats_do) = (Operation::Compare(comparison), is_short(&left) || is_short(&right));
        let [left, right] = [left, right].map(|side| match side.ty {
            Type::Cell if floats_do => self.runtime(&exact::to_nearest, &[&side], Type::Number, side.span),
            Type::Any => side,
            _ => self.exact(side),
        });
        if ![&left, &right].iter().any(|side| matches!(side.ty, Type::Exact | Type::Any)) {
            return self.on_numbers(compare, left, right, span);
        }
        self.numbers_first(compare.clone(), left, right, span, |this, both| {
            let sign = this.runtime(&exact::order_as_numbers, both, Type::Number, span);
            this.emit(compare, &[&sign, &Typed::number(0.0, span)], Type::Bool, span)
        })
    }
}
