//! Liveness analysis: which locals may still be read at the start of each block.

use crate::ir::{BlockId, Function, Local, Operand};

/// The locals that are live, meaning that their present values may yet be read.
pub struct Liveness {
    /// By block, in increasing order.
    pub on_entry: Vec<Vec<Local>>,
}

impl Liveness {
    /// Walks back from each use to the assignments, one local at a time. That costs as much as the live
    /// ranges are long, where a set for every block would cost locals times blocks.
    pub fn of(function: &Function, is_of_interest: impl Fn(Local) -> bool) -> Self {
        let mut assigned_in: Vec<Vec<BlockId>> = vec![Vec::new(); function.locals.len()];
        let mut needed_by = assigned_in.clone();
        for (id, block) in function.blocks.iter().enumerate() {
            let steps =
                block.instructions.iter().map(|instruction| (&instruction.operands[..], instruction.target));
            let last = block.terminator.operand();
            for (operands, target) in steps.chain([(last.as_slice(), None)]) {
                for local in
                    operands.iter().copied().filter_map(Operand::local).filter(|&local| is_of_interest(local))
                {
                    if assigned_in[local].last() != Some(&id) {
                        needed_by[local].push(id);
                    }
                }
                target.into_iter().for_each(|local| assigned_in[local].push(id));
            }
        }

        let predecessors = function.predecessors();
        let mut on_entry: Vec<Vec<Local>> = vec![Vec::new(); function.blocks.len()];
        for (local, mut pending) in needed_by.into_iter().enumerate() {
            while let Some(block) = pending.pop() {
                if on_entry[block].last() != Some(&local) {
                    on_entry[block].push(local);
                    pending.extend(
                        predecessors[block]
                            .iter()
                            .filter(|from| assigned_in[local].binary_search(from).is_err()),
                    );
                }
            }
        }
        Self { on_entry }
    }
}
