//! A row loop on vectors of two numbers. Cranelift has no vectoriser, but it has 128-bit types.
//!
//! The loop checks nothing as it goes. An empty or unreadable cell, the root of a negative number, a zero
//! divisor and an overflow each leave something that is not finite, in a result or in a later divisor.
//! So all results and divisors are added up. If that total is not finite, the runtime gives the batch to the
//! scalar kernel, which knows what to say.

use super::decimals::round_to_scale;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, F64X2, I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, Linkage};
use tgn_runtime::native::frame;
use tgn_runtime::plan::program::Job;

use super::signature::{POINTER, signature};
use super::{Generation, Generator, start_function};
use crate::ir::{Arithmetic, VectorKernel, VectorNode};

/// The access is aligned and cannot trap.
const WORD: MemFlagsData = MemFlagsData::trusted();
/// Columns are aligned only to their numbers, not to a vector.
const VECTOR: MemFlagsData = MemFlagsData::new().with_notrap();

/// Defines a vector kernel. It needs at least two rows, and returns whether its results can be trusted.
pub fn define(generator: &mut Generator, kernel: &VectorKernel, number: usize) -> Generation<FuncId> {
    let (module, name) =
        (&mut *generator.symbols.module, format!("{}vector{number}", generator.symbols.prefix));
    generator.context.func.signature = signature(module, [POINTER; 2], Some(I64));
    let id = module.declare_function(&name, Linkage::Local, &generator.context.func.signature)?;
    let (mut builder, arguments) =
        start_function(&mut generator.context.func, &mut generator.builder_context);
    let (frame, job) = (arguments[0], arguments[1]);

    let fixed: Vec<Option<Value>> =
        kernel.nodes.iter().map(|&node| before_loop(&mut builder, node, frame, job)).collect();
    let outputs: Vec<Value> = (0..kernel.results.len())
        .map(|index| element(&mut builder, job, offset_of!(Job, outputs), index))
        .collect();
    let rows = builder.ins().load(I64, WORD, job, offset_of!(Job, end) as i32);
    let bytes = builder.ins().ishl_imm_u(rows, 3);
    let last = builder.ins().iadd_imm_s(bytes, -16);
    let start = builder.ins().iconst(I64, 0);
    // The last pair comes first. With an odd number of rows, it overlaps the one before it.
    let total = compute(&mut builder, kernel, &fixed, &outputs, last);

    let (body, done) = (builder.create_block(), builder.create_block());
    let (offset, so_far) = (builder.append_block_param(body, I64), builder.append_block_param(body, F64X2));
    builder.ins().jump(body, &[start.into(), total.into()]);
    builder.switch_to_block(body);
    let pair = compute(&mut builder, kernel, &fixed, &outputs, offset);
    let total = builder.ins().fadd(so_far, pair);
    let next = builder.ins().iadd_imm_s(offset, 16);
    let more = builder.ins().icmp(IntCC::UnsignedLessThan, next, last);
    builder.ins().brif(more, body, &[next.into(), total.into()], done, &[]);

    // A finite number less itself is a zero with no bit set.
    builder.switch_to_block(done);
    let difference = builder.ins().fsub(total, total);
    let bits = builder.ins().bitcast(I64X2, MemFlagsData::new(), difference);
    let has_doubts = builder.ins().vany_true(bits);
    let is_sure = builder.ins().icmp_imm_s(IntCC::Equal, has_doubts, 0);
    let result = builder.ins().uextend(I64, is_sure);
    builder.ins().return_(&[result]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    generator.define(id, &name)?;
    Ok(id)
}

/// An input's address, or the vector of a number that is the same for every row.
fn before_loop(builder: &mut FunctionBuilder, node: VectorNode, frame: Value, job: Value) -> Option<Value> {
    let word = match node {
        VectorNode::Input(input) => return Some(element(builder, job, offset_of!(Job, inputs), input)),
        VectorNode::Constant(number) => builder.ins().iconst(I64, number.to_bits() as i64),
        VectorNode::Captured(place) => element(builder, job, offset_of!(Job, captured), place),
        VectorNode::Scale(index) => element(builder, job, offset_of!(Job, scales), index),
        VectorNode::Global(global) => element(builder, frame, frame::GLOBALS_OFFSET, global),
        _ => return None,
    };
    let number = builder.ins().bitcast(F64, MemFlagsData::new(), word);
    Some(builder.ins().splat(F64X2, number))
}

/// Stores the results of the two rows at `offset`, and gives the sum of their results and divisors.
fn compute(
    builder: &mut FunctionBuilder,
    kernel: &VectorKernel,
    fixed: &[Option<Value>],
    outputs: &[Value],
    offset: Value,
) -> Value {
    let (mut values, mut watched): (Vec<Value>, Vec<Value>) = Default::default();
    for (&node, &fixed) in kernel.nodes.iter().zip(fixed) {
        let value = match (node, fixed) {
            (VectorNode::Input(_), Some(column)) => {
                let place = builder.ins().iadd(column, offset);
                builder.ins().load(F64X2, VECTOR, place, 0)
            }
            (_, Some(same)) => same,
            (VectorNode::Rounded(value, scale), _) => round_to_scale(builder, values[value], values[scale]),
            (VectorNode::Negate(operand), _) => builder.ins().fneg(values[operand]),
            (VectorNode::Absolute(operand), _) => builder.ins().fabs(values[operand]),
            (VectorNode::SquareRoot(operand), _) => builder.ins().sqrt(values[operand]),
            (VectorNode::Arithmetic(Arithmetic::Add, left, right), _) => {
                builder.ins().fadd(values[left], values[right])
            }
            (VectorNode::Arithmetic(Arithmetic::Subtract, left, right), _) => {
                builder.ins().fsub(values[left], values[right])
            }
            (VectorNode::Arithmetic(Arithmetic::Multiply, left, right), _) => {
                builder.ins().fmul(values[left], values[right])
            }
            (VectorNode::Arithmetic(Arithmetic::Divide, left, right), _) => {
                watched.push(values[right]);
                builder.ins().fdiv(values[left], values[right])
            }
            _ => unreachable!("no other node is made"),
        };
        values.push(value);
    }
    for (&result, &output) in kernel.results.iter().zip(outputs) {
        let place = builder.ins().iadd(output, offset);
        builder.ins().store(VECTOR, values[result], place, 0);
        watched.push(values[result]);
    }
    watched.into_iter().reduce(|sum, value| builder.ins().fadd(sum, value)).expect("a kernel has a result")
}

/// A word of the array that a field of `base` points to.
fn element(builder: &mut FunctionBuilder, base: Value, field: usize, index: usize) -> Value {
    let array = builder.ins().load(POINTER, WORD, base, field as i32);
    builder.ins().load(I64, WORD, array, 8 * index as i32)
}
