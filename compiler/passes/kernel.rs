//! Builds the loop for one run of row verbs. The runtime's `engine::verbs::kernel` calls it.

use std::collections::HashMap;
use std::mem::offset_of;

use tgn_runtime::fault::Span;
use tgn_runtime::intrinsics::arrays;
use tgn_runtime::program::{Action, Formula, HIDDEN, Job, Name, Rows, View};
use tgn_runtime::{names, number};

use super::calls::Effects;
use super::inline::splice;
use crate::ir::{
    Arithmetic, BlockId, Comparison, Exit, Function, FunctionId, Instruction, Local, Module, Operand,
    Operation, RowVerb, Type, Width,
};

#[derive(Default)]
pub struct Kernel {
    rows: Rows,
    /// The values that the formulas take from the function around the verbs.
    pub captured: Vec<(Operand, Type)>,
    parts: Vec<Part>,
    /// The columns that formulas have defined so far. Any other name is looked up when the step runs.
    defined: HashMap<String, usize>,
    /// Reads that are still good, because no verb has moved a column since.
    inputs: Vec<(String, View, usize)>,
    is_closed: bool,
}

/// A formula, with its arguments and its columns found.
struct Part {
    function: FunctionId,
    captured: Vec<usize>,
    sources: Vec<(String, View, Source)>,
}

#[derive(Clone, Copy)]
enum Source {
    Input(usize),
    Formula(usize),
}

impl Kernel {
    /// Takes the next verb into this loop, or says that it must start another.
    pub fn add(
        &mut self,
        module: &Module,
        effects: &HashMap<usize, Effects>,
        instruction: &Instruction,
    ) -> bool {
        let Operation::RowVerb(verb) = &instruction.operation else { unreachable!("a run holds only verbs") };
        let (id, name) = match &**verb {
            RowVerb::Plain(action) => {
                self.follow(action);
                return true;
            }
            RowVerb::Filter(id) => (*id, None),
            RowVerb::Define(name, id) => (*id, Some(name)),
        };
        if self.is_closed {
            return false;
        }
        let (function, index) = (&module.functions[id], self.parts.len());
        let mut part = Part { function: id, captured: Vec::new(), sources: Vec::new() };
        for (&operand, &parameter) in instruction.operands[1..].iter().zip(&function.parameters) {
            let capture = (operand, function.locals[parameter].clone());
            part.captured.push(
                self.captured.iter().position(|known| *known == capture).unwrap_or(self.captured.len()),
            );
            self.captured
                .extend(part.captured.last().filter(|&&place| place == self.captured.len()).map(|_| capture));
        }
        let (is_filter, is_number) = (name.is_none(), function.result.is_number());
        let (inputs, uses) = Default::default();
        let mut formula =
            Formula { is_filter, is_early: false, is_number, inputs, uses, span: function.span };
        for instruction in function.instructions() {
            let Operation::Column(column, view) = &instruction.operation else { continue };
            let source = self.source(Name { text: column.clone(), span: instruction.span }, *view);
            match source {
                Source::Input(input) => formula.inputs.push(input),
                Source::Formula(used) => formula.uses.push(used),
            }
            part.sources.push((column.clone(), *view, source));
        }
        if let Some(name) = name {
            self.rows.actions.push(Action::Define { name: name.clone(), formula: index });
            self.inputs.retain(|(read, ..)| names::loosely(read) != names::loosely(name));
            self.defined.insert(name.clone(), index);
        }
        self.rows.is_ordered |= effects[&id].is_ordered;
        self.rows.globals.extend(&effects[&id].reads_globals);
        self.rows.formulas.push(formula);
        self.parts.push(part);
        true
    }

    fn source(&mut self, column: Name, view: View) -> Source {
        if let Some(&formula) = self.defined.get(&column.text) {
            return Source::Formula(formula);
        }
        if let Some((.., input)) =
            self.inputs.iter().find(|(name, known, _)| *name == column.text && *known == view)
        {
            return Source::Input(*input);
        }
        let input = self.rows.inputs.len();
        self.rows.inputs.push(view);
        self.inputs.push((column.text.clone(), view, input));
        self.rows.actions.push(Action::Read { column, input });
        Source::Input(input)
    }

