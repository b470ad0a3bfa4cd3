//! Finds the comparisons with literals that a step's filters start with, so that a reader can skip rows unseen.
//!
//! ```text
//! where(year >= 2020 && city == "Oslo" && _chars(note) > 3)   =>   year >= 2020, city == "Oslo"
//! ```
//!
//! The search ends at the first thing that it does not understand, since that might fail on a skipped row.

use std::collections::HashMap;

use tgn_runtime::io::input::{Condition, Literal};
use tgn_runtime::native::intrinsics::{dates, exact, values};
use tgn_runtime::native::{abi, library};
use tgn_runtime::plan::program::{Constant, Formula};
use tgn_runtime::value::{DateOrder, date, long};

use super::kernel::{BoundFormula, ColumnSource};
use crate::ir::{BlockId, Comparison, Instruction, Local, Module, Operand, Operation, Terminator};

/// The conditions that every row must meet to pass the filters. Each condition's column is an input of the
/// kernel.
pub fn leading(parts: &[BoundFormula], formulas: &[Formula], module: &Module) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for (part, _) in parts.iter().zip(formulas).filter(|(_, formula)| formula.is_filter) {
        let path = Path { part, module, known: HashMap::new(), steps: 0 };
        if path.follow(0, Some(&mut conditions)) != Some(true) {
            break;
        }
    }
    conditions
}

/// What is known of a value in a formula.
#[derive(Clone, PartialEq)]
enum Known {
    Truth(bool),
    Literal(Literal),
    /// The cell of this input.
    Cell(usize),
    /// That cell, cut down to its date.
    Day(usize),
    /// A number whose sign says how the cell of this input orders beside a literal.
    Sign(usize, Literal),
    Test(Condition),
}

/// One way through a filter's blocks.
#[derive(Clone)]
struct Path<'a> {
    part: &'a BoundFormula,
    module: &'a Module,
    known: HashMap<Local, Known>,
    steps: usize,
}

impl Path<'_> {
    /// What the filter gives from `block` on. With `conditions`, it is for a row that passes each test whose
    /// failure would drop it, and those tests are added.
    fn follow(mut self, mut block: BlockId, mut conditions: Option<&mut Vec<Condition>>) -> Option<bool> {
        let blocks = &self.module.functions[self.part.function].blocks;
        // A path that is longer than the function is in a loop.
        while self.steps <= blocks.len() {
            self.steps += 1;
            for instruction in &blocks[block].instructions {
                let value = self.evaluate(instruction)?;
                self.known.insert(instruction.target?, value);
            }
            block = match (
                &blocks[block].terminator,
                blocks[block].terminator.operand().and_then(|tested| self.value(tested)),
            ) {
                (&Terminator::Jump(next), _) => next,
                (Terminator::Return(_), Some(Known::Truth(truth))) => return Some(truth),
                (Terminator::Return(_), Some(Known::Test(test))) => {
                    return conditions.map(|all| all.push(test)).map(|()| true);
                }
                (&Terminator::Branch(_, yes, no), Some(Known::Truth(truth))) => {
                    if truth {
                        yes
                    } else {
                        no
                    }
                }
                (&Terminator::Branch(_, yes, no), Some(Known::Test(test))) => {
                    let conditions = conditions.as_mut()?;
                    let mut failing = self.clone();
                    failing.assume(&test, false);
                    (!failing.follow(no, None)?).then_some(())?;
                    self.assume(&test, true);
                    conditions.push(test);
                    yes
                }
                _ => return None,
            };
        }
        None
    }

    fn assume(&mut self, test: &Condition, truth: bool) {
        let same =
            self.known.values_mut().filter(|value| matches!(value, Known::Test(other) if other == test));
        same.for_each(|value| *value = Known::Truth(truth));
    }

    fn value(&self, operand: Operand) -> Option<Known> {
        match operand {
            Operand::Local(local) => self.known.get(&local).cloned(),
            Operand::Bool(truth) => Some(Known::Truth(truth)),
            Operand::Number(number) if long::is_short(number) => {
                Some(Known::Literal(Literal::Number(number)))
            }
            Operand::Constant(index) => match &self.module.program.constants[index] {
                Constant::Text(text) if !text.is_empty() => Some(Known::Literal(Literal::Text(text.clone()))),
                _ => None,
            },
            Operand::Number(_) | Operand::Int(_) => None,
        }
    }

    /// What is known of an instruction's result, if the instruction is understood.
    fn evaluate(&self, instruction: &Instruction) -> Option<Known> {
        let operands: Vec<Known> =
            instruction.operands.iter().map(|&operand| self.value(operand)).collect::<Option<_>>()?;
        match (&instruction.operation, &operands[..]) {
            (Operation::Column(name, view), []) => match self.part.source(name, *view) {
                ColumnSource::Input(input) => Some(Known::Cell(input)),
                ColumnSource::Formula(_) => None,
            },
            (Operation::Copy, [value]) => Some(value.clone()),
            (Operation::Negate, [Known::Literal(Literal::Number(number))]) => {
                Some(Known::Literal(Literal::Number(-number)))
            }
            (&Operation::Compare(comparison), [left, right]) => compare(comparison, left, right),
            (Operation::Runtime(callee), operands) => call(callee, operands),
            _ => None,
        }
    }
}

