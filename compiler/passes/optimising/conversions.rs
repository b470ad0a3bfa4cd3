//! Reads a cell as a number once, rather than on every turn of a loop.
//!
//! The conversion cannot simply move ahead of the loop, since it may fail and the loop may never reach it.
//! So it stays where it is, and its result is cached.
//!
//! ```text
//! before                       after
//!   b0: jump b1                  b0: %2 = copy empty
//!   b1: %1 = to_number %0            jump b1
//!       …                        b1: %3 = is_number %2
//!       jump b1                      branch %3 b3 b2
//!                                b2: %2 = to_number %0
//!                                    jump b3
//!                                b3: %1 = copy %2
//!                                    …
//!                                    jump b1
//! ```

use std::collections::BTreeMap;

use crate::ir::{
    Block, BlockId, Function, Instruction, Local, Operand, Operation, Terminator, Type, order_blocks,
};

/// Gives a cache to each cell that is assigned before a loop and converted inside it.
pub fn cache_conversions(function: &mut Function) {
    let (assignments, headers) = (function.assignments(), function.loop_headers());
    let mut assigned_in = vec![0; function.locals.len()];
    for (id, block) in function.blocks.iter().enumerate() {
        block.instructions.iter().filter_map(|found| found.target).for_each(|local| assigned_in[local] = id);
    }
    let mut caches: BTreeMap<Local, Local> = BTreeMap::new();
    for (id, header) in headers.into_iter().enumerate().filter_map(|(id, header)| Some((id, header?))) {
        // Splitting a block from its end leaves the earlier instructions where they were.
        for index in (0..function.blocks[id].instructions.len()).rev() {
            let Instruction { operation, operands, .. } = &function.blocks[id].instructions[index];
            if let (Operation::ToNumber, &[Operand::Local(cell)]) = (operation, &operands[..])
                && matches!(function.locals[cell], Type::Cell | Type::Any)
                && assignments[cell] == 1
                && assigned_in[cell] < header
            {
                let cache = *caches.entry(cell).or_insert_with(|| function.new_local(Type::Number));
                convert_once(function, id, index, cache);
            }
        }
    }

    // Each cache is cleared where its cell is assigned.
    let clear = |cell: Local| {
        let (target, operands) = (Some(*caches.get(&cell)?), vec![Operand::EMPTY]);
        Some(Instruction { target, operation: Operation::Copy, operands, span: Default::default() })
    };
    for block in &mut function.blocks {
        let cleared: Vec<_> = block.instructions.iter().filter_map(|found| clear(found.target?)).collect();
        block.instructions.splice(0..0, cleared);
    }
    function.blocks[0].instructions.splice(0..0, function.parameters.iter().copied().filter_map(clear));
    order_blocks(function);
}

/// Makes the conversion at `index` run only while `cache` holds no number.
fn convert_once(function: &mut Function, id: BlockId, index: usize, cache: Local) {
    let is_known = function.new_local(Type::Bool);
    let (first_time, after) = (function.new_block(), function.new_block());
    let block = &mut function.blocks[id];
    let mut rest = block.instructions.split_off(index);
    let Instruction { target, span, .. } = rest[0];
    let of_cache =
        |target, operation| Instruction { target, operation, operands: vec![Operand::Local(cache)], span };
    let conversion = std::mem::replace(&mut rest[0], of_cache(target, Operation::Copy));
    block.instructions.push(of_cache(Some(is_known), Operation::IsNumber));
    let terminator = std::mem::replace(
        &mut block.terminator,
        Terminator::Branch(Operand::Local(is_known), after, first_time),
    );
    function.blocks[after] = Block { instructions: rest, terminator, is_cold: block.is_cold };
    let instructions = vec![Instruction { target: Some(cache), ..conversion }];
    function.blocks[first_time] = Block { instructions, terminator: Terminator::Jump(after), is_cold: true };
}
