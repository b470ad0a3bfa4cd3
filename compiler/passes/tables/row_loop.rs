//! Builds the scalar kernel: the loop over a batch of rows for one run of row verbs.
//!
//! The runtime calls it with a `Job`, which holds the addresses of the columns.
//!
//! ```text
//! before                                  after
//!   define "total": price * quantity        for each row:
//!   filter: quantity > 0                        if not quantity[row] > 0: continue
//!                                               total[kept] = price[row] * quantity[row]
//!                                               selection[kept] = row
//!                                               kept += 1
//! ```

use std::mem::offset_of;

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::arrays;
use tgn_runtime::plan::program::{Job, View};
use tgn_runtime::value::number;

use super::kernel::{BoundFormula, ColumnSource, KernelBuilder};
use crate::ir::{
    Arithmetic, BlockId, Comparison, Function, Instruction, Local, Module, Operand, Operation, Terminator,
    Type, Width, splice,
};

/// Writes the kernel's function. `order` is the order in which the formulas run.
pub fn build(kernel: &KernelBuilder, module: &Module, order: &[usize]) -> Function {
    RowLoop::new(kernel, module).build(order)
}

/// The kernel's function while it is being written.
struct RowLoop<'a> {
    kernel: &'a KernelBuilder,
    module: &'a Module,
    function: Function,
    block: BlockId,
    job: Operand,
    scales: Vec<Operand>,
    span: Span,
}

impl<'a> RowLoop<'a> {
    fn new(kernel: &'a KernelBuilder, module: &'a Module) -> Self {
        let span = kernel.rows.formulas[0].span;
        let mut function = Function::new("kernel", span);
        let job = function.new_local(Type::Int);
        (function.parameters, function.result) = (vec![job], Type::Int);
        Self { kernel, module, function, block: 0, job: Operand::Local(job), scales: Vec::new(), span }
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
        if !rows.bounds.is_empty() {
            self.scales = self.elements(offset_of!(Job, scales), 8, vec![Type::Number; rows.bounds.len()]);
        }
        let result_type = |part: &BoundFormula| module.functions[part.function].result.clone();
        let values: Vec<Local> =
            self.kernel.parts.iter().map(|part| self.function.new_local(result_type(part))).collect();

        let [test, body, next, done] = [(); 4].map(|()| self.function.new_block());
        self.leave(Terminator::Jump(test), test);
        self.set_field(offset_of!(Job, row), row);
        let more = self.emit(Operation::Compare(Comparison::Less), vec![row, end], Type::Bool);
        self.leave(Terminator::Branch(more, body, done), body);
        for &index in order {
            let (part, value) = (&self.kernel.parts[index], values[index]);
            let after = self.function.new_block();
            if rows.formulas[index].is_filter {
                let compute = self.function.new_block();
                self.leave(Terminator::Branch(enabled[index], compute, after), compute);
            } else {
                let [compute, skip] = [(); 2].map(|()| self.function.new_block());
                self.leave(Terminator::Branch(enabled[index], compute, skip), skip);
                self.push(Some(value), Operation::Copy, vec![Operand::Number(number::UNREADABLE)]);
                self.leave(Terminator::Jump(after), compute);
            }
            self.set_field(offset_of!(Job, formula), Operand::Int(index as i64));
            let arguments: Vec<Operand> = part.captured.iter().map(|&place| captured[place]).collect();
            let first_block = self.function.blocks.len();
            let (formula, result) =
                (&module.functions[part.function], self.function.new_local(result_type(part)));
            self.block = splice(&mut self.function, self.block, formula, &arguments, result);
            self.read_columns(first_block, part, row, &inputs, &values);
            // An overflow must be found while the job still names the formula that made it.
            self.span = formula.span;
            let take = if formula.result == Type::Number { Operation::Finite } else { Operation::Copy };
            self.push(Some(value), take, vec![Operand::Local(result)]);
            let terminator = if rows.formulas[index].is_filter {
                Terminator::Branch(Operand::Local(value), after, next)
            } else {
                Terminator::Jump(after)
            };
            self.leave(terminator, after);
        }
        for index in (0..order.len()).filter(|&index| !rows.formulas[index].is_filter) {
            self.push(
                None,
                Operation::StoreElement(8),
                vec![outputs[index], kept, Operand::Local(values[index])],
            );
        }
        if rows.formulas.iter().any(|formula| formula.is_filter) {
            self.push(None, Operation::StoreElement(4), vec![selection, kept, row]);
        }
        self.increment(kept);
        self.set_field(offset_of!(Job, kept), kept);
        self.leave(Terminator::Jump(next), next);
        self.increment(row);
        self.leave(Terminator::Jump(test), done);
        self.leave(Terminator::Return(Operand::Int(0)), done);
        self.function
    }

    /// Loads the captured values from the job, each as its own type.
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

    /// Replaces the column reads in the blocks from `first_block` on with loads and earlier results, and their
    /// scales with the job's.
    fn read_columns(
        &mut self,
        first_block: BlockId,
        part: &BoundFormula,
        row: Operand,
        inputs: &[Operand],
        values: &[Local],
    ) {
        let resume = self.block;
        for block in first_block..self.function.blocks.len() {
            self.block = block;
            for instruction in std::mem::take(&mut self.function.blocks[block].instructions) {
                if let Operation::Scale(index) = instruction.operation {
                    self.push(instruction.target, Operation::Copy, vec![self.scales[index]]);
                    continue;
                }
                let Operation::Column(name, view) = &instruction.operation else {
                    self.function.blocks[block].instructions.push(instruction);
                    continue;
                };
                let target = instruction.target;
                self.span = instruction.span;
                match part.source(name, *view) {
                    ColumnSource::Input(input) => {
                        self.push(target, Operation::LoadElement(8), vec![inputs[input], row]);
                        self.push(
                            None,
                            Operation::CheckReadable(input),
                            target.map(Operand::Local).into_iter().collect(),
                        );
                    }
                    ColumnSource::Formula(formula) => {
                        let ty = &self.function.locals[values[formula]];
                        let fits = ty.is_number() || (*ty == Type::Exact && *view == View::Exact);
                        let conversion = Operation::conversion(*view).filter(|_| !fits);
                        let value = vec![Operand::Local(values[formula])];
                        self.push(None, Operation::CheckReadable(inputs.len() + formula), value.clone());
                        self.push(target, conversion.unwrap_or(Operation::Copy), value);
                    }
                }
            }
        }
        self.block = resume;
    }

    /// Loads the word at this offset in the job.
    fn field(&mut self, offset: usize) -> Operand {
        self.emit(Operation::LoadElement(8), vec![self.job, Operand::Int(offset as i64 / 8)], Type::Int)
    }

    fn set_field(&mut self, offset: usize, value: Operand) {
        self.push(None, Operation::StoreElement(8), vec![self.job, Operand::Int(offset as i64 / 8), value]);
    }

    /// The elements of the array that a field of the job points to.
    fn elements(&mut self, offset: usize, bytes: u8, types: Vec<Type>) -> Vec<Operand> {
        let array = self.field(offset);
        types
            .into_iter()
            .zip(0..)
            .map(|(ty, index)| self.emit(Operation::LoadElement(bytes), vec![array, Operand::Int(index)], ty))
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
    fn leave(&mut self, terminator: Terminator, next: BlockId) {
        self.function.blocks[std::mem::replace(&mut self.block, next)].terminator = terminator;
    }
}
