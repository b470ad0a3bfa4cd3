//! Decimal arithmetic: a call to the runtime, unless a kernel knows its batch's scale.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;
use tgn_runtime::native::intrinsics::decimals;
use tgn_runtime::value::decimal::SHIFT;

use super::function::Translator;
use crate::ir::{Arithmetic, Operand};

impl Translator<'_, '_> {
    /// Arithmetic on the decimals that two floats stand for.
    pub fn decimal(&mut self, operator: Arithmetic, operands: &[Operand]) -> Value {
        let (left, right) = (self.operand(operands[0]), self.operand(operands[1]));
        let (callee, right) = match operator {
            Arithmetic::Add => (&decimals::decimal_add, right),
            Arithmetic::Subtract => (&decimals::decimal_add, self.builder.ins().fneg(right)),
            Arithmetic::Multiply => (&decimals::decimal_multiply, right),
            Arithmetic::Remainder => {
                return self.remainder(left, right, operands[1], &decimals::decimal_remainder);
            }
            Arithmetic::Divide => unreachable!("a quotient is a plain float"),
        };
        self.call_runtime(callee, &[left, right]).expect("it has a result")
    }

    /// Decimal arithmetic in plain floats, unless the batch has no scale. See `passes/tables/scales.rs`.
    pub fn scaled(&mut self, operator: Arithmetic, is_final: bool, operands: &[Operand]) -> Value {
        let usual = |this: &mut Self, slow_path| {
            let scale = this.operand(operands[2]);
            let has_none = this.builder.ins().fcmp(FloatCC::Unordered, scale, scale);
            this.leave_if(has_none, slow_path);
            let plain = this.float(operator, operands);
            if is_final { round_to_scale(&mut this.builder, plain, scale) } else { plain }
        };
        self.with_slow_path(usual, |this| this.decimal(operator, operands))
    }
}

/// The nearest multiple of one over `scale`, for a float or a vector of them. Adding `SHIFT` rounds to a whole
/// number, which the processor's own instruction would do only with SSE4.1.
pub fn round_to_scale(builder: &mut FunctionBuilder, value: Value, scale: Value) -> Value {
    let (ty, mut shift) = (builder.func.dfg.value_type(value), builder.ins().f64const(SHIFT));
    if ty.is_vector() {
        shift = builder.ins().splat(ty, shift);
    }
    let scaled = builder.ins().fmul(value, scale);
    let shifted = builder.ins().fadd(scaled, shift);
    let digits = builder.ins().fsub(shifted, shift);
    builder.ins().fdiv(digits, scale)
}
