//! Takes the test for sharing, which comes before each store to a list, out of loops. It is part of `indexing`.
//!
//! A list that a loop only indexes cannot become shared there, so once is enough. That is ahead of the loop if
//! no needless copy can come of it, and otherwise at the first store, with a flag to say that it has been done.
//!
//! ```text
//! before                       after
//!   b0: jump b1                  b0: %2 = copy false
//!   b1: …                            jump b1
//!   b2: %0 = unshare %0          b1: …
//!       set_item %0 %1 0.0       b2: branch %2 b4 b3
//!       jump b1                  b3: %0 = unshare %0
//!                                    %2 = copy true
//!                                b4: set_item %0 %1 0.0
//!                                    jump b1
//! ```

use std::collections::{BTreeMap, HashSet};

use tgn_runtime::native::intrinsics::lists;
use tgn_runtime::native::library;

use crate::ir::analysis::loops::{self, Loop};
use crate::ir::analysis::taint::propagate;
use crate::ir::{Function, Instruction, Local, Operand, Operation, Type, fork, order_blocks};

/// Has each loop unshare its lists once at most, where it can.
pub fn hoist(function: &mut Function) {
    unshare_in_place(function);
    let is_own = own_lists(function);
    for each in &mut loops::find(function) {
        unshare_ahead(function, each, &is_own);
    }
    order_blocks(function);
    let mut sites = BTreeMap::new();
    for each in &mut loops::find(function) {
        for (list, unshare) in only_indexed(function, each) {
            let mut places = each.places(function, |found| unshared_in_place(found) == Some(list));
            // The outermost loop comes first, and its flag serves those inside it.
            places.retain(|place| !sites.contains_key(place));
            if !places.is_empty() {
                let is_done = function.new_local(Type::Bool);
                each.hoist(function, Instruction::copy(is_done, Operand::Bool(false), unshare.span));
                sites.extend(places.into_iter().map(|place| (place, is_done)));
            }
        }
    }
    for ((block, index), is_done) in sites.into_iter().rev() {
        let unshare = function.blocks[block].instructions[index].clone();
        let note = Instruction::copy(is_done, Operand::Bool(true), unshare.span);
        fork(function, block, index, is_done, [Vec::new(), vec![unshare, note]]);
    }
    order_blocks(function);
}

/// Rewrites `t = unshare list; …; set_item t …; list = t` without `t`. Other passes may have put a check of
/// the value, or its retain, between the first two.
fn unshare_in_place(function: &mut Function) {
    let uses = function.uses();
    for instructions in function.blocks.iter_mut().map(|block| &mut block.instructions) {
        for index in (0..instructions.len()).rev() {
            let Instruction { target: Some(own), operation: Operation::Unshare, ref operands, .. } =
                instructions[index]
            else {
                continue;
            };
            let Some(list) = operands[0].local().filter(|_| uses[own] == 2) else { continue };
            let touches = |found: &Instruction| {
                let locals = found.locals();
                locals.chain(found.target).any(|local| local == own || local == list)
            };
            let Some(store) = (index + 1..instructions.len()).find(|&later| touches(&instructions[later]))
            else {
                continue;
            };
            if let [set, copy, ..] = &mut instructions[store..]
                && let (Operation::SetItem { .. }, Operation::Copy) = (&set.operation, &copy.operation)
                && copy.target == Some(list)
                && [set.operands[0], copy.operands[0]] == [Operand::Local(own); 2]
            {
                set.operands[0] = Operand::Local(list);
                instructions[index].target = Some(list);
                instructions.remove(store + 1);
            }
        }
    }
}

/// Which locals hold only lists that the function has built and lends to nobody. Unsharing one too early
/// costs at most one copy of a literal.
fn own_lists(function: &Function) -> Vec<bool> {
    let foreign = |instruction: &Instruction| match instruction.operation {
        Operation::Retain => instruction.operands[0].local(),
        Operation::Copy | Operation::Unshare => None,
        Operation::Runtime(callee) if [&lists::list_push, &library::lists::range].contains(&callee) => None,
        _ => instruction.target,
    };
    let sources = function.instructions().filter_map(foreign).chain(function.parameters.iter().copied());
    let is_foreign = propagate(function, sources, |found, _| matches!(found.operation, Operation::Copy));
    is_foreign.into_iter().map(|is_foreign| !is_foreign).collect()
}

/// Unshares a list ahead of the loop, if it is the function's own or the loop is sure to store to it.
fn unshare_ahead(function: &mut Function, each: &mut Loop, is_own: &[bool]) {
    let mut unshared = only_indexed(function, each);
    let is_certain: HashSet<Local> =
        function.blocks[each.header].instructions.iter().filter_map(unshared_in_place).collect();
    unshared.retain(|list, _| is_own[*list] || is_certain.contains(list));
    for &block in &each.blocks {
        let stays =
            |found: &Instruction| unshared_in_place(found).is_none_or(|list| !unshared.contains_key(&list));
        function.blocks[block].instructions.retain(stays);
    }
    unshared.into_values().for_each(|unshare| each.hoist(function, unshare));
}

/// The lists that a loop unshares and otherwise only indexes, each with an instruction that unshares it.
fn only_indexed(function: &Function, each: &Loop) -> BTreeMap<Local, Instruction> {
    let (mut unshared, mut used_otherwise) = (BTreeMap::new(), HashSet::new());
    for instruction in each.instructions(function) {
        if let Some(list) = unshared_in_place(instruction) {
            unshared.insert(list, instruction.clone());
        } else {
            let is_access = matches!(
                instruction.operation,
                Operation::GetItem { .. } | Operation::SetItem { .. } | Operation::Length
            );
            let operands = instruction.operands.iter().skip(usize::from(is_access));
            used_otherwise.extend(operands.filter_map(|operand| operand.local()).chain(instruction.target));
        }
    }
    unshared.retain(|list, _| !used_otherwise.contains(list));
    unshared
}

/// The list, if this is `list = unshare list`.
pub fn unshared_in_place(instruction: &Instruction) -> Option<Local> {
    let is_unshare = matches!(instruction.operation, Operation::Unshare);
    instruction.target.filter(|&list| is_unshare && instruction.operands[0] == Operand::Local(list))
}
