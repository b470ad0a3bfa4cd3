//! Loop versioning: gives an innermost loop a copy that assumes its counters and indexes to be whole and small.
//!
//! A parameter, a global or an item of a list might hold any number, so nothing that is computed from one can be
//! proved whole. Guards test such numbers as the loop is entered, and those that it changes again after each
//! turn. Once a guard fails, the original loop takes over at the start of a turn. `integers.rs` then keeps the
//! copy's numbers in integer registers, and removes the guards that cannot fail.
//!
//! ```text
//! before                           after
//!   b1: %2 = get_item %0 %1          b0: branch (fits %1) b1 b4
//!       %1 = add %1 1.0              b1: %3 = assume %1
//!       jump b1                      b2: %4 = get_item %0 %3
//!                                        %3 = add %3 1.0
//!                                        branch (fits %3) b2 b3
//!                                    b3: %1 = copy %3
//!                                    b4: %2 = get_item %0 %1
//!                                        %1 = add %1 1.0
//!                                        jump b4
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::guards::{self, Facts};
use crate::ir::analysis::liveness::Liveness;
use crate::ir::analysis::loops::{self, Loop};
use crate::ir::{
    Block, BlockId, Bounds, Function, Instruction, Local, Operand, Operation, Terminator, Type, order_blocks,
};

/// The most instructions that a loop may have and be copied, and the most that a function's copies may have.
const LONGEST: usize = 400;
const GROWTH: usize = 2000;

/// Copies each innermost loop that would gain from integers. A recursive function with none counts as one.
pub fn version(function: &mut Function) {
    let all = loops::find(function);
    if !all.is_empty() {
        version_loops(function, all);
    } else if function.recurses && function.instructions().count() <= GROWTH {
        version_body(function);
    }
    order_blocks(function);
}

/// Copies the whole of a recursive function, behind guards on its parameters.
fn version_body(function: &mut Function) {
    let Some(facts) = Facts::of(function) else { return };
    let bounds =
        guards::choose(function, &Vec::from_iter(function.instructions()), &function.parameters, &facts);
    if bounds.is_empty() {
        return;
    }
    // The guards need an entry of their own.
    let start = function.new_block();
    function.blocks.swap(0, start);
    function.blocks[0].terminator = Terminator::Jump(start);
    let assumptions = Assumptions { bounds, flags: BTreeSet::new(), blocks: (1..=start).collect() };
    let live = Liveness::of(function, |_| true).on_entry;
    Version::new(function, start, &assumptions, &live).write(0);
}

/// Copies the innermost loops that would gain, as far as `GROWTH` allows.
fn version_loops(function: &mut Function, mut all: Vec<Loop>) {
    let headers: BTreeSet<BlockId> = all.iter().map(|each| each.header).collect();
    all.retain(|each| each.blocks.intersection(&headers).count() == 1);
    let Some(facts) = Facts::of(function) else { return };
    let mut live = Liveness::of(function, |_| true).on_entry;

    let (mut room, mut chosen) = (GROWTH, Vec::new());
    for each in all {
        let size = each.instructions(function).count();
        if size <= LONGEST.min(room)
            && let Some(assumptions) = Assumptions::of(function, &each, &live[each.header], &facts)
        {
            room -= size;
            chosen.push((each, assumptions));
        }
    }
    // Later loops go first, so that one which an earlier loop leaves for has its guards in place.
    for (mut each, assumptions) in chosen.into_iter().rev() {
        let preheader = each.preheader(function);
        live.resize(function.blocks.len(), Vec::new());
        live[preheader] = live[each.header].clone();
        Version::new(function, each.header, &assumptions, &live).write(preheader);
    }
}

/// What holds throughout the copy of a loop.
struct Assumptions {
    bounds: BTreeMap<Local, Bounds>,
    /// Flags that the loop does not change, and that keep it off a cold path, as that of `foreach` over a
    /// `_range` does.
    flags: BTreeSet<Local>,
    /// The loop's blocks, less those cold paths.
    blocks: BTreeSet<BlockId>,
}

impl Assumptions {
    fn of(function: &Function, each: &Loop, live: &[Local], facts: &Facts) -> Option<Self> {
        let is_invariant = |local| each.instructions(function).all(|found| found.target != Some(local));
        let (mut flags, mut blocks) = (BTreeSet::new(), BTreeSet::from([each.header]));
        for id in &each.blocks {
            match function.blocks[*id].terminator {
                _ if !blocks.contains(id) => {}
                Terminator::Branch(Operand::Local(flag), usual, rare)
                    if function.blocks[rare].is_cold && is_invariant(flag) =>
                {
                    flags.insert(flag);
                    blocks.insert(usual);
                }
                ref other => blocks.extend(other.successors()),
            }
        }
        blocks.retain(|block| each.blocks.contains(block));
        let body = Vec::from_iter(blocks.iter().flat_map(|&block| &function.blocks[block].instructions));
        let bounds = guards::choose(function, &body, live, facts);
        (!bounds.is_empty()).then_some(Self { bounds, flags, blocks })
    }
}

