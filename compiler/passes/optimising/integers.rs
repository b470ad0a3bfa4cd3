//! Keeps a number in an integer register where that provably changes nothing.
//!
//! TableGen has only floats. A float counter takes three cycles a step where an integer takes one, and must be
//! converted before it can index a list. The ranges also settle checks for integer overflow, and the guards of
//! `versioning.rs`, where those cannot fail.
//!
//! ```text
//! before                              after
//!   b0: %0: number = copy 0.0           b0: %0: int = copy 0
//!   b1: %1: bool = less %0 100.0        b1: %1: bool = less %0 100
//!       …                                   …
//!       %0: number = add %0 1.0             %0: int = add.unchecked %0 1
//! ```

use crate::ir::analysis::ranges::{self, EXACT, Range, is_below};
use crate::ir::{
    Arithmetic, Block, Function, Instruction, Local, Operand, Operation, Terminator, Type, Width,
    order_blocks,
};

/// Below this, an integer can at least hold what the floats gave.
const HELD: f64 = (1u64 << 62) as f64;

/// Changes the type of each number that is whole and bounded, in a function that has a loop or recurses.
pub fn use_integers(function: &mut Function) {
    if !function.recurses && function.loop_headers().iter().all(Option::is_none) {
        return;
    }
    let Some(ranges) = ranges::of_locals(function) else { return };
    let is_changed: Vec<bool> = (function.locals.iter().zip(&ranges))
        .map(|(ty, &range)| *ty == Type::Number && is_below(range, HELD))
        .collect();
    (0..is_changed.len())
        .filter(|&local| is_changed[local])
        .for_each(|local| function.locals[local] = Type::Int);

    let mut rewriter = Rewriter { function, ranges, is_changed, done: Vec::new() };
    for id in 0..rewriter.function.blocks.len() {
        let mut block = std::mem::take(&mut rewriter.function.blocks[id]);
        settle_guard(&mut block, &rewriter.ranges);
        block.instructions.into_iter().for_each(|instruction| rewriter.rewrite(instruction));
        block.terminator.operand_mut().into_iter().for_each(|result| rewriter.float(result));
        block.instructions = std::mem::take(&mut rewriter.done);
        rewriter.function.blocks[id] = block;
    }
    order_blocks(function);
}

/// Removes the guard that ends a block, if it always holds.
fn settle_guard(block: &mut Block, ranges: &[Option<Range>]) {
    if let Terminator::Branch(_, holds, _) = block.terminator
        && let Some(Instruction { operation: Operation::Fits(bounds), operands, .. }) =
            block.instructions.last()
        && operands[0].local().and_then(|local| ranges[local]).is_some_and(|range| range.is_within(*bounds))
    {
        block.instructions.pop();
        block.terminator = Terminator::Jump(holds);
    }
}

/// Rewrites a function's instructions for its locals' new types, converting wherever a float is still needed.
struct Rewriter<'a> {
    function: &'a mut Function,
    ranges: Vec<Option<Range>>,
    /// Which locals were numbers and are now `Int`s.
    is_changed: Vec<bool>,
    done: Vec<Instruction>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, mut instruction: Instruction) {
        let changed = instruction.target.filter(|&target| self.is_changed[target]);
        let is_exact = changed.is_some_and(|target| is_below(self.ranges[target], EXACT));
        let ty = instruction.target.map(|target| &self.function.locals[target]);
        let is_integer = ty == Some(&Type::Int);
        let on_integers = match instruction.operation {
            Operation::Integer(operator, width) if self.cannot_overflow(operator, width, &instruction) => {
                Some(Operation::Integer(operator, Width::Unchecked))
            }
            Operation::Fits(bounds) => Some(Operation::Fits(bounds)),
            Operation::Assume(_) if is_integer => Some(Operation::Copy),
            Operation::Assume(_) => Some(Operation::Convert(Width::Unchecked)),
            Operation::Convert(Width::Unchecked) if is_integer => Some(Operation::Copy),
            Operation::Convert(width) if ty == Some(&Type::Bool) => Some(Operation::Convert(width)),
            Operation::Copy | Operation::Finite | Operation::Convert(_) => changed.map(|_| Operation::Copy),
            Operation::Float(operator) if is_exact => Some(Operation::Integer(operator, Width::Unchecked)),
            Operation::Compare(comparison) => Some(Operation::Compare(comparison)),
            _ => None,
        };
        let integers = instruction.operands.iter().map(|&operand| self.integer(operand)).collect();
        if let (Some(operation), Some(operands)) = (on_integers, integers) {
            return self.done.push(Instruction { operation, operands, ..instruction });
        }

        if let Operation::Assume(_) = instruction.operation {
            return self.done.push(instruction);
        }

        let has_index = instruction.index().is_some();
        for (_, operand) in
            instruction.operands.iter_mut().enumerate().filter(|(at, _)| !(has_index && *at == 1))
        {
            self.float(operand);
        }
        let Some(target) = changed else { return self.done.push(instruction) };
        let number = self.function.new_local(Type::Number);
        self.done.push(Instruction { target: Some(number), ..instruction });
        self.convert(Operand::Local(number), target);
    }

    /// Whether integer arithmetic is sure to stay within `width`.
    fn cannot_overflow(&self, operator: Arithmetic, width: Width, instruction: &Instruction) -> bool {
        let Some(result) = instruction.target.and_then(|target| self.ranges[target]) else { return false };
        let bound = if width == Width::Bits32 { f64::from(i32::MAX) } else { EXACT };
        let step = match instruction.operands[1] {
            Operand::Int(literal) => ranges::of_literal(literal as f64),
            other => other.local().and_then(|local| self.ranges[local]),
        };
        // A step of known sign can overflow at one end only.
        let (may_fall, may_rise) = match (operator, step) {
            (Arithmetic::Add, Some(step)) => (step.low < 0.0, step.high > 0.0),
            (Arithmetic::Subtract, Some(step)) => (step.high > 0.0, step.low < 0.0),
            _ => (true, true),
        };
        (!may_fall || result.low > -bound) && (!may_rise || result.high < bound)
    }

    /// The operand as an `Int`, if it is one or is a whole literal.
    fn integer(&self, operand: Operand) -> Option<Operand> {
        match operand {
            Operand::Number(literal) => {
                is_below(ranges::of_literal(literal), HELD).then_some(Operand::Int(literal as i64))
            }
            _ => (*self.function.type_of(operand) == Type::Int).then_some(operand),
        }
    }

    /// Turns an operand that was a number back into one.
    fn float(&mut self, operand: &mut Operand) {
        if operand.local().is_some_and(|local| self.is_changed[local]) {
            let number = self.function.new_local(Type::Number);
            self.convert(std::mem::replace(operand, Operand::Local(number)), number);
        }
    }

    fn convert(&mut self, value: Operand, target: Local) {
        let (operation, span) = (Operation::Convert(Width::Unchecked), self.function.span);
        self.done.push(Instruction { target: Some(target), operation, operands: vec![value], span });
    }
}
