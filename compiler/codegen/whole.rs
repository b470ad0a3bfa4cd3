//! Floats that hold whole numbers: indexes, remainders and rounding.
//!
//! Adding `SHIFT` to a small float pushes its fraction out of the mantissa, which leaves the nearest
//! integer in the low bits. That is much quicker than Cranelift's conversions, which handle every float.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, Block, InstBuilder, Value};
use tgn_runtime::native::abi;
use tgn_runtime::native::intrinsics::values;
use tgn_runtime::native::library::math;
use tgn_runtime::value::decimal::SHIFT;
use tgn_runtime::value::number::POWERS_OF_TEN;

use super::function::Translator;
use crate::ir::{Bounds, Operand};

/// The floats within this of `SHIFT` are exactly the integers there.
const REACH: i64 = 1 << 51;
/// A number closer than this share of itself to a whole one may print as that one. The library decides.
const MARGIN: f64 = 1e-13;

impl Translator<'_, '_> {
    /// The nearest integer, and whether it differs from the float. The integer is right if it is within
    /// `REACH` of zero, and for any other word it is not within it.
    pub fn nearest_integer(&mut self, value: Value) -> (Value, Value) {
        let (shifted, nearest) = self.shift(value);
        let bits = self.reinterpret(shifted, I64);
        let integer = self.builder.ins().iadd_imm_s(bits, -(SHIFT.to_bits() as i64));
        (integer, self.builder.ins().fcmp(FloatCC::NotEqual, nearest, value))
    }

