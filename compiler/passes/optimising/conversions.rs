//! Reads a cell as a number once, rather than on every turn of a loop.
//!
//! The conversion cannot simply move ahead of the loop, since it may fail and the loop may never reach it.
//! So it stays where it is, and its result is remembered.

use std::collections::BTreeMap;

use crate::ir::{Block, BlockId, Exit, Function, Instruction, Local, Operand, Operation, Type, order_blocks};

pub fn cache_conversions(function: &mut Function) {
    let (assignments, tops) = (function.assignments(), function.loop_tops());
    let mut assigned_in = vec![0; function.locals.len()];
    for (id, block) in function.blocks.iter().enumerate() {
        block.instructions.iter().filter_map(|found| found.target).for_each(|local| assigned_in[local] = id);
    }
    let mut memories: BTreeMap<Local, Local> = BTreeMap::new();
    for (id, top) in tops.into_iter().enumerate().filter_map(|(id, top)| Some((id, top?))) {
        // Splitting a block from its end leaves the earlier instructions where they were.
        for index in (0..function.blocks[id].instructions.len()).rev() {
            let Instruction { operation, operands, .. } = &function.blocks[id].instructions[index];
            if let (Operation::ToNumber, &[Operand::Local(cell)]) = (operation, &operands[..])
                && matches!(function.locals[cell], Type::Cell | Type::Any)
                && assignments[cell] == 1
                && assigned_in[cell] < top
            {
                let memory = *memories.entry(cell).or_insert_with(|| function.new_local(Type::Number));
                convert_once(function, id, index, memory);
            }
        }
    }

    // Each memory is cleared where its cell is assigned.
    let clear = |cell: Local| {
        let (target, operands) = (Some(*memories.get(&cell)?), vec![Operand::EMPTY]);
        Some(Instruction { target, operation: Operation::Copy, operands, span: Default::default() })
    };
    for block in &mut function.blocks {
        let cleared: Vec<_> = block.instructions.iter().filter_map(|found| clear(found.target?)).collect();
        block.instructions.splice(0..0, cleared);
    }
    function.blocks[0].instructions.splice(0..0, function.parameters.iter().copied().filter_map(clear));
    order_blocks(function);
}

/// Makes the conversion at `index` run only while `memory` holds no number.
fn convert_once(function: &mut Function, id: BlockId, index: usize, memory: Local) {
    let is_known = function.new_local(Type::Bool);
    let (first_time, after) = (function.new_block(), function.new_block());
    let block = &mut function.blocks[id];
    let mut rest = block.instructions.split_off(index);
    let Instruction { target, span, .. } = rest[0];
    let of_memory =
        |target, operation| Instruction { target, operation, operands: vec![Operand::Local(memory)], span };
    let conversion = std::mem::replace(&mut rest[0], of_memory(target, Operation::Copy));
    block.instructions.push(of_memory(Some(is_known), Operation::IsNumber));
    let exit = std::mem::replace(&mut block.exit, Exit::Branch(Operand::Local(is_known), after, first_time));
    function.blocks[after] = Block { instructions: rest, exit, is_rare: block.is_rare };
    let instructions = vec![Instruction { target: Some(memory), ..conversion }];
    function.blocks[first_time] = Block { instructions, exit: Exit::Jump(after), is_rare: true };
}
