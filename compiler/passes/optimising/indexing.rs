//! Makes indexing in a loop little more than a comparison and a load.
//!
//! To Cranelift any store may change any list, so it would load a list's address and length, and ask
//! whether it is shared, on every turn. Here more is known: a list that is a value cannot change unless its
//! own local is assigned. This runs after the counts are in place, and leaves them as they are.
//!
//! ```text
//! before                               after
//!   b0: jump b1                          b0: %3 = items %0
//!   b1: %2 = get_item.from0 %0 %1            %4 = length %0
//!       …                                    jump b1
//!       jump b1                          b1: %5 = check_index.from0 %1 %4
//!                                            %2 = load_element8 %3 %5
//!                                            …
//!                                            jump b1
//! ```

use std::collections::{BTreeMap, HashMap, HashSet};

use tgn_runtime::native::abi::Effect;
use tgn_runtime::native::intrinsics::lists;
use tgn_runtime::native::library::{self, math};

use crate::ir::analysis::loops::{self, Loop};
use crate::ir::analysis::taint::propagate;
use crate::ir::{Arithmetic, Function, Instruction, Local, Operand, Operation, Type, order_blocks};

/// Moves the loop-invariant parts of each list access ahead of its loop.
pub fn hoist(function: &mut Function) {
    unshare_in_place(function);
    let (is_own, may_have_fraction) = (own_lists(function), fractions(function));
    for each in &mut loops::find(function) {
        hoist_unsharing(function, each, &is_own);
    }
    order_blocks(function);
    let mut loops = loops::find(function);
    // An access that no loop can help still gains if its index is known to be whole.
    for may_hoist in [true, false] {
        loops.iter_mut().for_each(|each| split_accesses(function, each, may_hoist, &may_have_fraction));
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
                let locals = found.operands.iter().filter_map(|operand| operand.local());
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

/// Which locals may hold a number with a fraction. Every float too large to be exact is whole.
fn fractions(function: &Function) -> Vec<bool> {
    let keeps_whole = |instruction: &Instruction| match instruction.operation {
        Operation::Float(operator) => operator != Arithmetic::Divide,
        Operation::Copy
        | Operation::Finite
        | Operation::Negate
        | Operation::Absolute
        | Operation::Pick(_) => true,
        _ => false,
    };
    let has_fraction = |operand: &Operand| match *operand {
        Operand::Number(literal) => literal.fract() != 0.0,
        other => matches!(other, Operand::Constant(_)),
    };
    let makes_fraction = |instruction: &&Instruction| match instruction.operation {
        Operation::Convert(_) => false,
        Operation::Runtime(callee) => ![&math::floor, &math::ceil].contains(&callee),
        _ => !keeps_whole(instruction) || instruction.operands.iter().any(has_fraction),
    };
    let sources = function.instructions().filter(makes_fraction).filter_map(|found| found.target);
    propagate(function, sources.chain(function.parameters.iter().copied()), |found, _| keeps_whole(found))
}

/// A list that the loop only indexes cannot become shared there, so once is enough.
fn hoist_unsharing(function: &mut Function, each: &mut Loop, is_own: &[bool]) {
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
    let is_certain: HashSet<Local> =
        function.blocks[each.header].instructions.iter().filter_map(unshared_in_place).collect();
    unshared.retain(|list, _| !used_otherwise.contains(list) && (is_own[*list] || is_certain.contains(list)));
    for &block in &each.blocks {
        let stays =
            |found: &Instruction| unshared_in_place(found).is_none_or(|list| !unshared.contains_key(&list));
        function.blocks[block].instructions.retain(stays);
    }
    unshared.into_values().for_each(|unshare| each.hoist(function, unshare));
}

fn unshared_in_place(instruction: &Instruction) -> Option<Local> {
    let is_unshare = matches!(instruction.operation, Operation::Unshare);
    instruction.target.filter(|&list| is_unshare && instruction.operands[0] == Operand::Local(list))
}

/// Splits each access into its parts. With `may_hoist`, only those whose list stays where it is, with the
/// list's own parts ahead of the loop.
fn split_accesses(function: &mut Function, each: &mut Loop, may_hoist: bool, may_have_fraction: &[bool]) {
    let replaces = |found: &Instruction| found.target.filter(|_| unshared_in_place(found).is_none());
    let assigned: HashSet<Local> = each.instructions(function).filter_map(replaces).collect();
    let arrays_may_move = each.instructions(function).any(|found| match found.operation {
        Operation::Runtime(callee) => callee.effect == Effect::Ordered,
        ref other => matches!(other, Operation::Call(_)),
    });
    let mut hoisted: HashMap<Local, [Operand; 2]> = HashMap::new();
    // In a cold block a list's local may hold a placeholder until that block is reached.
    for block in Vec::from_iter(each.blocks.iter().copied().filter(|&block| !function.blocks[block].is_cold))
    {
        let mut done = Vec::new();
        for access in std::mem::take(&mut function.blocks[block].instructions) {
            let stays = |list: Local| {
                !assigned.contains(&list)
                    && (matches!(function.locals[list], Type::List(_)) || !arrays_may_move)
            };
            let Some((list, first)) =
                plain_access(function, &access).filter(|&(list, _)| !may_hoist || stays(list))
            else {
                done.push(access);
                continue;
            };
            let span = access.span;
            let mut emit = |is_hoisted, operation, operands| {
                let target = function.new_local(Type::Int);
                let instruction = Instruction { target: Some(target), operation, operands, span };
                if is_hoisted {
                    each.hoist(function, instruction)
                } else {
                    done.push(instruction)
                }
                Operand::Local(target)
            };
            let mut parts = || {
                [Operation::Items, Operation::Length]
                    .map(|part| emit(may_hoist, part, vec![Operand::Local(list)]))
            };
            let [items, length] =
                if may_hoist { *hoisted.entry(list).or_insert_with(parts) } else { parts() };
            let index = access.operands[1];
            let is_whole = index.local().is_some_and(|index| !may_have_fraction[index]);
            let place = emit(false, Operation::CheckIndex { first, is_whole }, vec![index, length]);
            let operation =
                if access.target.is_some() { Operation::LoadElement(8) } else { Operation::StoreElement(8) };
            let operands = [&[items, place], &access.operands[2..]].concat();
            done.push(Instruction { operation, operands, ..access });
        }
        function.blocks[block].instructions = done;
    }
    reload_after_unsharing(function, each, &hoisted);
}

/// Unsharing that had to stay in the loop may move a list's items, though it keeps their number.
fn reload_after_unsharing(function: &mut Function, each: &Loop, hoisted: &HashMap<Local, [Operand; 2]>) {
    let with_reload = |instruction: Instruction| {
        let reload = unshared_in_place(&instruction).and_then(|list| hoisted.get(&list)).map(|[items, _]| {
            Instruction { target: items.local(), operation: Operation::Items, ..instruction.clone() }
        });
        std::iter::once(instruction).chain(reload)
    };
    for &block in &each.blocks {
        let instructions = &mut function.blocks[block].instructions;
        *instructions = std::mem::take(instructions).into_iter().flat_map(with_reload).collect();
    }
}

/// The list and its first index, if this reads an item, or replaces one that needs no release.
fn plain_access(function: &Function, instruction: &Instruction) -> Option<(Local, i64)> {
    let list = instruction.operands.first()?.local()?;
    let (Type::List(item) | Type::Array(item)) = &function.locals[list] else { return None };
    match instruction.operation {
        Operation::GetItem { first } => Some((list, first)),
        Operation::SetItem { first } if !item.is_counted() => Some((list, first)),
        _ => None,
    }
}