    /// Whether a number or an `Int` is whole and within the bounds.
    pub fn fits(&mut self, operand: Operand, Bounds { low, high }: Bounds) -> Value {
        let mut value = self.operand(operand);
        if self.type_of(value) == F64 {
            // Comparing bits, rather than floats, turns away a negative zero too.
            let nearest = self.shift(value).1;
            let [before, after] = [value, nearest].map(|float| self.reinterpret(float, I64));
            let is_whole = self.builder.ins().icmp(IntCC::Equal, before, after);
            let (integer, outside) = (self.nearest_integer(value).0, self.builder.ins().iconst(I64, low - 1));
            value = self.builder.ins().select(is_whole, integer, outside);
        }
        let above = self.builder.ins().iadd_imm_s(value, -low);
        self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, above, high - low)
    }

    /// What `fits` has let through, in the kind of register that `ty` needs.
    pub fn assume(&mut self, operand: Operand, ty: clif::Type) -> Value {
        let value = self.operand(operand);
        if self.type_of(value) == ty {
            return value;
        }
        // Cranelift would repeat the subtraction in `nearest_integer` at each use. It leaves shifts where they are.
        let shifted = self.shift(value).0;
        let bits = self.reinterpret(shifted, I64);
        let raised = self.builder.ins().ishl_imm_u(bits, 13);
        self.builder.ins().sshr_imm_u(raised, 13)
    }

    /// The value plus `SHIFT`, and the nearest whole number.
    fn shift(&mut self, value: Value) -> (Value, Value) {
        let shift = self.builder.ins().f64const(SHIFT);
        let shifted = self.builder.ins().fadd(value, shift);
        (shifted, self.builder.ins().fsub(shifted, shift))
    }

    /// `left % right` on plain floats. With a whole literal on the right, and a processor that can, it stays in the
    /// float registers: the quotient is estimated, and was right if what it leaves is from 0 up to the divisor.
    pub fn float_remainder(&mut self, left: Value, right: Value, divisor: Operand) -> Value {
        const LARGEST: f64 = (REACH / 2) as f64;
        let literal = match divisor {
            Operand::Number(literal @ 1.0..LARGEST) if literal.fract() == 0.0 && self.has_floor_and_fma() => {
                literal
            }
            _ => return self.remainder(left, right, divisor, &values::remainder),
        };
        let usual = |this: &mut Self, slow_path| {
            // As bits, negative numbers and NaNs are above all others.
            let require_below = |this: &mut Self, value, bound: f64| {
                let (bits, bound) = (this.reinterpret(value, I64), bound.to_bits() as i64);
                let is_outside =
                    this.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, bits, bound);
                this.leave_if(is_outside, slow_path);
            };
            require_below(this, left, LARGEST);
            // Rounding the reciprocal up keeps the estimate for an exact multiple from falling short.
            let reciprocal = this.builder.ins().f64const(literal.recip().next_up());
            let estimate = this.builder.ins().fmul(left, reciprocal);
            let (quotient, negated) = (this.builder.ins().floor(estimate), this.hoistable_constant(-literal));
            let remainder = this.builder.ins().fma(quotient, negated, left);
            require_below(this, remainder, literal);
            remainder
        };
        self.with_slow_path(usual, |this| this.remainder(left, right, divisor, &values::remainder))
    }

    /// `left % right`. Whole operands are divided as integers, and `general` takes the rest.
    pub fn remainder(
        &mut self,
        left: Value,
        right: Value,
        divisor: Operand,
        general: &'static abi::Function,
    ) -> Value {
        let in_general = |this: &mut Self| {
            this.check_divisor(left, right, divisor);
            this.call_runtime(general, &[left, right]).expect("it has a result")
        };
        let literal = if let Operand::Number(literal) = divisor { Some(literal) } else { None };
        if literal.is_some_and(|literal| literal.fract() != 0.0 || !(1.0..REACH as f64).contains(&literal)) {
            return in_general(self);
        }
        let usual = |this: &mut Self, slow_path| {
            let mut integer_from = |value, least: i64| {
                let (integer, is_fraction) = this.nearest_integer(value);
                this.leave_if(is_fraction, slow_path);
                let above = this.builder.ins().iadd_imm_s(integer, -least);
                let is_outside =
                    this.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, above, REACH - least);
                this.leave_if(is_outside, slow_path);
                integer
            };
            let dividend = integer_from(left, 0);
            let divisor = match literal {
                Some(literal) => this.builder.ins().iconst(I64, literal as i64),
                None => integer_from(right, 1),
            };
            let remainder = this.builder.ins().urem(dividend, divisor);
            this.builder.ins().fcvt_from_sint(F64, remainder)
        };
        self.with_slow_path(usual, in_general)
    }

    /// `_round` to a literal count of decimals. The library takes a number that is near a tie, huge or empty.
    pub fn round(&mut self, operand: Operand, digits: u8) -> Value {
        let value = self.operand(operand);
        let usual = |this: &mut Self, slow_path| {
            let [power, half, margin] = [POWERS_OF_TEN[usize::from(digits)], 0.5, MARGIN]
                .map(|literal| this.builder.ins().f64const(literal));
            let scaled = this.builder.ins().fmul(value, power);
            let (_, nearest) = this.shift(scaled);
            let error = this.builder.ins().fsub(scaled, nearest);
            let [error, size] = [error, scaled].map(|signed| this.builder.ins().fabs(signed));
            let doubt = this.builder.ins().fmul(size, margin);
            let reach = this.builder.ins().fadd(error, doubt);
            let may_tie = this.builder.ins().fcmp(FloatCC::UnorderedOrGreaterThanOrEqual, reach, half);
            this.leave_if(may_tie, slow_path);
            this.builder.ins().fdiv(nearest, power)
        };
        self.with_slow_path(usual, |this| {
            let digits = this.builder.ins().f64const(f64::from(digits));
            this.call_runtime(&math::round, &[value, digits]).expect("it has a result")
        })
    }

    /// `_floor`. The library takes a number that is huge, empty or very nearly whole.
    pub fn floor(&mut self, operand: Operand) -> Value {
        let value = self.operand(operand);
        self.with_slow_path(
            |this, slow_path| this.inline_floor(value, slow_path),
            |this| this.call_runtime(&math::floor, &[value]).expect("it has a result"),
        )
    }

    /// `_ceil`, as the negated floor of the negated number.
    pub fn ceiling(&mut self, operand: Operand) -> Value {
        let value = self.operand(operand);
        let usual = |this: &mut Self, slow_path| {
            let (negated, zero) = (this.builder.ins().fneg(value), this.builder.ins().f64const(0.0));
            let floor = this.inline_floor(negated, slow_path);
            // Subtracting, unlike negating, never makes a negative zero.
            this.builder.ins().fsub(zero, floor)
        };
        self.with_slow_path(usual, |this| this.call_runtime(&math::ceil, &[value]).expect("it has a result"))
    }

    /// The floor of a number that is whole, or clearly not.
    fn inline_floor(&mut self, value: Value, slow_path: Block) -> Value {
        let (size, bound) = (self.builder.ins().fabs(value), self.builder.ins().f64const(1.0 / MARGIN));
        let is_large = self.builder.ins().fcmp(FloatCC::UnorderedOrGreaterThanOrEqual, size, bound);
        self.leave_if(is_large, slow_path);

        let (nearest, margin) = (self.shift(value).1, self.builder.ins().f64const(MARGIN));
        let gap = self.builder.ins().fsub(value, nearest);
        let (gap, noise) = (self.builder.ins().fabs(gap), self.builder.ins().fmul(size, margin));
        let is_near = self.builder.ins().fcmp(FloatCC::LessThanOrEqual, gap, noise);
        let is_fraction = self.builder.ins().fcmp(FloatCC::NotEqual, nearest, value);
        let is_unclear = self.builder.ins().band(is_near, is_fraction);
        self.leave_if(is_unclear, slow_path);

        // A branch on the direction of rounding would be mispredicted half of the time.
        let went_up = self.builder.ins().fcmp(FloatCC::GreaterThan, nearest, value);
        let excess = self.builder.ins().uextend(I64, went_up);
        let excess = self.builder.ins().fcvt_from_sint(F64, excess);
        self.builder.ins().fsub(nearest, excess)
    }
}
