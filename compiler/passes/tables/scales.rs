//! Lets a kernel do its decimal arithmetic in plain floats, with one rounding at the end of each chain.
//!
//! If a batch's prices have 2 decimals and its rates 4, each product has 6. While the numbers are not too
//! large, the floats come so near the exact answer that rounding to 6 decimals finds it. This pass writes down
//! how each value's scale follows from those of the inputs, as the step's *bounds*, and the runtime works them
//! out for each batch. A batch that has no scale takes the slow way, to the same results.
//!
//! ```text
//! before                              after                                   bounds
//!   %2 = subtract.decimal %0 %1         %4 = scale 2                            0: Input(0)
//!   %3 = multiply.decimal %2 0.19       %2 = subtract.scaled %0 %1 %4           1: Input(1)
//!   return %3                           %5 = scale 4                            2: Sum(0, 1)
//!                                       %3 = multiply.scaled.final %2 0.19 %5   3: Literal(0.19)
//!                                       return %3                               4: Product(2, 3)
//! ```

use std::collections::HashMap;

use tgn_runtime::native::library::math;
use tgn_runtime::plan::program::{Bound, View};

use super::kernel::{BoundFormula, ColumnSource};
use crate::ir::{Arithmetic, Function, Instruction, Local, Module, Operand, Operation, Terminator, Type};

/// Rewrites the formulas, and gives the bounds that they need.
pub fn use_scales(parts: &[BoundFormula], module: &mut Module) -> Vec<Bound> {
    let mut bounds = Bounds::default();
    for part in parts {
        let function = &mut module.functions[part.function];
        let result =
            function.loop_headers().iter().all(Option::is_none).then(|| bounds.rewrite(function, part));
        bounds.results.push(result.flatten());
        mark_intermediates(function);
    }
    bounds.needed
}

/// The bounds of one step's values, while its formulas are rewritten.
#[derive(Default)]
struct Bounds {
    /// Of every value that has one, and of each formula's result.
    all: Vec<Bound>,
    results: Vec<Option<usize>>,
    /// Those that some operation depends on, and the place here of each. Any other would only be one more
    /// reason for a batch to have no scale.
    needed: Vec<Bound>,
    places: HashMap<usize, usize>,
}

impl Bounds {
    /// Makes a formula's decimal arithmetic scaled where it can, and gives the bound of its result.
    fn rewrite(&mut self, function: &mut Function, part: &BoundFormula) -> Option<usize> {
        let mut known: HashMap<Local, Option<usize>> = HashMap::new();
        for (&parameter, &place) in function.parameters.iter().zip(&part.captured) {
            known.insert(
                parameter,
                (function.locals[parameter] == Type::Number).then(|| self.add(Bound::Captured(place))),
            );
        }
        let mut results = Vec::new();
        for block in 0..function.blocks.len() {
            for mut instruction in std::mem::take(&mut function.blocks[block].instructions) {
                let is_number =
                    instruction.target.is_some_and(|target| function.locals[target] == Type::Number);
                let bound = is_number.then(|| self.of_result(&instruction, function, part, &known)).flatten();
                if let (Operation::Decimal(operator), Some(bound)) = (&instruction.operation, bound) {
                    let (scale, operation) =
                        (function.new_local(Type::Number), Operation::Scale(self.need(bound)));
                    function.blocks[block].instructions.push(Instruction {
                        target: Some(scale),
                        operation,
                        operands: Vec::new(),
                        span: instruction.span,
                    });
                    instruction.operation = Operation::Scaled { operator: *operator, is_final: true };
                    instruction.operands.push(Operand::Local(scale));
                }
                if let Some(target) = instruction.target {
                    let both = known.get(&target).map_or(bound, |&earlier| self.either(earlier, bound));
                    known.insert(target, both);
                }
                function.blocks[block].instructions.push(instruction);
            }
            if let Terminator::Return(result) = function.blocks[block].terminator {
                results.push(self.of_operand(result, &known));
            }
        }
        results.into_iter().reduce(|first, second| self.either(first, second)).flatten()
    }