/// The state while one loop's copy is written.
struct Version<'a> {
    function: &'a mut Function,
    header: BlockId,
    assumptions: &'a Assumptions,
    live: &'a [Vec<Local>],
    /// The locals that the loop assigns.
    changed: BTreeSet<Local>,
    /// The copy's own locals: those that are guarded, and those that do not last from one turn to the next.
    locals: BTreeMap<Local, Local>,
}

impl<'a> Version<'a> {
    fn new(
        function: &'a mut Function,
        header: BlockId,
        assumptions: &'a Assumptions,
        live: &'a [Vec<Local>],
    ) -> Self {
        let body = assumptions.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        let changed: BTreeSet<Local> = body.filter_map(|found| found.target).collect();
        let temporaries = changed.iter().filter(|local| live[header].binary_search(local).is_err());
        let own = temporaries.chain(assumptions.bounds.keys());
        let locals = own.map(|&local| (local, function.new_local(function.locals[local].clone()))).collect();
        Self { function, header, assumptions, live, changed, locals }
    }

    /// Writes the copy, and has the loop's preheader go to it if the guards hold.
    fn write(mut self, preheader: BlockId) {
        let Assumptions { bounds, flags, blocks } = self.assumptions;
        let copies: BTreeMap<BlockId, BlockId> =
            blocks.iter().map(|&id| (id, self.function.new_block())).collect();

        let mut entry = preheader;
        for &flag in flags {
            entry = self.require(entry, flag, self.header);
        }
        for (&local, &bounds) in bounds {
            entry = self.guard(entry, local, self.locals[&local], bounds, self.header);
        }
        self.function.blocks[entry].terminator = Terminator::Jump(copies[&self.header]);

        let (latch, failed) = (self.function.new_block(), self.exit_to(self.header));
        self.function.blocks[failed].is_cold = true;
        let mut end = latch;
        for (local, &bounds) in bounds {
            if self.changed.contains(local) {
                end = self.guard(end, self.locals[local], self.locals[local], bounds, failed);
            }
        }
        self.function.blocks[end].terminator = Terminator::Jump(copies[&self.header]);

        for (&original, &copy) in &copies {
            let mut block = self.renamed(original);
            for to in block.terminator.successors_mut() {
                *to = match copies.get(to) {
                    Some(_) if *to == self.header => latch,
                    Some(&inside) => inside,
                    None => self.exit_to(*to),
                };
            }
            self.function.blocks[copy] = block;
        }
    }

    /// A copy of a block, on the copy's own locals and with no branch on a flag.
    fn renamed(&self, original: BlockId) -> Block {
        let mut block = self.function.blocks[original].clone();
        let own = |local: Local| self.locals.get(&local).copied().unwrap_or(local);
        let rename =
            |operand: &mut Operand| *operand = operand.local().map(own).map_or(*operand, Operand::Local);
        for instruction in &mut block.instructions {
            instruction.target = instruction.target.map(own);
            instruction.operands.iter_mut().for_each(rename);
        }
        block.terminator.operand_mut().into_iter().for_each(rename);
        if let Terminator::Branch(Operand::Local(flag), usual, _) = block.terminator
            && self.assumptions.flags.contains(&flag)
        {
            block.terminator = Terminator::Jump(usual);
        }
        block
    }

    /// Ends `block` with a guard on `value`, and gives the block in which `target` has the value that passed.
    fn guard(
        &mut self,
        block: BlockId,
        value: Local,
        target: Local,
        bounds: Bounds,
        failed: BlockId,
    ) -> BlockId {
        // A local of its own has the range of this one place, by which the guard may be settled.
        let tested = self.function.new_local(self.function.locals[value].clone());
        let (holds, span) = (self.function.new_local(Type::Bool), self.function.span);
        let of_tested = |target, operation| Instruction {
            target: Some(target),
            operation,
            operands: vec![Operand::Local(tested)],
            span,
        };
        let test = [
            Instruction::copy(tested, Operand::Local(value), span),
            of_tested(holds, Operation::Fits(bounds)),
        ];
        self.function.blocks[block].instructions.extend(test);
        let next = self.require(block, holds, failed);
        self.function.blocks[next].instructions.push(of_tested(target, Operation::Assume(bounds)));
        next
    }

    /// Ends `block` with a branch, and gives the new block for where the test holds.
    fn require(&mut self, block: BlockId, test: Local, failed: BlockId) -> BlockId {
        let next = self.function.new_block();
        self.function.blocks[block].terminator = Terminator::Branch(Operand::Local(test), next, failed);
        next
    }

    /// A new block that leaves the copy for `to`, and hands back the values that are needed there.
    fn exit_to(&mut self, to: BlockId) -> BlockId {
        let changed = self.live[to].iter().filter(|local| self.changed.contains(local));
        let hand_back = |&local: &Local| {
            Some(Instruction::copy(local, Operand::Local(*self.locals.get(&local)?), self.function.span))
        };
        let instructions = changed.filter_map(hand_back).collect();
        self.function.blocks.push(Block { instructions, terminator: Terminator::Jump(to), is_cold: false });
        self.function.blocks.len() - 1
    }
}
