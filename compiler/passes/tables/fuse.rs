//! Turns each run of row verbs into one step of a plan, with one compiled loop.
//!
//! ```text
//! before                           after
//!   %1 = define "total" f1 %0        %3 = runtime list_new 0
//!   %2 = filter f2 %1                %2 = runtime apply_step %0 0 %3
//! ```
//!
//! The operands of `apply_step` are the table, the step's number, and the values that its formulas capture.
//! The step's kernel is a new function, with `f1` and `f2` inlined in one loop.

use std::collections::HashMap;
use std::mem::take;

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::{arrays, lists, tables};
use tgn_runtime::plan::program::Step;

use super::kernel::KernelBuilder;
use crate::ir::analysis::call_graph::{self, Effects};
use crate::ir::{Function, FunctionId, Instruction, Local, Module, Operand, Operation, Type, Width};

/// Loops with more formulas than this gain nothing, and strain the register allocator.
const LONGEST_RUN: usize = 64;

/// Replaces every row verb in the module. Without `optimise`, every verb gets a step of its own, and no loop
/// is vectorised.
pub fn fuse(module: &mut Module, optimise: bool) {
    // Verbs inside a formula must be done before that formula is copied into its kernel.
    let mut effects = HashMap::new();
    for id in call_graph::callees_first(module) {
        let function = module.functions[id].clone();
        let (uses, assignments) = (function.uses(), function.assignments());
        let (run, done, effects) = (Vec::new(), Vec::new(), &mut effects);
        let ordered = HashMap::new();
        let mut fusion =
            Fusion { module, effects, optimise, function, uses, assignments, run, ordered, done };
        for block in 0..fusion.function.blocks.len() {
            let instructions = take(&mut fusion.function.blocks[block].instructions);
            fusion.find_ordered(&instructions);
            instructions.into_iter().enumerate().for_each(|(index, next)| fusion.add(index, next));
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
    /// The verbs that have been put off so far.
    run: Vec<Instruction>,
    /// The calls of verbs with side effects, by their spans, and where in the block each ends. Such a call
    /// is a run of its own, so that all its arguments are done for one row before the next.
    ordered: HashMap<u64, usize>,
    done: Vec<Instruction>,
}

impl Fusion<'_> {
    /// Fills in `ordered` for a block.
    fn find_ordered(&mut self, instructions: &[Instruction]) {
        self.ordered.clear();
        for (index, instruction) in instructions.iter().enumerate() {
            let Operation::RowVerb(verb) = &instruction.operation else { continue };
            let is_ordered = verb.formula().is_some_and(|formula| {
                self.effects
                    .entry(formula)
                    .or_insert_with(|| call_graph::effects(self.module, formula))
                    .is_ordered
            });
            if is_ordered || self.ordered_until(instruction).is_some() {
                self.ordered.insert(instruction.span.to_bits(), index);
            }
        }
    }

    fn ordered_until(&self, verb: &Instruction) -> Option<usize> {
        self.ordered.get(&verb.span.to_bits()).copied()
    }

    /// Takes the next instruction: a verb joins the run or starts one, and anything else may end it.
    fn add(&mut self, index: usize, instruction: Instruction) {
        if !matches!(instruction.operation, Operation::RowVerb(_)) {
            if !self.run_may_move_past(index, &instruction) {
                self.finish_run();
            }
            return self.done.push(instruction);
        }
        let continues = self
            .result()
            .is_some_and(|table| instruction.operands[0] == Operand::Local(table) && self.uses[table] == 1);
        let may_merge = self.run.last().is_some_and(|last| {
            match self.ordered_until(last).or(self.ordered_until(&instruction)) {
                Some(_) => last.span == instruction.span,
                None => self.optimise && self.run.len() < LONGEST_RUN,
            }
        });
        if !(continues && may_merge) {
            self.finish_run();
        }
        self.run.push(instruction);
    }

    fn result(&self) -> Option<Local> {
        self.run.last()?.target
    }

    /// Whether an instruction changes nothing that the run can see, and needs nothing from it.
    fn run_may_move_past(&self, index: usize, instruction: &Instruction) -> bool {
        let is_unseen = match self.run.last().and_then(|last| self.ordered_until(last)) {
            // What stands between a call's arguments was lifted out of them, being the same for every row.
            Some(end) => index < end,
            None => {
                instruction.operation.is_harmless()
                    && instruction.target.is_some_and(|target| self.assignments[target] == 1)
            }
        };
        is_unseen && self.result().is_none_or(|table| !instruction.operands.contains(&Operand::Local(table)))
    }

    /// Emits the calls that apply the run.
    fn finish_run(&mut self) {
        let run = take(&mut self.run);
        let mut remaining = &run[..];
        while let Some(first) = remaining.first() {
            let mut kernel = KernelBuilder::default();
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

    /// Emits the list of the values that a step captures, as words.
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
