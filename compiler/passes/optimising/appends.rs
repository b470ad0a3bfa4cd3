//! Keeps the end of a list in registers while a loop appends to it.
//!
//! Otherwise each append waits for the length that the last one stored. If the loop reads the list, the length is
//! still stored each time, and otherwise only on the way out. The loop starts with no room, so that its first append is an ordinary one,
//! which also makes the list unique.
//!
//! ```text
//! before                             after
//!   b0: jump b1                        b0: %items, %length, %room = 0
//!   b1: %1 = list_push %0 9.0          b1: branch (less %length %room) b2 b3
//!       %0 = copy %1                   b2: store_element8 %items %length 9.0
//!       jump b1                            %length = add %length 1
//!                                          set_length %0 %length
//!                                          jump b1
//!                                      b3: %0 = list_push %0 9.0
//!                                          %items, %length, %room = those of %0
//!                                          jump b1
//! ```

use std::collections::{BTreeMap, BTreeSet};

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::lists;

use super::unsharing::unshared_in_place;
use crate::ir::analysis::call_graph;
use crate::ir::analysis::loops::{self, Loop};
use crate::ir::{
    Arithmetic, BlockId, Comparison, Function, Instruction, Local, Module, Operand, Operation, Type, Width,
    fork, order_blocks, split_edge,
};

/// The most lists that a loop may append to and gain, since each takes four registers.
const MOST_LISTS: usize = 3;

/// The locals that hold the end of a list.
#[derive(Clone, Copy)]
struct End {
    list: Local,
    items: Local,
    length: Local,
    room: Local,
    /// Whether the list's own length may lag until the loop ends.
    is_deferred: bool,
}

/// Rewrites the appends to each list in the outermost loop that does nothing else to change it.
pub fn cache_ends(module: &mut Module) {
    let is_recoverable = call_graph::recoverable(module);
    module
        .functions
        .iter_mut()
        .zip(is_recoverable)
        .for_each(|(function, goes_on)| cache_in(function, goes_on));
}

/// Rewrites the appends of one function. An error leaves a deferred length behind, which would show if the
/// program went on.
fn cache_in(function: &mut Function, is_recoverable: bool) {
    let mut all = loops::find(function);
    append_in_place(function, &all);
    let mut sites: BTreeMap<(BlockId, usize), End> = BTreeMap::new();
    let mut leaving: BTreeMap<(BlockId, BlockId), Vec<End>> = BTreeMap::new();
    // An edge straight into another loop may be about to get that one's preheader.
    let headers: BTreeSet<BlockId> = all.iter().map(|each| each.header).collect();
    let may_defer = Vec::from_iter(
        all.iter()
            .map(|each| !is_recoverable && each.exits(function).iter().all(|(_, to)| !headers.contains(to))),
    );
    for (number, each) in all.iter_mut().enumerate() {
        for list in growing_lists(function, each) {
            let mut places = each.places(function, |found| appended(found) == Some(list));
            places.retain(|place| !sites.contains_key(place));
            if !places.is_empty() {
                let end = begin(function, each, list, may_defer[number] && !is_read(function, each, list));
                sites.extend(places.into_iter().map(|place| (place, end)));
                let exits = each.exits(function).into_iter().filter(|_| end.is_deferred);
                exits.for_each(|edge| leaving.entry(edge).or_default().push(end));
            }
        }
    }
    for ((from, to), ends) in leaving {
        split_edge(function, from, to, ends.into_iter().map(|end| catch_up(end, function.span)).collect());
    }
    sites.into_iter().rev().for_each(|((block, index), end)| rewrite(function, block, index, end));
    order_blocks(function);
}

/// Makes the locals for a list's end, which start with no room.
fn begin(function: &mut Function, each: &mut Loop, list: Local, is_deferred: bool) -> End {
    let [items, length, room] = [(); 3].map(|()| {
        let part = function.new_local(Type::Int);
        each.hoist(function, Instruction::copy(part, Operand::Int(0), function.span));
        part
    });
    End { list, items, length, room, is_deferred }
}

/// Whether the loop may look at the list's length, other than to append. An array may have other names.
fn is_read(function: &Function, each: &Loop, list: Local) -> bool {
    let is_array = |local: Local| matches!(function.locals[local], Type::Array(_));
    let others = each.instructions(function).filter(|found| appended(found) != Some(list));
    others
        .flat_map(Instruction::locals)
        .any(|local| local == list || (is_array(list) && function.locals[local].is_counted()))
}

