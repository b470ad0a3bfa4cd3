//! Moves decimal arithmetic out of a loop in which it gives the same result on every turn. It is a call, which
//! Cranelift would leave where it is.
//!
//! ```text
//! before                                  after
//!   loop:                                   %1 = add.decimal 1.0 %rate
//!       %1 = add.decimal 1.0 %rate          loop:
//!       %x = multiply %x %1                     %x = multiply %x %1
//! ```

use std::collections::HashSet;

use crate::ir::analysis::loops;
use crate::ir::{Arithmetic, Function, Instruction, Module, Operation, Type, order_blocks};

/// Hoists invariant decimal arithmetic, and the loads of globals that it needs, out of every loop.
pub fn hoist(module: &mut Module) {
    // A global that only the main program stores to cannot change during a call.
    let stores = module.functions[1..].iter().flat_map(Function::instructions).filter_map(stored_global);
    let changed_by_calls: HashSet<usize> = stores.collect();
    for function in &mut module.functions {
        if function.instructions().any(is_decimal) {
            hoist_in(function, &changed_by_calls);
        }
    }
}

fn hoist_in(function: &mut Function, changed_by_calls: &HashSet<usize>) {
    let assignments = function.assignments();
    for mut found in loops::find(function) {
        let stored: HashSet<usize> = found.instructions(function).filter_map(stored_global).collect();
        let mut changing: HashSet<usize> =
            found.instructions(function).filter_map(|found| found.target).collect();
        for block in found.blocks.clone() {
            for instruction in std::mem::take(&mut function.blocks[block].instructions) {
                let target = instruction
                    .target
                    .filter(|&target| assignments[target] == 1 && function.locals[target] == Type::Number);
                let is_invariant = match instruction.operation {
                    Operation::LoadGlobal(global) => {
                        !stored.contains(&global) && !changed_by_calls.contains(&global)
                    }
                    _ => {
                        is_decimal(&instruction)
                            && instruction.locals().all(|local| !changing.contains(&local))
                    }
                };
                match target.filter(|_| is_invariant) {
                    Some(target) => {
                        changing.remove(&target);
                        found.hoist(function, instruction);
                    }
                    None => function.blocks[block].instructions.push(instruction),
                }
            }
        }
    }
    order_blocks(function);
}

/// Whether it is decimal arithmetic that may move. A remainder can fail, so it must stay where it is.
fn is_decimal(instruction: &Instruction) -> bool {
    matches!(instruction.operation, Operation::Decimal(operator) if operator != Arithmetic::Remainder)
}

fn stored_global(instruction: &Instruction) -> Option<usize> {
    if let Operation::StoreGlobal(global) = instruction.operation { Some(global) } else { None }
}
