//! Turns each run of row verbs into one step of a plan, with one compiled loop.

use std::collections::HashMap;
use std::mem::take;

use tgn_runtime::fault::Span;
use tgn_runtime::intrinsics::{arrays, lists, tables};
use tgn_runtime::program::Step;

use super::calls::{self, Effects};
use super::kernel::Kernel;
use crate::ir::{Function, FunctionId, Instruction, Local, Module, Operand, Operation, Type, Width};

/// Loops with more formulas than this gain nothing, and strain the register allocator.
const LONGEST_RUN: usize = 64;

/// Without `optimise`, every verb gets a step of its own, and no loop is vectorised.
pub fn fuse(module: &mut Module, optimise: bool) {
    // Verbs inside a formula must be done before that formula is copied into its kernel.
    let mut effects = HashMap::new();
    for id in calls::callees_first(module) {
        let function = module.functions[id].clone();
        let (uses, assignments) = (function.uses(), function.assignments());
        let (run, done, effects) = (Vec::new(), Vec::new(), &mut effects);
        let mut fusion =
            Fusion { module, effects, optimise, function, uses, assignments, run, is_ordered: false, done };
        for block in 0..fusion.function.blocks.len() {
            take(&mut fusion.function.blocks[block].instructions)
                .into_iter()
                .for_each(|next| fusion.add(next));
            fusion.finish_run();
            fusion.function.blocks[block].instructions = take(&mut fusion.done);
        }
        module.functions[id] = fusion.function;
    }
}

/// One function, while its blocks are being rewritten.
struct Fusion<'a> {
    module: &'a mut Module,
    effects: &'a mut HashMap<FunctionId, Effects>,
    optimise: bool,
    function: Function,
    uses: Vec<u32>,
    assignments: Vec<u32>,
    /// The verbs that have been put off so far, and whether any has side effects.
    run: Vec<Instruction>,
    is_ordered: bool,
    done: Vec<Instruction>,
}

impl Fusion<'_> {
    fn add(&mut self, instruction: Instruction) {
        let Operation::RowVerb(verb) = &instruction.operation else {
            if !self.may_be_put_off_past(&instruction) {
                self.finish_run();
            }
            return self.done.push(instruction);
        };
        let is_ordered = verb.formula().is_some_and(|formula| {
            self.effects.entry(formula).or_insert_with(|| calls::effects(self.module, formula)).is_ordered
        });
        let continues = self
            .result()
            .is_some_and(|table| instruction.operands[0] == Operand::Local(table) && self.uses[table] == 1);
        let may_merge = if is_ordered || self.is_ordered {
            self.run.first().is_some_and(|first| first.span == instruction.span)
        } else {
            self.optimise && self.run.len() < LONGEST_RUN
        };
        if !(continues && may_merge) {
            self.finish_run();
        }
        self.is_ordered |= is_ordered;
        self.run.push(instruction);
    }

    fn result(&self) -> Option<Local> {
        self.run.last()?.target
    }

    /// Whether an instruction changes nothing that the run can see, and needs nothing from it.
    fn may_be_put_off_past(&self, instruction: &Instruction) -> bool {
        !self.is_ordered
            && instruction.operation.is_harmless()
            && instruction.target.is_some_and(|target| self.assignments[target] == 1)
            && self.result().is_none_or(|table| !instruction.operands.contains(&Operand::Local(table)))
    }

    /// Emits the calls that apply the run.
    fn finish_run(&mut self) {
        self.is_ordered = false;
        let run = take(&mut self.run);
        let mut remaining = &run[..];
        while let Some(first) = remaining.first() {
            let mut kernel = Kernel::default();
            let count =
                remaining.iter().take_while(|verb| kernel.add(self.module, self.effects, verb)).count();
            let Instruction { target, span, .. } = remaining[count - 1];
            let arguments = self.list_of(&kernel.captured, span);
            let rows = kernel.finish(self.module, self.optimise);
            let operands =
                vec![first.operands[0], Operand::Int(self.module.program.steps.len() as i64), arguments];
            self.module.program.steps.push(Step::Rows(rows));
            self.done.push(Instruction {
                target,
                operation: Operation::Runtime(&tables::apply_step),
                operands,
                span,
            });
            remaining = &remaining[count..];
        }
    }

    fn list_of(&mut self, values: &[(Operand, Type)], span: Span) -> Operand {
        let mut emit = |operation, operands, ty| {
            let target = self.function.new_local(ty);
            self.done.push(Instruction { target: Some(target), operation, operands, span });
            Operand::Local(target)
        };
        let (size, ty) = (Operand::Int(values.len() as i64), Type::list(Type::Any));
        let mut list = emit(Operation::Runtime(&lists::list_new), vec![size], ty.clone());
        for (operand, own_type) in values {
            let word = match own_type {
                Type::Int => emit(Operation::Runtime(&arrays::box_integer), vec![*operand], Type::Any),
                Type::Bool => emit(Operation::Convert(Width::Unchecked), vec![*operand], Type::Number),
                _ => *operand,
            };
            list = emit(Operation::Runtime(&lists::list_push), vec![list, word], ty.clone());
        }
        list
    }
}
