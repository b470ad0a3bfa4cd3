//! Numbers, integers and truth values, with the checks that hardware does not make or makes by a signal.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, F64X2, I8, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, Value};
use tgn_runtime::native::intrinsics::{errors, values};
use tgn_runtime::native::library::math;
use tgn_runtime::value::number;

use super::function::Translator;
use crate::ir::{Arithmetic, Comparison, Operand, Type, Width};

impl Translator<'_, '_> {
    /// Arithmetic on two floats.
    pub fn float(&mut self, operator: Arithmetic, operands: &[Operand]) -> Value {
        let (left, right) = (self.operand(operands[0]), self.operand(operands[1]));
        match operator {
            Arithmetic::Add => self.builder.ins().fadd(left, right),
            Arithmetic::Subtract => self.builder.ins().fsub(left, right),
            Arithmetic::Multiply => self.builder.ins().fmul(left, right),
            Arithmetic::Divide => self.quotient(left, right, operands[1]),
            Arithmetic::Remainder => self.float_remainder(left, right, operands[1]),
        }
    }

    /// `left / right`. `divisor` is the operand behind `right`, since a literal can spare the division or its
    /// check.
    fn quotient(&mut self, left: Value, right: Value, divisor: Operand) -> Value {
        // The reciprocal of a power of two is exact, and multiplying is several times quicker.
        if let Operand::Number(literal) = divisor
            && literal.is_normal()
            && literal.to_bits() << 12 == 0
        {
            let reciprocal = self.builder.ins().f64const(literal.recip());
            return self.builder.ins().fmul(left, reciprocal);
        }
        self.check_divisor(left, right, divisor);
        self.builder.ins().fdiv(left, right)
    }

    /// Fails on a division by zero. Empty divided by zero is still empty.
    pub fn check_divisor(&mut self, dividend: Value, divisor: Value, written: Operand) {
        if matches!(written, Operand::Number(literal) if literal != 0.0) {
            return;
        }
        let zero = self.builder.ins().f64const(0.0);
        let may_be_zero = self.builder.ins().fcmp(FloatCC::UnorderedOrEqual, divisor, zero);
        self.cold_if(may_be_zero, |this| {
            let neither_is_empty = this.builder.ins().fcmp(FloatCC::Ordered, dividend, divisor);
            this.fail_if(neither_is_empty, &errors::fail_division, |_| Vec::new());
        });
    }

    /// Arithmetic on two integers, which fails if the result does not fit `width`.
    pub fn integer(&mut self, operator: Arithmetic, width: Width, operands: &[Operand]) -> Value {
        if width == Width::Bits32 {
            // Operands of 32 bits cannot overflow 64, so it is enough to look at the result.
            let result = self.integer(operator, Width::Unchecked, operands);
            return self.check_32_bits(result);
        }
        let (left, right) = (self.operand(operands[0]), self.operand(operands[1]));
        let (result, overflowed) = match (operator, width) {
            (Arithmetic::Divide | Arithmetic::Remainder, _) => {
                return self.divide(operator, left, operands[1]);
            }
            (Arithmetic::Add, Width::Unchecked) => return self.builder.ins().iadd(left, right),
            (Arithmetic::Subtract, Width::Unchecked) => return self.builder.ins().isub(left, right),
            (Arithmetic::Multiply, Width::Unchecked) => return self.builder.ins().imul(left, right),
            // One branch can test a literal step, and doing so first lets the result take the operand's register.
            (Arithmetic::Add | Arithmetic::Subtract, _) if let Operand::Int(step @ 0..) = operands[1] => {
                let (beyond, limit) = match operator {
                    Arithmetic::Add => (IntCC::SignedGreaterThan, i64::MAX - step),
                    _ => (IntCC::SignedLessThan, i64::MIN + step),
                };
                let overflows = self.builder.ins().icmp_imm_s(beyond, left, limit);
                self.fail_on_overflow(overflows, 64);
                return self.integer(operator, Width::Unchecked, operands);
            }
            (Arithmetic::Add, _) => self.builder.ins().sadd_overflow(left, right),
            (Arithmetic::Subtract, _) => self.builder.ins().ssub_overflow(left, right),
            (Arithmetic::Multiply, _) => self.builder.ins().smul_overflow(left, right),
        };
        self.fail_on_overflow(overflowed, 64);
        result
    }

