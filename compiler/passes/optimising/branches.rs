//! Takes jumps out of loops. It runs after the counts are in place, since it copies instructions and their counts alike.

use std::collections::HashMap;

use crate::ir::{Block, Exit, Function, Operand, Operation, order_blocks};

/// The most instructions that a loop's test may have and still be copied.
const SHORT_TEST: usize = 16;

pub fn straighten(function: &mut Function) {
    thread_tests(function);
    order_blocks(function);
    rotate_loops(function);
    order_blocks(function);
}

/// `a && b` stores a truth value and jumps to a branch on it. Each side can branch for itself.
fn thread_tests(function: &mut Function) {
    // Going backwards, the outer test of a nested condition is ready before the inner one needs it.
    for id in (0..function.blocks.len()).rev() {
        let Exit::Jump(next) = function.blocks[id].exit else { continue };
        let Block { instructions, exit: Exit::Branch(test, yes, no), .. } = &function.blocks[next] else {
            continue;
        };
        let Some(store) = function.blocks[id].instructions.last() else { continue };
        // The store stays, since another path may yet come to the branch without one of its own.
        if instructions.is_empty()
            && store.target.map(Operand::Local) == Some(*test)
            && matches!(store.operation, Operation::Copy)
        {
            function.blocks[id].exit = match store.operands[0] {
                Operand::Bool(known) => Exit::Jump(if known { *yes } else { *no }),
                value => Exit::Branch(value, *yes, *no),
            };
        }
    }
}

/// Repeats a loop's test at its end, so that a turn takes one branch rather than a branch and a jump.
fn rotate_loops(function: &mut Function) {
    let uses = function.uses();
    for id in 0..function.blocks.len() {
        let Exit::Jump(top) = function.blocks[id].exit else { continue };
        let test = &function.blocks[top];
        if top >= id || test.instructions.len() > SHORT_TEST || !matches!(test.exit, Exit::Branch(..)) {
            continue;
        }
        let mut test = test.clone();
        rename_temporaries(&mut test, function, &uses);
        function.blocks[id].instructions.extend(test.instructions);
        function.blocks[id].exit = test.exit;
    }
}

/// Gives a copied block its own locals for the values that no other block reads.
fn rename_temporaries(block: &mut Block, function: &mut Function, uses: &[u32]) {
    let mut renamed = HashMap::new();
    let rename = |operand: &mut Operand, renamed: &HashMap<_, _>| {
        *operand = operand.local().and_then(|local| renamed.get(&local).copied()).unwrap_or(*operand);
    };
    for index in 0..block.instructions.len() {
        block.instructions[index].operands.iter_mut().for_each(|operand| rename(operand, &renamed));
        let Some(target) = block.instructions[index].target else { continue };
        let later = block.instructions[index + 1..].iter().flat_map(|later| later.operands.iter().copied());
        let reads = later.chain(block.exit.operand()).filter(|&read| read == Operand::Local(target)).count();
        renamed.remove(&target);
        if uses.get(target) == Some(&(reads as u32)) {
            let fresh = function.new_local(function.locals[target].clone());
            block.instructions[index].target = Some(fresh);
            renamed.insert(target, Operand::Local(fresh));
        }
    }
    block.exit.operand_mut().into_iter().for_each(|operand| rename(operand, &renamed));
}
