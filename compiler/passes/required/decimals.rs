//! Makes a TableGen program's arithmetic on data decimal, so that it gives the answers that one gets on paper.
//!
//! [`Marks`] says which numbers may be decimals. Their sums, differences and products become decimal
//! operations, unless all that uses the result is a division or the like, whose own result is approximate.
//!
//! ```text
//! before                          after
//!   %0 = column "net"               %0 = column "net"
//!   %1 = add 0.06 0.01              %1 = copy 0.07
//!   %2 = multiply %0 %1             %2 = multiply.decimal %0 0.07
//!   %3 = add %0 1.0                 %3 = add %0 1.0
//!   %4 = divide 5.0 %3              %4 = divide 5.0 %3
//! ```

use std::collections::HashMap;

use tgn_runtime::native::intrinsics::decimals;
use tgn_runtime::native::library::statistics;
use tgn_runtime::plan::program::{Aggregate, Running, Statistic, Step, Windowed};
use tgn_runtime::value::decimal;

use crate::ir::analysis::decimals::{Marks, PlainColumns, is_approximate};
use crate::ir::{Arithmetic, Function, Instruction, Local, Module, Operand, Operation};

/// Rewrites the arithmetic and the aggregates of a program whose language has decimals.
pub fn make_decimal(module: &mut Module) {
    if !module.program.has_decimals {
        return;
    }
    let marks = Marks::of(module);
    let mut candidates = Vec::new();
    for (id, function) in module.functions.iter().enumerate() {
        let in_blocks = function
            .blocks
            .iter()
            .enumerate()
            .flat_map(|(block, found)| found.instructions.iter().map(move |found| (block, found)));
        let is_decimal = |(block, instruction): (usize, &Instruction)| match instruction.operation {
            Operation::Float(_) => marks.of_arithmetic(id, block, instruction).is_decimal(),
            Operation::Runtime(callee) if [&statistics::sum, &statistics::avg].contains(&callee) => {
                marks.operand(id, block, instruction.operands[0]).is_decimal()
            }
            _ => false,
        };
        candidates.push(Vec::from_iter(in_blocks.map(is_decimal)));
    }
    let columns = marks.columns;
    module.program.steps.iter_mut().enumerate().for_each(|(index, step)| rewrite_step(step, index, &columns));
    for (function, mut is_decimal) in module.functions.iter_mut().zip(candidates) {
        if is_decimal.contains(&true) {
            spare_approximations(function, &mut is_decimal);
            rewrite(function, &is_decimal);
        }
    }
}

/// Makes a step's sums and means decimal, unless their column holds plain floats.
fn rewrite_step(step: &mut Step, index: usize, columns: &PlainColumns) {
    let rewrite = |aggregate: &mut Aggregate| {
        let is_decimal =
            aggregate.column.as_ref().is_none_or(|name| !columns.is_plain_before(index, &name.text));
        match aggregate.statistic {
            Statistic::Sum if is_decimal => aggregate.statistic = Statistic::DecimalSum,
            Statistic::Mean if is_decimal => aggregate.statistic = Statistic::DecimalMean,
            _ => {}
        }
    };
    match step {
        Step::Group { aggregates, .. } => aggregates.iter_mut().for_each(rewrite),
        Step::Window {
            function: Windowed::Aggregate(aggregate) | Windowed::Rolling(aggregate, _), ..
        }
        | Step::Across { aggregate, .. } => rewrite(aggregate),
        Step::Window { function: Windowed::Running(running @ Running::Sum, Some(name)), .. }
            if !columns.is_plain_before(index, &name.text) =>
        {
            *running = Running::DecimalSum;
        }
        _ => {}
    }
}

/// How far floats may stray in a chain of arithmetic. A product is off only in its last bit, but where leading
/// digits cancel, that error moves up into the digits that print.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Risk {
    Products,
    /// A sum cancels if the signs differ.
    Sums,
    Differences,
    /// No chain has this much, so a use that bears it needs nothing.
    Any,
}

