//! Turns each run of row verbs into one step of a plan, with one compiled loop.

use std::collections::HashMap;

use tgn_runtime::intrinsics::{arrays, lists, tables};
use tgn_runtime::program::Step;

use super::calls::{self, Effects};
use super::kernel::Kernel;
use crate::ir::{Function, Instruction, Module, Operand, Operation, Type, Width};

/// Loops with more formulas than this gain nothing, and strain the register allocator.
const LONGEST_RUN: usize = 64;

/// Without `optimise`, every verb gets a step of its own, and no loop is vectorised.
pub fn fuse(module: &mut Module, optimise: bool) {
    // Verbs inside a formula must be done before that formula is copied into its kernel.
    let mut effects = HashMap::new();
    for id in calls::callees_first(module) {
        let mut function = module.functions[id].clone();
        let (uses, assignments) = (function.uses(), function.assignments());
        for block in 0..function.blocks.len() {
            let (mut done, mut run): (Vec<Instruction>, Vec<Instruction>) = Default::default();
            let mut run_is_ordered = false;
            for instruction in std::mem::take(&mut function.blocks[block].instructions) {
                let Operation::RowVerb(verb) = &instruction.operation else {
                    // The run may be put off past an instruction that changes nothing it can see.
                    let result = run.last().and_then(|last| last.target).map(Operand::Local);
                    let is_single = instruction.target.is_some_and(|target| assignments[target] == 1);
                    let uses_result = result.is_some_and(|result| instruction.operands.contains(&result));
                    if run_is_ordered || uses_result || !is_single || !instruction.operation.is_harmless() {
                        finish_run(
                            module,
                            &mut function,
                            &effects,
                            optimise,
                            std::mem::take(&mut run),
                            &mut done,
                        );
                    }
                    done.push(instruction);
                    continue;
                };
                let found = verb
                    .formula()
                    .map(|formula| effects.entry(formula).or_insert_with(|| calls::effects(module, formula)));
                let is_ordered = found.is_some_and(|effects| effects.is_ordered);
                let previous = run.last().and_then(|last| last.target);
                let continues = previous.is_some_and(|table| {
                    instruction.operands[0] == Operand::Local(table) && uses[table] == 1
                });
                let is_same_verb = run.first().is_some_and(|first| first.span == instruction.span);
                let may_merge = if is_ordered || run_is_ordered {
                    is_same_verb
                } else {
                    optimise && run.len() < LONGEST_RUN
                };
                if !(continues && may_merge) {
                    finish_run(
                        module,
                        &mut function,
                        &effects,
                        optimise,
                        std::mem::take(&mut run),
                        &mut done,
                    );
                    run_is_ordered = false;
                }
                run_is_ordered |= is_ordered;
                run.push(instruction);
            }
            finish_run(module, &mut function, &effects, optimise, run, &mut done);
            function.blocks[block].instructions = done;
        }
        module.functions[id] = function;
    }
}

/// Emits the calls that apply a run of verbs.
fn finish_run(
    module: &mut Module,
    function: &mut Function,
    effects: &HashMap<usize, Effects>,
    optimise: bool,
    run: Vec<Instruction>,
    done: &mut Vec<Instruction>,
) {
    let mut remaining = &run[..];
    while let Some(first) = remaining.first() {
        let mut kernel = Kernel::default();
        let count =
            remaining.iter().take_while(|instruction| kernel.add(module, effects, instruction)).count();
        let last = &remaining[count - 1];
        let mut emit = |operation, operands, ty| {
            let target = function.new_local(ty);
            done.push(Instruction { target: Some(target), operation, operands, span: last.span });
            Operand::Local(target)
        };
        let list = Type::list(Type::Any);
        let mut arguments = emit(
            Operation::Runtime(&lists::list_new),
            vec![Operand::Int(kernel.captured.len() as i64)],
            list.clone(),
        );
        for (operand, ty) in &kernel.captured {
            let word = match ty {
                Type::Int => emit(Operation::Runtime(&arrays::box_integer), vec![*operand], Type::Any),
                Type::Bool => emit(Operation::Convert(Width::Unchecked), vec![*operand], Type::Number),
                _ => *operand,
            };
            arguments = emit(Operation::Runtime(&lists::list_push), vec![arguments, word], list.clone());
        }
        let rows = kernel.finish(module, optimise);
        let operands = vec![first.operands[0], Operand::Int(module.program.steps.len() as i64), arguments];
        module.program.steps.push(Step::Rows(rows));
        done.push(Instruction {
            target: last.target,
            operation: Operation::Runtime(&tables::apply_step),
            operands,
            span: last.span,
        });
        remaining = &remaining[count..];
    }
}