fn compare(comparison: Comparison, left: &Known, right: &Known) -> Option<Known> {
    let mut accepted = match comparison {
        Comparison::Less => [true, false, false],
        Comparison::LessOrEqual => [true, true, false],
        Comparison::Equal => [false, true, false],
        Comparison::GreaterOrEqual => [false, true, true],
        Comparison::Greater => [false, false, true],
        // An empty cell passes this one.
        Comparison::NotEqual => return None,
    };
    let (column, literal) = match (left, right) {
        (Known::Sign(input, literal), Known::Literal(Literal::Number(0.0)))
        | (Known::Cell(input), Known::Literal(literal @ Literal::Number(_))) => (*input, literal.clone()),
        (Known::Literal(literal @ Literal::Number(_)), Known::Cell(input)) => {
            accepted.reverse();
            (*input, literal.clone())
        }
        _ => return None,
    };
    Some(Known::Test(Condition { column, accepted, literal }))
}

fn call(callee: &abi::Function, operands: &[Known]) -> Option<Known> {
    let (is_date, is_time) = (*callee == library::dates::date, *callee == library::times::time);
    Some(match operands {
        // Only a literal that starts with its year means the same whatever the input's order of days and months.
        [Known::Literal(Literal::Text(text))] if text.as_bytes().get(4) == Some(&b'-') => {
            Known::Literal(match () {
                () if is_date => Literal::Date(date::try_read(text.as_bytes(), DateOrder::Unknown)?),
                () if is_time => Literal::Time(date::try_read_time(text.as_bytes(), DateOrder::Unknown)?),
                () => return None,
            })
        }
        &[Known::Cell(input)] if is_date => Known::Day(input),
        &[Known::Cell(input)] if *callee == exact::to_nearest => Known::Cell(input),
        [Known::Cell(input), Known::Literal(literal @ Literal::Text(_))] if *callee == values::same_text => {
            Known::Test(Condition {
                column: *input,
                accepted: [false, true, false],
                literal: literal.clone(),
            })
        }
        [Known::Cell(input), Known::Literal(literal @ Literal::Text(_))] if *callee == values::order => {
            Known::Sign(*input, literal.clone())
        }
        [Known::Cell(input) | Known::Day(input), Known::Literal(literal @ Literal::Date(_))]
        | [Known::Cell(input), Known::Literal(literal @ Literal::Time(_))]
            if *callee == dates::days_between =>
        {
            Known::Sign(*input, literal.clone())
        }
        _ => return None,
    })
}
