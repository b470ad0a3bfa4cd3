//! Inserts every retain and release. No other part of the compiler thinks about reference counts.
//!
//! A local owns one reference from its assignment to its last use. If that use consumes the value, the
//! reference moves with it, which is why `xs = xs, x` finds its list unique and appends in place.
//! A few loads are known to be outlived by what they load from, and those only borrow.
//!
//! ```text
//! before                 after
//!   %1 = call f1 %0        retain %0
//!   %2 = length %0         %1 = call f1 %0
//!   return %1              %2 = length %0
//!                          release %0
//!                          return %1
//! ```

use std::collections::{BTreeSet, HashMap};

use crate::ir::analysis::liveness::Liveness;
use crate::ir::{
    Block, BlockId, Function, Instruction, Local, Module, Operand, Operation, Terminator, Type, order_blocks,
};

/// Adds the retains and releases to every function.
pub fn insert_all(module: &mut Module) {
    module.functions.iter_mut().for_each(|function| insert_counts(function, &module.globals));
}

/// Adds the retains and releases that a function needs, block by block and then on the edges between.
fn insert_counts(function: &mut Function, globals: &[Type]) {
    release_globals_early(function, globals);
    let is_counted: Vec<bool> = function.locals.iter().map(Type::is_counted).collect();
    let is_borrowed = borrowed_locals(function);
    let ownership = Ownership { is_counted, is_borrowed };
    let Liveness { on_entry } = Liveness::of(function, |local| ownership.owns(local));

    for id in 0..function.blocks.len() {
        let successors = function.blocks[id].terminator.successors();
        let on_exit: BTreeSet<Local> = successors.flat_map(|next| &on_entry[next]).copied().collect();
        ownership.count_block(&mut function.blocks[id], on_exit.clone());
        // What one side of a branch needs and the other does not is released on the way to the other.
        for (edge, next) in function.blocks[id].terminator.successors().enumerate() {
            let dying = on_exit.iter().filter(|local| on_entry[next].binary_search(local).is_err());
            let instructions: Vec<Instruction> =
                dying.map(|&local| count(Operation::Release, local)).collect();
            if !instructions.is_empty() {
                function.blocks.push(Block {
                    instructions,
                    terminator: Terminator::Jump(next),
                    is_cold: false,
                });
                let detour = function.blocks.len() - 1;
                *function.blocks[id].terminator.successors_mut()[edge] = detour;
            }
        }
    }
    let unused =
        function.parameters.iter().filter(|&&local| ownership.owns(local) && !on_entry[0].contains(&local));
    function.blocks[0].instructions.splice(0..0, unused.map(|&local| count(Operation::Release, local)));
    order_blocks(function);
}

/// For each local, whether it may refer to the heap, and whether it only borrows what it refers to.
struct Ownership {
    is_counted: Vec<bool>,
    is_borrowed: Vec<bool>,
}

impl Ownership {
    fn owns(&self, local: Local) -> bool {
        self.is_counted[local] && !self.is_borrowed[local]
    }

    /// Goes through the block backwards, with `live` holding the owners that are still to be used.
    fn count_block(&self, block: &mut Block, mut live: BTreeSet<Local>) {
        let mut reversed = Vec::new();
        if let Terminator::Return(Operand::Local(local)) = block.terminator {
            if self.owns(local) {
                live.insert(local);
            } else if self.is_counted[local] {
                reversed.push(count(Operation::Retain, local));
            }
        }
        for instruction in std::mem::take(&mut block.instructions).into_iter().rev() {
            if let Some(target) = instruction.target.filter(|&target| self.owns(target)) {
                let lends = matches!(
                    instruction.operation,
                    Operation::LoadGlobal(_) | Operation::GetItem { .. } | Operation::LoadElement(_)
                );
                let is_used = live.remove(&target);
                let (before, after) = self.count_operands(&instruction, &mut live);
                reversed.extend(after);
                match (lends, is_used) {
                    (true, true) => reversed.push(count(Operation::Retain, target)),
                    (false, false) => reversed.push(count(Operation::Release, target)),
                    _ => {}
                }
                reversed.extend(std::iter::once(instruction).chain(before));
            } else {
                let (before, after) = self.count_operands(&instruction, &mut live);
                reversed.extend(after.into_iter().chain([instruction]).chain(before));
            }
        }
        block.instructions = reversed.into_iter().rev().collect();
    }

