//! Changes to a function's blocks that several passes make.

use super::{Block, BlockId, Function, Instruction, Local, Operand, Terminator};

/// Drops the blocks that cannot be reached, and puts the rest in reverse postorder, where a block
/// comes after all that must run before it.
pub fn order_blocks(function: &mut Function) {
    let mut postorder = Vec::new();
    let mut seen = vec![false; function.blocks.len()];
    let mut path = vec![(0, function.blocks[0].terminator.successors().rev())];
    while let Some((block, successors)) = path.last_mut() {
        match successors.find(|&next| !std::mem::replace(&mut seen[next], true)) {
            Some(next) => path.push((next, function.blocks[next].terminator.successors().rev())),
            None => {
                postorder.push(*block);
                path.pop();
            }
        }
    }
    let mut renumbered = vec![0; function.blocks.len()];
    postorder.iter().rev().enumerate().for_each(|(new, &old)| renumbered[old] = new);
    function.blocks = postorder.iter().rev().map(|&old| std::mem::take(&mut function.blocks[old])).collect();
    for to in function.blocks.iter_mut().flat_map(|block| block.terminator.successors_mut()) {
        *to = renumbered[*to];
    }
}

/// Runs some instructions on the way from one block to another. This leaves the blocks out of order.
pub fn split_edge(function: &mut Function, from: BlockId, to: BlockId, instructions: Vec<Instruction>) {
    let between = function.new_block();
    function.blocks[between] = Block { instructions, terminator: Terminator::Jump(to), is_cold: false };
    function.blocks[from].terminator.redirect(to, between);
}

/// Replaces the instruction at `index` with a choice: `usual` if `test` holds, and otherwise `rare`, out of line.
/// The instructions before it stay where they were. This leaves the blocks out of order.
pub fn fork(
    function: &mut Function,
    block: BlockId,
    index: usize,
    test: Local,
    [usual, rare]: [Vec<Instruction>; 2],
) {
    let [yes, no, after] = [(); 3].map(|()| function.new_block());
    let before = &mut function.blocks[block];
    let instructions = before.instructions.drain(index..).skip(1).collect();
    let terminator =
        std::mem::replace(&mut before.terminator, Terminator::Branch(Operand::Local(test), yes, no));
    let is_cold = before.is_cold;
    function.blocks[after] = Block { instructions, terminator, is_cold };
    function.blocks[yes] = Block { instructions: usual, terminator: Terminator::Jump(after), is_cold };
    function.blocks[no] = Block { instructions: rare, terminator: Terminator::Jump(after), is_cold: true };
}

/// Runs a copy of `callee` at the end of `block`, and gives the new, empty block that comes after it.
pub fn splice(
    caller: &mut Function,
    block: BlockId,
    callee: &Function,
    arguments: &[Operand],
    result: Local,
) -> BlockId {
    let (first_local, first_block) = (caller.locals.len(), caller.blocks.len());
    let after = first_block + callee.blocks.len();
    let copy = |target, value| Instruction::copy(target, value, callee.span);
    let shift = |operand: &mut Operand| {
        if let Operand::Local(local) = operand {
            *local += first_local;
        }
    };

    caller.locals.extend_from_slice(&callee.locals);
    let passed = callee.parameters.iter().zip(arguments);
    caller.blocks[block]
        .instructions
        .extend(passed.map(|(parameter, &argument)| copy(parameter + first_local, argument)));
    caller.blocks[block].terminator = Terminator::Jump(first_block);
    for mut block in callee.blocks.iter().cloned() {
        for instruction in &mut block.instructions {
            instruction.target = instruction.target.map(|local| local + first_local);
            instruction.operands.iter_mut().for_each(shift);
        }
        block.terminator.operand_mut().into_iter().for_each(shift);
        block.terminator.successors_mut().into_iter().for_each(|to| *to += first_block);
        if let Terminator::Return(value) = block.terminator {
            block.instructions.push(copy(result, value));
            block.terminator = Terminator::Jump(after);
        }
        caller.blocks.push(block);
    }
    caller.new_block()
}
