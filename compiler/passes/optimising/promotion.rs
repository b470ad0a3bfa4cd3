//! Register promotion: keeps a global in a local for as long as a loop without calls runs.
//!
//! The later passes can then treat it as any other local: count in integers, or hoist a list's address.
//!
//! ```text
//! before                      after
//!   b0: jump b1                 b0: %3 = load g0
//!   b1: %1 = load g0                jump b1
//!       %2 = add %1 1.0         b1: %1 = copy %3
//!       store g0 %2                 %2 = add %1 1.0
//!       branch %0 b1 b2             %3 = copy %2
//!   b2: …                           branch %0 b1 b2
//!                               b2: store g0 %3
//!                                   …
//! ```

use std::collections::BTreeMap;

use crate::ir::analysis::call_graph;
use crate::ir::analysis::loops::{self, Loop};
use crate::ir::{Function, Instruction, Module, Operand, Operation, Type, order_blocks, split_edge};

/// The most globals times exits that a loop may have, since each exit stores each global that has changed.
const MOST_STORES: usize = 256;

/// Promotes the globals of each outermost loop that runs no other function.
pub fn promote_globals(module: &mut Module) {
    let is_recoverable = call_graph::recoverable(module);
    // An error skips the stores at the exits, which would show if the program went on.
    for (function, _) in module.functions.iter_mut().zip(is_recoverable).filter(|(_, goes_on)| !goes_on) {
        // Each round takes loops that do not touch, so that no edge is one's exit and another's entry.
        while promote_some(function, &module.globals) {
            order_blocks(function);
        }
    }
}

/// Promotes the globals of some loops that do not touch, and says whether there were any.
fn promote_some(function: &mut Function, types: &[Type]) -> bool {
    let mut is_taken = vec![false; function.blocks.len()];
    for mut each in loops::find(function) {
        let exits = each.exits(function);
        let touched = || each.blocks.iter().chain(exits.iter().map(|(_, to)| to));
        if touched().any(|&block| is_taken.get(block) != Some(&false))
            || each.instructions(function).any(|found| found.operation.may_run_functions())
        {
            continue;
        }
        let globals = globals_in(function, &each);
        if !globals.is_empty() && globals.len() * exits.len() <= MOST_STORES {
            touched().for_each(|&block| is_taken[block] = true);
            promote(function, &mut each, &globals, types);
        }
    }
    is_taken.contains(&true)
}

/// The globals that a loop uses, and whether it stores to each.
fn globals_in(function: &Function, each: &Loop) -> BTreeMap<usize, bool> {
    let mut globals = BTreeMap::new();
    for instruction in each.instructions(function) {
        if let Operation::LoadGlobal(global) | Operation::StoreGlobal(global) = instruction.operation {
            *globals.entry(global).or_default() |= instruction.target.is_none();
        }
    }
    globals
}

/// Loads the globals ahead of the loop, uses locals inside it, and stores the changed ones at each exit.
fn promote(function: &mut Function, each: &mut Loop, globals: &BTreeMap<usize, bool>, types: &[Type]) {
    let (span, mut locals, mut stores) = (function.span, BTreeMap::new(), Vec::new());
    for (&global, &is_stored) in globals {
        let local = function.new_local(types[global].clone());
        locals.insert(global, local);
        let operation = Operation::LoadGlobal(global);
        each.hoist(function, Instruction { target: Some(local), operation, operands: Vec::new(), span });
        let operation = Operation::StoreGlobal(global);
        let store =
            |value| Instruction { target: None, operation: operation.clone(), operands: vec![value], span };
        // The global lets go of its value, so that the loop can change it in place.
        if is_stored && types[global].is_counted() {
            each.hoist(function, store(Operand::EMPTY));
        }
        stores.extend(is_stored.then(|| store(Operand::Local(local))));
    }
    for &block in &each.blocks {
        for instruction in &mut function.blocks[block].instructions {
            match instruction.operation {
                Operation::LoadGlobal(global) => instruction.operands = vec![Operand::Local(locals[&global])],
                Operation::StoreGlobal(global) => instruction.target = Some(locals[&global]),
                _ => continue,
            }
            instruction.operation = Operation::Copy;
        }
    }
    if !stores.is_empty() {
        each.exits(function)
            .into_iter()
            .for_each(|(from, to)| split_edge(function, from, to, stores.clone()));
    }
}
