//! Finds a function's loops, and makes room for code ahead of one.

use std::collections::BTreeSet;

use crate::ir::{BlockId, Exit, Function, Instruction};

pub struct Loop {
    /// The only block that can be reached from outside.
    pub top: BlockId,
    pub blocks: BTreeSet<BlockId>,
    /// The blocks outside that go to the top.
    entries: Vec<BlockId>,
    preheader: Option<BlockId>,
}

/// A loop comes before those inside it. The blocks must be in reverse postorder.
pub fn find(function: &Function) -> Vec<Loop> {
    let predecessors = function.predecessors();
    let loop_at = |top: BlockId| {
        let (entries, mut pending): (Vec<_>, Vec<_>) =
            predecessors[top].iter().partition(|&&from| from < top);
        let mut blocks = BTreeSet::from_iter(pending.first().map(|_| top));
        while let Some(block) = pending.pop() {
            // Walking back has missed the top, so there is another way in.
            (block >= top).then_some(())?;
            if blocks.insert(block) {
                pending.extend(&predecessors[block]);
            }
        }
        (!blocks.is_empty()).then_some(Loop { top, blocks, entries, preheader: None })
    };
    (0..function.blocks.len()).filter_map(loop_at).collect()
}

impl Loop {
    pub fn instructions<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = &'a Instruction> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].instructions)
    }

    /// Has an instruction run once, each time that the loop is entered. This leaves the blocks out of order.
    pub fn hoist(&mut self, function: &mut Function, instruction: Instruction) {
        let preheader = *self.preheader.get_or_insert_with(|| {
            let preheader = function.new_block();
            function.blocks[preheader].exit = Exit::Jump(self.top);
            for &entry in &self.entries {
                let targets = function.blocks[entry].exit.successors_mut().into_iter();
                targets.filter(|to| **to == self.top).for_each(|to| *to = preheader);
            }
            preheader
        });
        function.blocks[preheader].instructions.push(instruction);
    }
}