    fn of_result(
        &mut self,
        instruction: &Instruction,
        function: &Function,
        part: &BoundFormula,
        known: &HashMap<Local, Option<usize>>,
    ) -> Option<usize> {
        let mut operand = |index: usize| self.of_operand(instruction.operands[index], known);
        let bound = match (&instruction.operation, &instruction.operands[..]) {
            (Operation::Copy | Operation::Negate | Operation::Absolute, _) => return operand(0),
            (Operation::Decimal(Arithmetic::Add | Arithmetic::Subtract) | Operation::Pick(_), _) => {
                Bound::Sum(operand(0)?, operand(1)?)
            }
            (Operation::Decimal(Arithmetic::Multiply), _) => Bound::Product(operand(0)?, operand(1)?),
            (Operation::Runtime(callee), &[_, Operand::Number(digits @ 0.0..)])
                if **callee == math::round =>
            {
                Bound::Rounded(operand(0)?, digits as usize)
            }
            (Operation::Runtime(callee), _) if [&math::floor, &math::ceil].contains(callee) => {
                Bound::Rounded(operand(0)?, 0)
            }
            (Operation::Convert(_), &[truth]) if *function.type_of(truth) == Type::Bool => {
                Bound::Literal(1.0)
            }
            (Operation::LoadGlobal(global), _) => Bound::Global(*global),
            (Operation::Column(name, view @ (View::Number | View::Nearest)), _) => {
                match part.source(name, *view) {
                    ColumnSource::Input(input) => Bound::Input(input),
                    ColumnSource::Formula(earlier) => return self.results[earlier],
                }
            }
            _ => return None,
        };
        Some(self.add(bound))
    }

    fn of_operand(&mut self, operand: Operand, known: &HashMap<Local, Option<usize>>) -> Option<usize> {
        match operand {
            Operand::Local(local) => *known.get(&local)?,
            Operand::Number(literal) => Some(self.add(Bound::Literal(literal))),
            Operand::Bool(_) | Operand::Int(_) | Operand::Constant(_) => None,
        }
    }

    /// A value that is one of two is within the bound of their sum.
    fn either(&mut self, first: Option<usize>, second: Option<usize>) -> Option<usize> {
        Some(self.add(Bound::Sum(first?, second?)))
    }

    fn add(&mut self, bound: Bound) -> usize {
        self.all.push(bound);
        self.all.len() - 1
    }

    /// A bound's place among those that are needed. It is put there, after those that it depends on.
    fn need(&mut self, bound: usize) -> usize {
        if let Some(&place) = self.places.get(&bound) {
            return place;
        }
        let placed = match self.all[bound] {
            Bound::Sum(left, right) => Bound::Sum(self.need(left), self.need(right)),
            Bound::Product(left, right) => Bound::Product(self.need(left), self.need(right)),
            Bound::Rounded(value, decimals) => Bound::Rounded(self.need(value), decimals),
            leaf => leaf,
        };
        self.needed.push(placed);
        self.places.insert(bound, self.needed.len() - 1);
        self.needed.len() - 1
    }
}

/// A result that only goes on into more scaled arithmetic needs no rounding of its own.
fn mark_intermediates(function: &mut Function) {
    let (mut other_uses, assignments) = (function.uses(), function.assignments());
    let scaled = function.instructions().filter(|found| matches!(found.operation, Operation::Scaled { .. }));
    scaled
        .flat_map(|found| &found.operands)
        .filter_map(|operand| operand.local())
        .for_each(|local| other_uses[local] -= 1);
    for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
        if let (Operation::Scaled { is_final, .. }, Some(target)) =
            (&mut instruction.operation, instruction.target)
        {
            *is_final = other_uses[target] > 0 || assignments[target] > 1;
        }
    }
}
