//! Taint analysis: follows a property from the locals that have it to those that are computed from them.

use std::collections::{BTreeSet, HashMap};

use crate::ir::{Function, Instruction, Local};

/// Which locals may have the property. `passes_on` says whether an instruction's result has it if the
/// operand at that index does. The order of the instructions plays no part, so this takes linear time.
pub fn propagate(
    function: &Function,
    sources: impl Iterator<Item = Local>,
    passes_on: impl Fn(&Instruction, usize) -> bool,
) -> Vec<bool> {
    let mut dependents = vec![Vec::new(); function.locals.len()];
    for instruction in function.instructions() {
        for (index, operand) in instruction.operands.iter().enumerate() {
            if let Some(local) = operand.local().filter(|_| passes_on(instruction, index)) {
                dependents[local].extend(instruction.target);
            }
        }
    }
    let (mut pending, mut is_tainted) = (Vec::from_iter(sources), vec![false; function.locals.len()]);
    while let Some(local) = pending.pop() {
        if !std::mem::replace(&mut is_tainted[local], true) {
            pending.extend(&dependents[local]);
        }
    }
    is_tainted
}

/// The other way: a backward slice. It holds the roots, and all that these instructions compute them from.
pub fn slice<'a>(
    instructions: impl Iterator<Item = &'a Instruction>,
    roots: impl IntoIterator<Item = Local>,
) -> BTreeSet<Local> {
    let mut inputs: HashMap<Option<Local>, Vec<Local>> = HashMap::new();
    instructions.for_each(|found| inputs.entry(found.target).or_default().extend(found.locals()));
    let (mut pending, mut slice) = (Vec::from_iter(roots), BTreeSet::new());
    while let Some(local) = pending.pop() {
        if slice.insert(local) {
            pending.extend(inputs.get(&Some(local)).into_iter().flatten());
        }
    }
    slice
}