    /// An integer quotient or remainder. Cranelift's instructions trap on a zero divisor, and `sdiv` on an
    /// overflow too, so those are tested first.
    fn divide(&mut self, operator: Arithmetic, left: Value, divisor: Operand) -> Value {
        let right = self.operand(divisor);
        if !matches!(divisor, Operand::Int(1..)) {
            let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, right, 0);
            self.fail_if(is_zero, &errors::fail_division, |_| Vec::new());
            if operator == Arithmetic::Divide {
                let is_least = self.builder.ins().icmp_imm_s(IntCC::Equal, left, i64::MIN);
                let is_minus_one = self.builder.ins().icmp_imm_s(IntCC::Equal, right, -1);
                let overflows = self.builder.ins().band(is_least, is_minus_one);
                self.fail_on_overflow(overflows, 64);
            }
        }
        if operator == Arithmetic::Divide {
            self.builder.ins().sdiv(left, right)
        } else {
            self.builder.ins().srem(left, right)
        }
    }

    /// The value, or an error if it does not survive being cut to 32 bits.
    fn check_32_bits(&mut self, value: Value) -> Value {
        let narrow = self.builder.ins().ireduce(I32, value);
        let wide = self.builder.ins().sextend(I64, narrow);
        let overflows = self.builder.ins().icmp(IntCC::NotEqual, wide, value);
        self.fail_on_overflow(overflows, 32);
        value
    }

    fn fail_on_overflow(&mut self, overflowed: Value, bits: i64) {
        self.fail_if(overflowed, &errors::fail_overflow, |this| vec![this.builder.ins().iconst(I64, bits)]);
    }

    /// Compares two floats, or two integers or truth values.
    pub fn compare(&mut self, comparison: Comparison, operands: &[Operand]) -> Value {
        let (left, right) = (self.compared(operands[0]), self.compared(operands[1]));
        let (float, integer) = match comparison {
            Comparison::Equal => (FloatCC::Equal, IntCC::Equal),
            Comparison::NotEqual => (FloatCC::NotEqual, IntCC::NotEqual),
            Comparison::Less => (FloatCC::LessThan, IntCC::SignedLessThan),
            Comparison::LessOrEqual => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
            Comparison::Greater => (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
            Comparison::GreaterOrEqual => (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual),
        };
        if self.type_of(left) == F64 {
            self.builder.ins().fcmp(float, left, right)
        } else {
            self.builder.ins().icmp(integer, left, right)
        }
    }

    /// An operand of a comparison. Cranelift builds a float constant anew at each use, by way of an integer
    /// register. A vector constant it loads once, ahead of any loop.
    fn compared(&mut self, operand: Operand) -> Value {
        let Operand::Number(literal) = operand else { return self.operand(operand) };
        // In recursion it would be saved and restored around every call.
        if self.function.recurses && !self.is_in_loop {
            return self.operand(operand);
        }
        self.hoistable_constant(literal)
    }

    /// A float constant that a loop keeps in a register.
    pub fn hoistable_constant(&mut self, literal: f64) -> Value {
        let constant = self.builder.func.dfg.constants.insert(literal.to_le_bytes().repeat(2).into());
        let vector = self.builder.ins().vconst(F64X2, constant);
        self.builder.ins().extractlane(vector, 0)
    }

    /// The lesser or the greater of two floats. See [`crate::ir::Operation::Pick`].
    pub fn pick(&mut self, comparison: Comparison, operands: &[Operand]) -> Value {
        let (first, second) = (self.operand(operands[0]), self.operand(operands[1]));
        // Cranelift makes one instruction of a choice only if its test is written with `<`.
        let (low, high) = if comparison == Comparison::Less { (second, first) } else { (first, second) };
        let wins = self.builder.ins().fcmp(FloatCC::LessThan, low, high);
        self.builder.ins().select(wins, second, first)
    }

    /// Converts between a truth value (`I8`), an `Int` (`I64`) and a number (`F64`).
    pub fn convert(&mut self, operand: Operand, to: clif::Type, width: Width) -> Value {
        let value = self.operand(operand);
        match (self.type_of(value), to) {
            (F64, I8) => {
                let zero = self.builder.ins().f64const(0.0);
                let size = self.builder.ins().fabs(value);
                self.builder.ins().fcmp(FloatCC::GreaterThan, size, zero)
            }
            (F64, I64) => self.truncate(value, width),
            (I64, I8) => self.builder.ins().icmp_imm_s(IntCC::NotEqual, value, 0),
            (I64, F64) => self.builder.ins().fcvt_from_sint(F64, value),
            (I8, I64) => self.builder.ins().uextend(I64, value),
            (I8, F64) => {
                let whole = self.builder.ins().uextend(I64, value);
                self.builder.ins().fcvt_from_sint(F64, whole)
            }
            _ => value,
        }
    }

    /// A float without its fraction, as an integer that must fit `width`. Cranelift's saturating conversion
    /// is the one that cannot trap.
    fn truncate(&mut self, value: Value, width: Width) -> Value {
        if width != Width::Unchecked {
            let (size, bound) = (self.builder.ins().fabs(value), self.builder.ins().f64const(2f64.powi(63)));
            let overflows = self.builder.ins().fcmp(FloatCC::UnorderedOrGreaterThanOrEqual, size, bound);
            self.fail_on_overflow(overflows, if width == Width::Bits32 { 32 } else { 64 });
        }
        let whole = self.builder.ins().fcvt_to_sint_sat(I64, value);
        if width == Width::Bits32 { self.check_32_bits(whole) } else { whole }
    }

    pub fn not(&mut self, operand: Operand) -> Value {
        let value = self.operand(operand);
        self.builder.ins().icmp_imm_s(IntCC::Equal, value, 0)
    }

    pub fn negate(&mut self, operand: Operand) -> Value {
        let value = self.operand(operand);
        self.builder.ins().fneg(value)
    }

    pub fn absolute(&mut self, operand: Operand) -> Value {
        let value = self.operand(operand);
        self.builder.ins().fabs(value)
    }

    /// The square root. For a negative number the library's function is called, only to word the error.
    pub fn square_root(&mut self, operand: Operand) -> Value {
        let (value, zero) = (self.operand(operand), self.builder.ins().f64const(0.0));
        let is_negative = self.builder.ins().fcmp(FloatCC::LessThan, value, zero);
        self.fail_if(is_negative, &math::sqrt, |_| vec![value]);
        self.builder.ins().sqrt(value)
    }

    /// The number, or an error if it is what an overflow leaves.
    ///
    /// An infinity, and a NaN that arithmetic makes, have a full exponent and no payload. Rotating the sign,
    /// the exponent and the quiet bit to the low end lets small constants test for that.
    pub fn finite(&mut self, operand: Operand) -> Value {
        const SIGN_AND_QUIET: i64 = 1 << 12 | 1;
        let bits = self.operand_as(operand, I64);
        let rotated = self.builder.ins().rotl_imm_u(bits, 13);
        let either = self.builder.ins().bor_imm_u(rotated, SIGN_AND_QUIET);
        let has_overflowed = self.builder.ins().icmp_imm_s(IntCC::Equal, either, (1 << 13) - 1);
        self.fail_if(has_overflowed, &errors::fail_too_large, |_| Vec::new());
        self.operand(operand)
    }

    /// Whether a word is a plain number. Every other word is a NaN.
    pub fn is_number(&mut self, operand: Operand) -> Value {
        let value = self.operand_as(operand, F64);
        self.builder.ins().fcmp(FloatCC::Ordered, value, value)
    }

    /// Whether a word is the empty value. Negating one flips its sign bit, so that bit is left out.
    pub fn is_empty(&mut self, operand: Operand) -> Value {
        let bits = self.operand_as(operand, I64);
        let without_sign = self.builder.ins().ishl_imm_u(bits, 1);
        self.builder.ins().icmp_imm_s(IntCC::Equal, without_sign, (number::EMPTY.to_bits() << 1) as i64)
    }

    /// Any word as a number. A plain one passes inline, and the runtime reads or refuses the rest.
    pub fn unbox_number(&mut self, operand: Operand) -> Value {
        let value = self.operand_as(operand, F64);
        if *self.function.type_of(operand) == Type::Cell {
            return self.call_runtime(&values::to_number, &[value]).expect("it has a result");
        }
        let is_other = self.builder.ins().fcmp(FloatCC::Unordered, value, value);
        self.replace_if(is_other, value, |this| this.call_runtime(&values::to_number, &[value]))
    }

    /// Fails if the word marks an unreadable cell. `source` tells the runtime which input or formula it came
    /// from.
    pub fn check_readable(&mut self, source: usize, operand: Operand) -> Option<Value> {
        let value = self.operand(operand);
        let check = |this: &mut Self| {
            let bits = this.reinterpret(value, I64);
            let is_unreadable =
                this.builder.ins().icmp_imm_s(IntCC::Equal, bits, number::UNREADABLE.to_bits() as i64);
            this.fail_if(is_unreadable, &errors::fail_unreadable, |this| {
                vec![this.builder.ins().iconst(I64, source as i64)]
            });
        };
        if self.type_of(value) == F64 {
            // One comparison lets all plain numbers through, without leaving the float registers.
            let is_other = self.builder.ins().fcmp(FloatCC::Unordered, value, value);
            self.cold_if(is_other, check);
        } else {
            check(self);
        }
        None
    }
}
