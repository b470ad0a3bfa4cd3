//! Keeps a number in an integer register where that provably changes nothing.
//!
//! TableGen has only floats. A float counter takes three cycles a step where an integer takes one, and must be
//! converted before it can index a list.
//!
//! ```text
//! before                              after
//!   b0: %0: number = copy 0.0           b0: %0: int = copy 0
//!   b1: %1: bool = less %0 100.0        b1: %1: bool = less %0 100
//!       …                                   …
//!       %0: number = add %0 1.0             %0: int = add.unchecked %0 1
//! ```

use crate::ir::analysis::ranges::{self, Range};
use crate::ir::{Function, Instruction, Local, Operand, Operation, Type, Width};

/// Below this, floats and integers add and multiply alike.
const EXACT: f64 = (1u64 << 53) as f64;
/// Below this, an integer can at least hold what the floats gave.
const HELD: f64 = (1u64 << 62) as f64;

/// Changes the type of each number that is whole and bounded, in a function that has a loop.
pub fn use_integers(function: &mut Function) {
    if function.loop_headers().iter().all(Option::is_none) {
        return;
    }
    let Some(ranges) = ranges::of_locals(function) else { return };
    let is_changed: Vec<bool> = (function.locals.iter().zip(&ranges))
        .map(|(ty, &range)| *ty == Type::Number && is_within(range, HELD))
        .collect();
    (0..is_changed.len())
        .filter(|&local| is_changed[local])
        .for_each(|local| function.locals[local] = Type::Int);

    let mut rewriter = Rewriter { function, ranges, is_changed, done: Vec::new() };
    for id in 0..rewriter.function.blocks.len() {
        let mut block = std::mem::take(&mut rewriter.function.blocks[id]);
        block.instructions.into_iter().for_each(|instruction| rewriter.rewrite(instruction));
        block.terminator.operand_mut().into_iter().for_each(|result| rewriter.float(result));
        block.instructions = std::mem::take(&mut rewriter.done);
        rewriter.function.blocks[id] = block;
    }
}

fn is_within(range: Option<Range>, bound: f64) -> bool {
    range.is_some_and(|range| -bound < range.low && range.high < bound)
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
        let is_exact = changed.is_some_and(|target| is_within(self.ranges[target], EXACT));
        let on_integers = match instruction.operation {
            Operation::Copy | Operation::Finite | Operation::Convert(_) => changed.map(|_| Operation::Copy),
            Operation::Float(operator) if is_exact => Some(Operation::Integer(operator, Width::Unchecked)),
            Operation::Compare(comparison) => Some(Operation::Compare(comparison)),
            _ => None,
        };
        let integers = instruction.operands.iter().map(|&operand| self.integer(operand)).collect();
        if let (Some(operation), Some(operands)) = (on_integers, integers) {
            return self.done.push(Instruction { operation, operands, ..instruction });
        }

        let has_index =
            matches!(instruction.operation, Operation::GetItem { .. } | Operation::SetItem { .. });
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

    /// The operand as an `Int`, if it is one or is a whole literal.
    fn integer(&self, operand: Operand) -> Option<Operand> {
        match operand {
            Operand::Number(literal) => {
                is_within(ranges::of_literal(literal), HELD).then_some(Operand::Int(literal as i64))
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