/// The instruction that stores a deferred length in its list.
fn catch_up(end: End, span: Span) -> Instruction {
    let operands = vec![Operand::Local(end.list), Operand::Local(end.length)];
    Instruction { target: None, operation: Operation::SetLength { may_be_zero: true }, operands, span }
}

/// Rewrites `t = list_push list item; list = t` without `t`.
fn append_in_place(function: &mut Function, all: &[Loop]) {
    let uses = function.uses();
    for &block in all.iter().flat_map(|each| &each.blocks) {
        function.blocks[block].instructions.dedup_by(|copy, push| {
            let is_pair = is_list_push(push)
                && matches!(copy.operation, Operation::Copy)
                && push
                    .target
                    .is_some_and(|longer| uses[longer] == 1 && copy.operands[0] == Operand::Local(longer))
                && copy.target == push.operands[0].local();
            push.target = if is_pair { copy.target } else { push.target };
            is_pair
        });
    }
}

fn is_list_push(instruction: &Instruction) -> bool {
    matches!(instruction.operation, Operation::Runtime(callee) if *callee == lists::list_push)
}

/// The list or the array, if this appends to it in place.
fn appended(instruction: &Instruction) -> Option<Local> {
    let list = instruction.operands.first()?.local().filter(|_| instruction.operation.is_append())?;
    (!is_list_push(instruction) || instruction.target == Some(list)).then_some(list)
}

/// The lists that a loop appends to, and that nothing else there can move, shorten or share.
fn growing_lists(function: &Function, each: &Loop) -> BTreeSet<Local> {
    let mut growing: BTreeSet<Local> = each.instructions(function).filter_map(appended).collect();
    if growing.len() > MOST_LISTS {
        return BTreeSet::new();
    }
    for found in each.instructions(function) {
        let in_place = appended(found).or(unshared_in_place(found));
        let is_access =
            found.index().is_some() || matches!(found.operation, Operation::Length | Operation::Items);
        let others = found.operands.iter().skip(usize::from(is_access || in_place.is_some()));
        let replaced = found.target.filter(|&target| Some(target) != in_place);
        others
            .filter_map(|operand| operand.local())
            .chain(replaced)
            .for_each(|local| _ = growing.remove(&local));
        // An array may be changed under another name.
        if found.operation.may_change_arrays() {
            growing.retain(|&list| Some(list) == in_place || matches!(function.locals[list], Type::List(_)));
        }
    }
    growing
}

/// Replaces one append with a store where the list has room, and keeps the call for where it has none.
fn rewrite(function: &mut Function, block: BlockId, index: usize, end: End) {
    let End { items, length, room, is_deferred, .. } = end;
    let append = function.blocks[block].instructions[index].clone();
    let (list, item, span) = (append.operands[0], append.operands[1], append.span);
    let make = |target, operation, operands: &[Operand]| Instruction {
        target,
        operation,
        operands: operands.into(),
        span,
    };
    let (has_room, count) = (function.new_local(Type::Bool), Operand::Local(length));

    let mut usual = vec![make(None, Operation::StoreElement(8), &[Operand::Local(items), count, item])];
    // Appending to an array gives the new item's index.
    usual.extend((!is_list_push(&append)).then(|| make(append.target, Operation::Copy, &[count])));
    usual.push(make(
        Some(length),
        Operation::Integer(Arithmetic::Add, Width::Unchecked),
        &[count, Operand::Int(1)],
    ));
    usual.extend(
        (!is_deferred).then(|| make(None, Operation::SetLength { may_be_zero: false }, &[list, count])),
    );
    let parts = [(items, Operation::Items), (length, Operation::Length), (room, Operation::Room)];
    let mut rare = Vec::from_iter(is_deferred.then(|| catch_up(end, span)));
    rare.push(append);
    rare.extend(parts.map(|(local, part)| make(Some(local), part, &[list])));

    fork(function, block, index, has_room, [usual, rare]);
    let test = make(Some(has_room), Operation::Compare(Comparison::Less), &[count, Operand::Local(room)]);
    function.blocks[block].instructions.push(test);
}