    /// Keeps track of which names stand for formulas, as the runtime will when it replays the action.
    fn follow(&mut self, action: &Action) {
        match action {
            Action::Variable(_) | Action::Read { .. } | Action::Define { .. } => {}
            Action::Copy { name, from } => match self.defined.get(&from.text) {
                Some(&formula) => drop(self.defined.insert(name.clone(), formula)),
                None => drop(self.defined.remove(name)),
            },
            // Only the real columns tell what the name will stand for.
            Action::Fallback { .. } => self.is_closed = true,
            Action::Keep(kept) => {
                let still_defined =
                    |(name, from): &(String, Name)| Some((name.clone(), *self.defined.get(&from.text)?));
                self.defined = kept.iter().filter_map(still_defined).collect();
            }
            Action::Drop(dropped) => dropped.iter().for_each(|name| _ = self.defined.remove(&name.text)),
            Action::Rename(pairs) => {
                let moved: Vec<_> = pairs
                    .iter()
                    .filter_map(|(new, old)| Some((new.text.clone(), self.defined.remove(&old.text)?)))
                    .collect();
                self.defined.extend(moved);
            }
            Action::DropHidden => self.defined.retain(|name, _| !name.starts_with(HIDDEN)),
        }
        if !matches!(action, Action::Variable(_)) {
            self.inputs.clear();
        }
        self.rows.actions.push(action.clone());
    }

    /// Adds the loop to the module, and gives the step that runs it.
    pub fn finish(mut self, module: &mut Module) -> Rows {
        self.rows.globals.sort_unstable();
        self.rows.globals.dedup();
        if self.rows.is_ordered {
            // It runs on the program's own frame, and sees the globals there.
            self.rows.globals.clear();
        }
        if !self.parts.is_empty() {
            let order = self.schedule();
            let function = Loop::new(&self, module).build(&order);
            self.rows.kernel = Some(module.kernels.len());
            module.kernels.push(module.functions.len());
            module.functions.push(function);
        }
        self.rows
    }

    /// Filters go first, each after what it uses, so that a dropped row costs as little as it can.
    fn schedule(&mut self) -> Vec<usize> {
        let formulas = &mut self.rows.formulas;
        // For each formula, the first filter that needs it.
        let mut deadlines: Vec<usize> = (0..formulas.len())
            .map(|index| if formulas[index].is_filter { index } else { usize::MAX })
            .collect();
        for index in (0..formulas.len()).rev() {
            formulas[index]
                .uses
                .iter()
                .for_each(|&used| deadlines[used] = deadlines[used].min(deadlines[index]));
            formulas[index].is_early = deadlines[index] != usize::MAX;
        }
        let mut order: Vec<usize> = (0..formulas.len()).collect();
        if !self.rows.is_ordered {
            order.sort_by_key(|&index| deadlines[index]);
        }
        order
    }
}

/// The kernel's function while it is being written.
struct Loop<'a> {
    kernel: &'a Kernel,
    module: &'a Module,
    function: Function,
    block: BlockId,
    job: Operand,
    span: Span,
}

impl<'a> Loop<'a> {
    fn new(kernel: &'a Kernel, module: &'a Module) -> Self {
        let span = kernel.rows.formulas[0].span;
        let mut function = Function::new("kernel", span);
        let job = function.new_local(Type::Int);
        (function.parameters, function.result) = (vec![job], Type::Int);
        Self { kernel, module, function, block: 0, job: Operand::Local(job), span }
    }

    fn build(mut self, order: &[usize]) -> Function {
        let (rows, module) = (&self.kernel.rows, self.module);
        // All that the loop needs from memory is loaded before it: a call would force a reload.
        let (row, kept) = (self.field(offset_of!(Job, row)), self.field(offset_of!(Job, kept)));
        let (end, selection) = (self.field(offset_of!(Job, end)), self.field(offset_of!(Job, selection)));
        let inputs = self.elements(offset_of!(Job, inputs), 8, vec![Type::Int; rows.inputs.len()]);
        let outputs = self.elements(offset_of!(Job, outputs), 8, vec![Type::Int; order.len()]);
        let enabled = self.elements(offset_of!(Job, enabled), 1, vec![Type::Bool; order.len()]);
        let captured = self.captured();
        let result_type = |part: &Part| module.functions[part.function].result.clone();
        let values: Vec<Local> =
            self.kernel.parts.iter().map(|part| self.function.new_local(result_type(part))).collect();

        let [test, body, next, done] = [(); 4].map(|()| self.function.new_block());
        self.leave(Exit::Jump(test), test);
        self.set_field(offset_of!(Job, row), row);
        let more = self.emit(Operation::Compare(Comparison::Less), vec![row, end], Type::Bool);
        self.leave(Exit::Branch(more, body, done), body);
        for &index in order {
            let (part, value) = (&self.kernel.parts[index], values[index]);
            let after = self.function.new_block();
            if !rows.formulas[index].is_filter {
                let [compute, skip] = [(); 2].map(|()| self.function.new_block());
                self.leave(Exit::Branch(enabled[index], compute, skip), skip);
                self.push(Some(value), Operation::Copy, vec![Operand::Number(number::UNREADABLE)]);
                self.leave(Exit::Jump(after), compute);
            }
            self.set_field(offset_of!(Job, formula), Operand::Int(index as i64));
            let arguments: Vec<Operand> = part.captured.iter().map(|&place| captured[place]).collect();
            let first_block = self.function.blocks.len();
            self.block =
                splice(&mut self.function, self.block, &module.functions[part.function], &arguments, value);
            self.read_columns(first_block, part, row, &inputs, &values);
            let exit = if rows.formulas[index].is_filter {
                Exit::Branch(Operand::Local(value), after, next)
            } else {
                Exit::Jump(after)
            };
            self.leave(exit, after);
        }
        for index in (0..order.len()).filter(|&index| !rows.formulas[index].is_filter) {
            self.push(None, Operation::Poke(8), vec![outputs[index], kept, Operand::Local(values[index])]);
        }
        if rows.formulas.iter().any(|formula| formula.is_filter) {
            self.push(None, Operation::Poke(4), vec![selection, kept, row]);
        }
        self.increment(kept);
        self.set_field(offset_of!(Job, kept), kept);
        self.leave(Exit::Jump(next), next);
        self.increment(row);
        self.leave(Exit::Jump(test), done);
        self.leave(Exit::Return(Operand::Int(0)), done);
        self.function
    }

