//! Finds a function's loops, and makes room for code ahead of one.

use std::collections::BTreeSet;

use crate::ir::{BlockId, Function, Instruction, Terminator};

/// A natural loop: a header, and the blocks that can reach a jump back to it.
pub struct Loop {
    /// The only block that can be reached from outside.
    pub header: BlockId,
    pub blocks: BTreeSet<BlockId>,
    /// The blocks outside that go to the header.
    entries: Vec<BlockId>,
    /// A block that runs just before the loop, once something has been hoisted.
    preheader: Option<BlockId>,
}

/// Finds a function's loops. A loop comes before those inside it. The blocks must be in reverse postorder.
pub fn find(function: &Function) -> Vec<Loop> {
    let predecessors = function.predecessors();
    let loop_at = |header: BlockId| {
        let (entries, mut pending): (Vec<_>, Vec<_>) =
            predecessors[header].iter().partition(|&&from| from < header);
        let mut blocks = BTreeSet::from_iter(pending.first().map(|_| header));
        while let Some(block) = pending.pop() {
            // Walking back has missed the header, so there is another way in.
            (block >= header).then_some(())?;
            if blocks.insert(block) {
                pending.extend(&predecessors[block]);
            }
        }
        (!blocks.is_empty()).then_some(Loop { header, blocks, entries, preheader: None })
    };
    (0..function.blocks.len()).filter_map(loop_at).collect()
}

impl Loop {
    pub fn instructions<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = &'a Instruction> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].instructions)
    }

    /// The edges that leave the loop.
    pub fn exits(&self, function: &Function) -> BTreeSet<(BlockId, BlockId)> {
        let edges = |&from: &BlockId| function.blocks[from].terminator.successors().map(move |to| (from, to));
        self.blocks.iter().flat_map(edges).filter(|(_, to)| !self.blocks.contains(to)).collect()
    }

    /// The block and the index of each of the loop's instructions that passes a test.
    pub fn places(&self, function: &Function, test: impl Fn(&Instruction) -> bool) -> Vec<(BlockId, usize)> {
        let mut places = Vec::new();
        for &block in &self.blocks {
            let instructions = function.blocks[block].instructions.iter().enumerate();
            places.extend(instructions.filter(|(_, found)| test(found)).map(|(index, _)| (block, index)));
        }
        places
    }

    /// Has an instruction run once, each time that the loop is entered. This leaves the blocks out of order.
    pub fn hoist(&mut self, function: &mut Function, instruction: Instruction) {
        let preheader = self.preheader(function);
        function.blocks[preheader].instructions.push(instruction);
    }

    /// The one block through which the loop is entered, which is made at the first call.
    pub fn preheader(&mut self, function: &mut Function) -> BlockId {
        *self.preheader.get_or_insert_with(|| {
            let preheader = function.new_block();
            function.blocks[preheader].terminator = Terminator::Jump(self.header);
            for &entry in &self.entries {
                function.blocks[entry].terminator.redirect(self.header, preheader);
            }
            preheader
        })
    }
}
