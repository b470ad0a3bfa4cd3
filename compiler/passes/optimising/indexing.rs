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

use std::collections::{HashMap, HashSet};

use tgn_runtime::native::library::math;

use super::unsharing::{self, unshared_in_place};
use crate::ir::analysis::loops::{self, Loop};
use crate::ir::analysis::taint::propagate;
use crate::ir::{Arithmetic, Function, Instruction, Local, Operand, Operation, Type, order_blocks};

/// The most checks that are remembered at a time, to keep the search for a repeated one short.
const RECENT: usize = 16;

/// Moves the loop-invariant parts of each list access ahead of its loop.
pub fn hoist(function: &mut Function) {
    unsharing::hoist(function);
    let may_have_fraction = fractions(function);
    let mut loops = loops::find(function);
    // An access that no loop can help still gains if its index is known to be whole.
    for may_hoist in [true, false] {
        loops.iter_mut().for_each(|each| split_accesses(function, each, may_hoist, &may_have_fraction));
    }
    order_blocks(function);
    reuse_checks(function);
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

/// Splits each access into its parts. With `may_hoist`, only those whose list stays where it is, with the
/// list's own parts ahead of the loop.
fn split_accesses(function: &mut Function, each: &mut Loop, may_hoist: bool, may_have_fraction: &[bool]) {
    let replaces = |found: &Instruction| found.target.filter(|_| unshared_in_place(found).is_none());
    let assigned: HashSet<Local> = each.instructions(function).filter_map(replaces).collect();
    let arrays_may_move = each.instructions(function).any(|found| found.operation.may_change_arrays());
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

/// Replaces a check with the result of the same one, where every path has just made it, as in `xs.(i) += 1`.
fn reuse_checks(function: &mut Function) {
    let predecessors = function.predecessors();
    // By block: the checks that hold at its end. A jump back finds none, so a loop starts afresh.
    let mut made: Vec<Vec<(i64, [Operand; 2], Local)>> = vec![Vec::new(); function.blocks.len()];
    for (id, block) in function.blocks.iter_mut().enumerate() {
        let mut known = predecessors[id].first().map_or(Vec::new(), |&from| made[from].clone());
        known.retain(|check| predecessors[id].iter().all(|&from| made[from].contains(check)));
        for instruction in &mut block.instructions {
            let Some(target) = instruction.target else { continue };
            known.retain(|(_, operands, _)| !operands.contains(&Operand::Local(target)));
            let Operation::CheckIndex { first, .. } = instruction.operation else { continue };
            let operands = [instruction.operands[0], instruction.operands[1]];
            match known.iter().find(|check| (check.0, check.1) == (first, operands)) {
                Some(&(.., place)) => {
                    *instruction = Instruction::copy(target, Operand::Local(place), instruction.span)
                }
                None => known.insert(0, (first, operands, target)),
            }
            known.truncate(RECENT);
        }
        made[id] = known;
    }
}
