//! Inserts the checks that stop a float overflow before anything can hide it.
//!
//! Arithmetic passes an infinity or a NaN on, so a chain of it needs one check, at its end. That is wherever
//! the result is compared, divided by, stored or passed on. Every number outside such a chain is therefore
//! finite or empty.
//!
//! ```text
//! before                     after
//!   %1 = multiply %0 %0        %1 = multiply %0 %0
//!   %2 = add %1 %0             %2 = add %1 %0
//!   %3 = less %2 9.0           %4 = finite %2
//!                              %3 = less %4 9.0
//! ```

use crate::ir::analysis::taint::propagate;
use crate::ir::{Arithmetic, Function, Instruction, Operand, Operation, Terminator, Type};

/// The largest literal that a counter may start at or step by. Adding numbers up to this size, again and
/// again, has no effect past 2^54 times as much.
const MODEST: f64 = 1e50;

/// Puts a `finite` at the end of each chain that may overflow, and drops each one that cannot fail.
pub fn insert_checks(function: &mut Function) {
    let may_be_large = large_locals(function);
    let overflows = function.instructions().filter(|found| may_overflow(found, &may_be_large));
    let sources = overflows.filter_map(|found| found.target);
    let is_suspect = propagate(function, sources, |found, index| passes_on(function, found, index));
    let is_suspect = |operand: Operand| operand.local().is_some_and(|local| is_suspect[local]);
    let mut places = vec![None; function.locals.len()];
    let assignments = function.assignments();
    for block in 0..function.blocks.len() {
        let mut done = Vec::new();
        let checked = |function: &mut Function, operand: Operand, span, done: &mut Vec<Instruction>| {
            let target = function.new_local(Type::Number);
            let operation = Operation::Finite;
            done.push(Instruction { target: Some(target), operation, operands: vec![operand], span });
            Operand::Local(target)
        };
        for mut instruction in std::mem::take(&mut function.blocks[block].instructions) {
            for index in 0..instruction.operands.len() {
                let operand = instruction.operands[index];
                // An error points at the arithmetic if the value can have come from only one place.
                let span = operand.local().and_then(|local| places[local]).unwrap_or(instruction.span);
                if let Operation::Finite = instruction.operation {
                    instruction.span = span;
                    if !is_suspect(operand) {
                        instruction.operation = Operation::Copy;
                    }
                } else if is_suspect(operand) && hides(function, &instruction, index) {
                    instruction.operands[index] = checked(function, operand, span, &mut done);
                }
            }
            if let Some(target) = instruction.target.filter(|&target| assignments[target] == 1) {
                places[target] = Some(instruction.span);
            }
            done.push(instruction);
        }
        if let Terminator::Return(result) = function.blocks[block].terminator
            && is_suspect(result)
        {
            let span = result.local().and_then(|local| places[local]).unwrap_or(function.span);
            function.blocks[block].terminator =
                Terminator::Return(checked(function, result, span, &mut done));
        }
        function.blocks[block].instructions = done;
    }
}

/// All locals but the counters: those that come from modest literals and integers by adding modest literals.
fn large_locals(function: &Function) -> Vec<bool> {
    let is_modest =
        |operand: &Operand| matches!(operand, Operand::Number(literal) if literal.abs() <= MODEST);
    let is_counting = |instruction: &Instruction| match instruction.operation {
        Operation::Copy => instruction.operands[0].local().is_some() || is_modest(&instruction.operands[0]),
        Operation::Float(Arithmetic::Add | Arithmetic::Subtract) => {
            instruction.operands.iter().any(is_modest)
                && instruction.operands.iter().all(|operand| operand.local().is_some() || is_modest(operand))
        }
        _ => false,
    };
    let others = function
        .instructions()
        .filter(|found| !is_counting(found) && !matches!(found.operation, Operation::Convert(_)));
    let sources = others.filter_map(|found| found.target).chain(function.parameters.iter().copied());
    propagate(function, sources, |found, _| is_counting(found))
}

/// Whether finite operands can give a result that is not finite.
fn may_overflow(instruction: &Instruction, may_be_large: &[bool]) -> bool {
    let Some(operator) = instruction.operation.arithmetic() else { return false };
    let size = |index: usize| match instruction.operands[index] {
        Operand::Number(literal) => literal.abs(),
        Operand::Local(counter) if !may_be_large[counter] => MODEST * 2f64.powi(54),
        _ => f64::MAX,
    };
    match (operator, instruction.operands[1]) {
        (Arithmetic::Add | Arithmetic::Subtract, _) => (size(0) + size(1)).is_infinite(),
        (Arithmetic::Multiply, _) => (size(0) * size(1)).is_infinite(),
        (Arithmetic::Divide, Operand::Number(divisor)) => (size(0) / divisor).is_infinite(),
        (Arithmetic::Divide, _) => true,
        (Arithmetic::Remainder, _) => false,
    }
}

/// Whether the result is not finite whenever this operand is not.
fn passes_on(function: &Function, instruction: &Instruction, index: usize) -> bool {
    match instruction.operation {
        _ if matches!(
            instruction.operation.arithmetic(),
            Some(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply)
        ) =>
        {
            true
        }
        Operation::Float(Arithmetic::Divide) => index == 0,
        Operation::Negate | Operation::Absolute | Operation::SquareRoot => true,
        Operation::Copy => instruction.target.is_some_and(|target| function.locals[target] == Type::Number),
        _ => false,
    }
}

/// Whether an overflow in this operand would be lost, so that it must be checked first.
fn hides(function: &Function, instruction: &Instruction, index: usize) -> bool {
    match instruction.operation {
        // It is asked of sums of words that may be no numbers at all.
        Operation::IsNumber => false,
        // What is not finite fails the guard, and goes on unchanged.
        Operation::Fits(_) | Operation::Assume(_) => false,
        // An index that is not finite is out of range.
        Operation::GetItem { .. } | Operation::SetItem { .. } if index == 1 => false,
        _ => !passes_on(function, instruction, index),
    }
}
