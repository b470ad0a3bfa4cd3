//! Jump threading and loop rotation, which take jumps out of loops.
//!
//! It runs after the reference counts are in place, since it copies instructions and their counts alike.
//!
//! ```text
//! before                      after
//!   b1: %1 = less %0 9.0        b1: %1 = less %0 9.0
//!       branch %1 b2 b3             branch %1 b2 b3
//!   b2: %0 = add %0 1.0         b2: %0 = add %0 1.0
//!       jump b1                     %2 = less %0 9.0
//!                                   branch %2 b2 b3
//! ```

use std::collections::HashMap;

use crate::ir::{Block, Function, Instruction, Operand, Operation, Terminator, Type, order_blocks};

/// The most instructions that a loop's test may have and still be copied.
const SHORT_TEST: usize = 16;

/// Threads the jumps of `&&` and `||`, and then rotates each loop whose test is short.
pub fn thread_and_rotate(function: &mut Function) {
    thread_jumps(function);
    order_blocks(function);
    rotate_loops(function);
    order_blocks(function);
    favour_skipping(function);
    order_blocks(function);
}

/// Jump threading. `a && b` stores a truth value and jumps to a branch on it. Each side can branch for
/// itself.
fn thread_jumps(function: &mut Function) {
    // Going backwards, the outer test of a nested condition is ready before the inner one needs it.
    for id in (0..function.blocks.len()).rev() {
        let Terminator::Jump(next) = function.blocks[id].terminator else { continue };
        let Block { instructions, terminator: Terminator::Branch(test, yes, no), .. } =
            &function.blocks[next]
        else {
            continue;
        };
        let Some(store) = function.blocks[id].instructions.last() else { continue };
        // The store stays, since another path may yet come to the branch without one of its own.
        if instructions.is_empty()
            && store.target.map(Operand::Local) == Some(*test)
            && matches!(store.operation, Operation::Copy)
        {
            function.blocks[id].terminator = match store.operands[0] {
                Operand::Bool(known) => Terminator::Jump(if known { *yes } else { *no }),
                value => Terminator::Branch(value, *yes, *no),
            };
        }
    }
}

/// Repeats a loop's test at its end, so that a turn takes one branch rather than a branch and a jump.
fn rotate_loops(function: &mut Function) {
    let uses = function.uses();
    for id in 0..function.blocks.len() {
        let Terminator::Jump(header) = function.blocks[id].terminator else { continue };
        let test = &function.blocks[header];
        if header >= id
            || test.instructions.len() > SHORT_TEST
            || !matches!(test.terminator, Terminator::Branch(..))
        {
            continue;
        }
        let mut test = test.clone();
        rename_temporaries(&mut test, function, &uses);
        function.blocks[id].instructions.extend(test.instructions);
        function.blocks[id].terminator = test.terminator;
    }
}

/// Where a turn ends with an `if` around another loop, gives the path that skips it a copy of the turn's end, and
/// lays that out first. Such a turn then takes one branch, and the inner loop hardly feels one more.
fn favour_skipping(function: &mut Function) {
    let (uses, headers) = (function.uses(), function.loop_headers());
    for (id, &header) in headers.iter().enumerate() {
        let Terminator::Branch(Operand::Local(test), body, mut end) = function.blocks[id].terminator else {
            continue;
        };
        if let (Terminator::Jump(next), []) =
            (&function.blocks[end].terminator, &function.blocks[end].instructions[..])
        {
            end = *next;
        }
        let latch = &function.blocks[end];
        let ends_turn = matches!(latch.terminator, Terminator::Branch(_, again, _) if Some(again) == header);
        // If the inner loop starts at once, this is its own test, which most likely holds.
        let has_loop = || headers[body] == header && (body..end).any(|inner| headers[inner] == Some(inner));
        if !(ends_turn && id < body && latch.instructions.len() <= SHORT_TEST && has_loop()) {
            continue;
        }
        let mut latch = latch.clone();
        let skips = function.new_local(Type::Bool);
        let (operands, span) = (vec![Operand::Local(test)], function.span);
        function.blocks[id].instructions.push(Instruction {
            target: Some(skips),
            operation: Operation::Not,
            operands,
            span,
        });
        rename_temporaries(&mut latch, function, &uses);
        function.blocks.push(latch);
        function.blocks[id].terminator =
            Terminator::Branch(Operand::Local(skips), function.blocks.len() - 1, body);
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
        let reads =
            later.chain(block.terminator.operand()).filter(|&read| read == Operand::Local(target)).count();
        renamed.remove(&target);
        if uses.get(target) == Some(&(reads as u32)) {
            let fresh = function.new_local(function.locals[target].clone());
            block.instructions[index].target = Some(fresh);
            renamed.insert(target, Operand::Local(fresh));
        }
    }
    block.terminator.operand_mut().into_iter().for_each(|operand| rename(operand, &renamed));
}