    fn captured(&mut self) -> Vec<Operand> {
        let captured = &self.kernel.captured;
        let types = captured.iter().map(|(_, ty)| if ty.is_word() { ty.clone() } else { Type::Number });
        let words = self.elements(offset_of!(Job, captured), 8, types.collect());
        let unbox = |(word, (_, ty)): (Operand, &(Operand, Type))| match ty {
            Type::Int => self.emit(Operation::Runtime(&arrays::unbox_integer), vec![word], Type::Int),
            Type::Bool => self.emit(Operation::Convert(Width::Unchecked), vec![word], Type::Bool),
            _ => word,
        };
        words.into_iter().zip(captured).map(unbox).collect()
    }

    /// Replaces the column reads in the blocks from `first_block` on with loads and earlier results.
    fn read_columns(
        &mut self,
        first_block: BlockId,
        part: &Part,
        row: Operand,
        inputs: &[Operand],
        values: &[Local],
    ) {
        let resume = self.block;
        for block in first_block..self.function.blocks.len() {
            self.block = block;
            for instruction in std::mem::take(&mut self.function.blocks[block].instructions) {
                let Operation::Column(name, view) = &instruction.operation else {
                    self.function.blocks[block].instructions.push(instruction);
                    continue;
                };
                let (target, source) = (
                    instruction.target,
                    part.sources.iter().find(|known| known.0 == *name && known.1 == *view),
                );
                self.span = instruction.span;
                match source.expect("every read was resolved").2 {
                    Source::Input(input) => {
                        self.push(target, Operation::Peek(8), vec![inputs[input], row]);
                        self.push(
                            None,
                            Operation::CheckReadable(input),
                            target.map(Operand::Local).into_iter().collect(),
                        );
                    }
                    Source::Formula(formula) => {
                        let converts =
                            *view == View::Number && !self.function.locals[values[formula]].is_number();
                        let value = vec![Operand::Local(values[formula])];
                        self.push(None, Operation::CheckReadable(inputs.len() + formula), value.clone());
                        self.push(
                            target,
                            if converts { Operation::ToNumber } else { Operation::Copy },
                            value,
                        );
                    }
                }
            }
        }
        self.block = resume;
    }

    fn field(&mut self, offset: usize) -> Operand {
        self.emit(Operation::Peek(8), vec![self.job, Operand::Int(offset as i64 / 8)], Type::Int)
    }

    fn set_field(&mut self, offset: usize, value: Operand) {
        self.push(None, Operation::Poke(8), vec![self.job, Operand::Int(offset as i64 / 8), value]);
    }

    /// The elements of the array that a field of the job points to.
    fn elements(&mut self, offset: usize, bytes: u8, types: Vec<Type>) -> Vec<Operand> {
        let array = self.field(offset);
        types
            .into_iter()
            .zip(0..)
            .map(|(ty, index)| self.emit(Operation::Peek(bytes), vec![array, Operand::Int(index)], ty))
            .collect()
    }

    fn increment(&mut self, counter: Operand) {
        self.push(
            counter.local(),
            Operation::Integer(Arithmetic::Add, Width::Unchecked),
            vec![counter, Operand::Int(1)],
        );
    }

    fn emit(&mut self, operation: Operation, operands: Vec<Operand>, ty: Type) -> Operand {
        let target = self.function.new_local(ty);
        self.push(Some(target), operation, operands);
        Operand::Local(target)
    }

    fn push(&mut self, target: Option<Local>, operation: Operation, operands: Vec<Operand>) {
        self.function.blocks[self.block].instructions.push(Instruction {
            target,
            operation,
            operands,
            span: self.span,
        });
    }

    /// Ends the current block, and goes on writing in `next`.
    fn leave(&mut self, exit: Exit, next: BlockId) {
        self.function.blocks[std::mem::replace(&mut self.block, next)].exit = exit;
    }
}