/// Leaves a chain to floats where all its uses can bear its risk. `is_decimal` has an entry for each instruction.
fn spare_approximations(function: &Function, is_decimal: &mut [bool]) {
    let (instructions, assignments) = (Vec::from_iter(function.instructions()), function.assignments());
    let mut risks = vec![Risk::Products; function.locals.len()];
    for (instruction, _) in instructions.iter().zip(&*is_decimal).filter(|(_, is_decimal)| **is_decimal) {
        let own = match instruction.operation {
            Operation::Float(Arithmetic::Multiply) => Risk::Products,
            Operation::Float(Arithmetic::Add) => Risk::Sums,
            _ => Risk::Differences,
        };
        let risk = instruction.locals().map(|local| risks[local]).fold(own, Risk::max);
        instruction.target.into_iter().for_each(|target| risks[target] = risk);
    }

    // For each local, the greatest risk that all its uses can bear, if they can bear any.
    let mut borne: Vec<Option<Risk>> =
        assignments.iter().map(|&count| (count == 1).then_some(Risk::Any)).collect();
    function
        .blocks
        .iter()
        .filter_map(|block| block.terminator.operand()?.local())
        .for_each(|local| borne[local] = None);
    for (instruction, is_decimal) in instructions.iter().zip(is_decimal).rev() {
        let is_chain =
            matches!(instruction.operation, Operation::Float(operator) if operator != Arithmetic::Remainder);
        let is_spared = *is_decimal
            && is_chain
            && instruction.target.is_some_and(|target| borne[target] >= Some(risks[target]));
        *is_decimal &= !is_spared;
        for (index, operand) in instruction.operands.iter().enumerate() {
            let bears = match instruction.operation {
                _ if is_spared => Some(Risk::Any),
                _ if *is_decimal => None,
                Operation::IsNumber => Some(Risk::Any),
                // As in `x / (1 + rate)`.
                Operation::Float(Arithmetic::Divide) if index == 1 => Some(Risk::Sums),
                Operation::Runtime(callee) if is_approximate(callee) => Some(Risk::Sums),
                Operation::Float(_) if is_chain => Some(Risk::Products),
                Operation::SquareRoot => Some(Risk::Products),
                _ => None,
            };
            operand.local().into_iter().for_each(|local| borne[local] = borne[local].min(bears));
        }
    }
}

/// Changes the operations, and computes now those whose operands are literals.
fn rewrite(function: &mut Function, is_decimal: &[bool]) {
    let (assignments, mut literals) = (function.assignments(), HashMap::<Local, f64>::new());
    let instructions = function.blocks.iter_mut().flat_map(|block| &mut block.instructions);
    for (instruction, _) in instructions.zip(is_decimal).filter(|(_, is_decimal)| **is_decimal) {
        for operand in &mut instruction.operands {
            *operand = operand
                .local()
                .and_then(|local| literals.get(&local))
                .map_or(*operand, |&literal| Operand::Number(literal));
        }
        instruction.operation = match instruction.operation {
            Operation::Float(operator) if let Some(result) = folded(operator, &instruction.operands) => {
                literals.extend(
                    instruction
                        .target
                        .filter(|&target| assignments[target] == 1)
                        .map(|target| (target, result)),
                );
                instruction.operands = vec![Operand::Number(result)];
                Operation::Copy
            }
            Operation::Float(operator) => Operation::Decimal(operator),
            Operation::Runtime(callee) if *callee == statistics::sum => {
                Operation::Runtime(&decimals::decimal_sum)
            }
            _ => Operation::Runtime(&decimals::decimal_mean),
        };
    }
}

/// The decimal result of an operation on two literals.
fn folded(operator: Arithmetic, operands: &[Operand]) -> Option<f64> {
    let &[Operand::Number(left), Operand::Number(right)] = operands else { return None };
    let result = match operator {
        Arithmetic::Add => decimal::add(left, right),
        Arithmetic::Subtract => decimal::add(left, -right),
        Arithmetic::Multiply => decimal::multiply(left, right),
        Arithmetic::Divide | Arithmetic::Remainder => return None,
    };
    result.is_finite().then_some(result)
}
