//! Merges blocks, propagates copies and removes dead code, so that front ends can be simple.
//!
//! Cranelift would do most of it too, but not before each copy of a list had cost a reference count.
//!
//! ```text
//! before                          after
//!   b0: %1 = copy %0                b0: %3 = add %0 %0
//!       %2 = multiply %0 3.0            return %3
//!       jump b1
//!   b1: %3 = add %1 %1
//!       return %3
//! ```

use std::collections::HashMap;

use crate::ir::{Function, Local, Operand, Operation, Terminator, order_blocks};

/// Tidies a function, and leaves its blocks in reverse postorder.
pub fn simplify(function: &mut Function) {
    order_blocks(function);
    merge_blocks(function);
    order_blocks(function);
    forward_copies(function);
    read_columns_as_numbers(function);
    remove_unused(function);
}

/// Joins each block to the one that it jumps to, if nothing else goes there.
fn merge_blocks(function: &mut Function) {
    let predecessors = function.predecessors();
    for id in 0..function.blocks.len() {
        while let Terminator::Jump(next) = function.blocks[id].terminator
            && predecessors[next].len() == 1
            && next != id
        {
            let absorbed = std::mem::take(&mut function.blocks[next]);
            function.blocks[id].instructions.extend(absorbed.instructions);
            function.blocks[id].terminator = absorbed.terminator;
        }
    }
}

/// Makes the uses of a copy use the original: everywhere if that never changes, and otherwise to the
/// end of the block or its next assignment.
fn forward_copies(function: &mut Function) {
    let assignments = function.assignments();
    let mut versions = vec![0u32; function.locals.len()];
    let mut lasting: Vec<Option<Operand>> = vec![None; function.locals.len()];
    for block in &mut function.blocks {
        let mut passing: HashMap<Local, (Local, u32)> = HashMap::new();
        let forward = |operand: &mut Operand,
                       lasting: &[_],
                       passing: &HashMap<Local, (Local, u32)>,
                       versions: &[u32]| {
            let Operand::Local(local) = *operand else { return };
            let unchanged = passing.get(&local).filter(|&&(original, version)| versions[original] == version);
            *operand = unchanged
                .map(|&(original, _)| Operand::Local(original))
                .or(lasting[local])
                .unwrap_or(*operand);
        };
        for instruction in &mut block.instructions {
            instruction
                .operands
                .iter_mut()
                .for_each(|operand| forward(operand, &lasting, &passing, &versions));
            let Some(target) = instruction.target else { continue };
            versions[target] += 1;
            if !matches!(instruction.operation, Operation::Copy) || assignments[target] != 1 {
                continue;
            }
            match instruction.operands[0] {
                Operand::Local(original) if function.locals[original] != function.locals[target] => {}
                Operand::Local(original) if assignments[original] != 1 => {
                    passing.insert(target, (original, versions[original]));
                }
                // This copy moves the constant's word to a float register.
                Operand::Constant(_) if function.locals[target].is_number() => {}
                original => lasting[target] = Some(original),
            }
        }
        block
            .terminator
            .operand_mut()
            .into_iter()
            .for_each(|operand| forward(operand, &lasting, &passing, &versions));
    }
}

/// A cell that is at once converted is read from the column's numbers, and never seen as text.
fn read_columns_as_numbers(function: &mut Function) {
    let mut columns = HashMap::new();
    for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
        if let (Some(view), [Operand::Local(cell)]) =
            (instruction.operation.view(), &instruction.operands[..])
            && let Some((name, span)) = columns.get(&Some(*cell))
        {
            (instruction.operation, instruction.span) = (Operation::Column(String::clone(name), view), *span);
            instruction.operands.clear();
        }
        if let Operation::Column(name, _) = &instruction.operation {
            columns.insert(instruction.target, (name.clone(), instruction.span));
        }
    }
}

/// Removes each harmless instruction whose result nothing reads. Going backwards takes a whole chain at once.
fn remove_unused(function: &mut Function) {
    let mut uses = function.uses();
    for block in function.blocks.iter_mut().rev() {
        block.instructions.reverse();
        block.instructions.retain(|instruction| {
            let is_unused = instruction.operation.is_harmless()
                && instruction.target.is_some_and(|local| uses[local] == 0);
            if is_unused {
                instruction.locals().for_each(|local| uses[local] -= 1);
            }
            !is_unused
        });
        block.instructions.reverse();
    }
}
