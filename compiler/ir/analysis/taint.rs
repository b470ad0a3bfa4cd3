//! Follows a property of values from the locals that have it to those that are computed from them.

use crate::ir::{Function, Instruction, Local};

/// Which locals may have the property. `passes_on` says whether an instruction's result has it if the
/// operand at that index does. The order of the instructions plays no part, so this takes linear time.
pub fn spread(
    function: &Function,
    sources: impl Iterator<Item = Local>,
    passes_on: impl Fn(&Instruction, usize) -> bool,
) -> Vec<bool> {
    let mut heirs = vec![Vec::new(); function.locals.len()];
    for instruction in function.instructions() {
        for (index, operand) in instruction.operands.iter().enumerate() {
            if let Some(local) = operand.local().filter(|_| passes_on(instruction, index)) {
                heirs[local].extend(instruction.target);
            }
        }
    }
    let (mut pending, mut has_it) = (Vec::from_iter(sources), vec![false; function.locals.len()]);
    while let Some(local) = pending.pop() {
        if !std::mem::replace(&mut has_it[local], true) {
            pending.extend(&heirs[local]);
        }
    }
    has_it
}