    /// The counts that go before an instruction, and those that go after it.
    fn count_operands(
        &self,
        instruction: &Instruction,
        live: &mut BTreeSet<Local>,
    ) -> (Vec<Instruction>, Vec<Instruction>) {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let locals = instruction
            .operands
            .iter()
            .enumerate()
            .filter_map(|(index, operand)| Some((index, operand.local()?)));
        // A copy to a local that holds no reference, as from `Any` to `Number`, has none to take over.
        let only_looks = matches!(instruction.operation, Operation::Copy)
            && instruction.target.is_some_and(|target| !self.is_counted[target]);
        let (consumed, lent): (Vec<_>, Vec<_>) = locals
            .filter(|&(_, local)| self.is_counted[local])
            .partition(|&(index, _)| instruction.operation.consumes(index) && !only_looks);
        for (_, local) in lent {
            if self.owns(local) && live.insert(local) {
                after.push(count(Operation::Release, local));
            }
        }
        for (_, local) in consumed {
            if !(self.owns(local) && live.insert(local)) {
                before.push(count(Operation::Retain, local));
            }
        }
        (before, after)
    }
}

/// A retain or a release of a local.
fn count(operation: Operation, local: Local) -> Instruction {
    Instruction { target: None, operation, operands: vec![Operand::Local(local)], span: Default::default() }
}

/// Takes a global's old value out as long before the store as nothing can tell. The new value is often
/// made from the old, and if the global has let go by then, that happens in place.
fn release_globals_early(function: &mut Function, globals: &[Type]) {
    for id in 0..function.blocks.len() {
        let mut done: Vec<Instruction> = Vec::new();
        for instruction in std::mem::take(&mut function.blocks[id].instructions) {
            if let Operation::StoreGlobal(global) = instruction.operation
                && globals[global].is_counted()
            {
                let observer = done.iter().rposition(|earlier| may_touch_global(earlier, global));
                match observer.map(|index| &mut done[index].operation) {
                    Some(load @ Operation::LoadGlobal(_)) => *load = Operation::TakeGlobal(global),
                    _ => {
                        let (target, operation) =
                            (Some(function.new_local(Type::Any)), Operation::TakeGlobal(global));
                        let take =
                            Instruction { target, operation, operands: Vec::new(), span: instruction.span };
                        done.insert(observer.map_or(0, |index| index + 1), take);
                    }
                }
            }
            done.push(instruction);
        }
        function.blocks[id].instructions = done;
    }
}

fn may_touch_global(instruction: &Instruction, global: usize) -> bool {
    match instruction.operation {
        Operation::LoadGlobal(other) | Operation::TakeGlobal(other) | Operation::StoreGlobal(other) => {
            other == global
        }
        ref other => other.may_run_functions(),
    }
}

/// Which locals need no reference of their own. A kernel's inputs outlive it, and a global outlives a load
/// that is used up before anything can change the global.
fn borrowed_locals(function: &Function) -> Vec<bool> {
    let (assignments, uses) = (function.assignments(), function.uses());
    let mut is_borrowed = vec![false; function.locals.len()];
    let spans = blocks_spanned_by_loads(function);
    for block in &function.blocks {
        for (index, instruction) in block.instructions.iter().enumerate() {
            let Some(target) = instruction.target.filter(|&target| assignments[target] == 1) else {
                continue;
            };
            is_borrowed[target] = match instruction.operation {
                Operation::LoadElement(_) => true,
                Operation::LoadGlobal(global) if function.locals[target].is_counted() => {
                    let is_safe = |later: &&Instruction| {
                        matches!(later.operation, Operation::LoadGlobal(_))
                            || !may_touch_global(later, global)
                    };
                    let nearby = block.instructions[index + 1..].iter().take(32).take_while(is_safe);
                    let operands = nearby.flat_map(|later| &later.operands);
                    let is_used_nearby =
                        operands.filter(|&&operand| operand == Operand::Local(target)).count()
                            == uses[target] as usize;
                    // Or it is loaded ahead of a loop, as `promotion` has it.
                    is_used_nearby
                        || spans.get(&target).is_some_and(|blocks| {
                            let spanned =
                                blocks.iter().flat_map(|&later| &function.blocks[later].instructions);
                            block.instructions[index + 1..].iter().chain(spanned).all(|later| is_safe(&later))
                        })
                }
                _ => false,
            };
        }
    }
    is_borrowed
}

/// For each load of a counted global that outlives its block, the blocks at whose start it is live.
fn blocks_spanned_by_loads(function: &Function) -> HashMap<Local, Vec<BlockId>> {
    let loads = function.instructions().filter(|found| matches!(found.operation, Operation::LoadGlobal(_)));
    let loaded: BTreeSet<Local> =
        loads.filter_map(|found| found.target).filter(|&local| function.locals[local].is_counted()).collect();
    let mut spans: HashMap<Local, Vec<BlockId>> = HashMap::new();
    for (block, live) in Liveness::of(function, |local| loaded.contains(&local)).on_entry.iter().enumerate() {
        live.iter().for_each(|&local| spans.entry(local).or_default().push(block));
    }
    spans
}
