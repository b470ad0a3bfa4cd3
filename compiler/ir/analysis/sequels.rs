//! Finds what a program may still do after each of its prints, which says whether it may stop there once
//! nobody reads its output.

use std::collections::BTreeMap;

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::{errors, reports, tables, values};
use tgn_runtime::plan::program::Sequel;

use crate::ir::{Block, Instruction, MAIN, Module, Operand, Operation, Terminator};

/// Each print, and the most that may follow it. The result is in the order of the spans' bits. Only the main
/// program is followed closely: after a print in a function, anything that the program does at all may come
/// next.
pub fn of_prints(module: &Module) -> Vec<(Span, Sequel)> {
    let main = &module.functions[MAIN];
    let in_functions = module.functions[1..]
        .iter()
        .flat_map(|function| function.instructions())
        .map(own)
        .max()
        .unwrap_or_default();
    let does = |instruction: &Instruction| match instruction.operation {
        Operation::Call(_) | Operation::Address(_) => in_functions,
        Operation::Runtime(callee) if *callee == tables::apply_step => in_functions,
        _ => own(instruction),
    };
    let after = |block: &Block, from_start: &[Sequel]| match block.terminator {
        Terminator::Return(status) if status != Operand::Int(0) => Sequel::Effects,
        _ => block.terminator.successors().map(|next| from_start[next]).max().unwrap_or_default(),
    };
    let (mut from_start, mut has_changed) = (vec![Sequel::Nothing; main.blocks.len()], true);
    while std::mem::take(&mut has_changed) {
        for (id, block) in main.blocks.iter().enumerate().rev() {
            let sequel = block.instructions.iter().map(does).fold(after(block, &from_start), Sequel::max);
            has_changed |= std::mem::replace(&mut from_start[id], sequel) != sequel;
        }
    }

    let mut prints = BTreeMap::new();
    let mut note = |instruction: &Instruction, sequel: Sequel| {
        let printers =
            [&tables::print_table, &tables::print_if_table, &values::print_values, &reports::print_prose];
        if matches!(instruction.operation, Operation::Runtime(callee) if printers.contains(&callee)) {
            let (_, known) = prints.entry(instruction.span.to_bits()).or_insert((instruction.span, sequel));
            *known = sequel.max(*known);
        }
    };
    for block in &main.blocks {
        block.instructions.iter().rev().fold(after(block, &from_start), |sequel, instruction| {
            note(instruction, sequel);
            sequel.max(does(instruction))
        });
    }
    module.functions[1..]
        .iter()
        .flat_map(|function| function.instructions())
        .for_each(|instruction| note(instruction, from_start[0]));
    prints.into_values().collect()
}

/// What an instruction does itself, apart from any function that it calls.
fn own(instruction: &Instruction) -> Sequel {
    match instruction.operation {
        Operation::Runtime(callee)
            if [&tables::write_table, &tables::write_named_like_program, &errors::exit_with]
                .contains(&callee) =>
        {
            Sequel::Effects
        }
        Operation::Runtime(callee) if *callee == values::print_values => Sequel::Lines,
        _ => Sequel::Nothing,
    }
}
