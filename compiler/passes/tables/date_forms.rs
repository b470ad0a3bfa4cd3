//! Recognises the formulas that also make sense on a file's typed dates and times: `day + 30` and `end - start`.
//!
//! The kernel takes a cell in arithmetic for a number. Only the runtime can see that a column holds dates.

use std::collections::HashMap;

use tgn_runtime::plan::program::DateForm;

use super::kernel::{BoundFormula, ColumnSource};
use crate::ir::{Arithmetic, Module, Operand, Operation, Terminator};

/// What is known of a value in a formula.
#[derive(Clone, Copy)]
enum Term {
    Input(usize),
    Literal(f64),
    Form(DateForm),
}

/// What a formula would mean on dates, if it is a shift or a difference.
pub fn of(part: &BoundFormula, module: &Module) -> Option<DateForm> {
    let [block] = &module.functions[part.function].blocks[..] else { return None };
    let mut terms = HashMap::new();
    for instruction in &block.instructions {
        let term = |operand: &Operand| match *operand {
            Operand::Number(number) if number.is_finite() => Some(Term::Literal(number)),
            _ => terms.get(&operand.local()?).copied(),
        };
        let operands: Vec<Term> = instruction.operands.iter().map(term).collect::<Option<_>>()?;
        let term = match (&instruction.operation, &operands[..]) {
            (Operation::Column(name, view), []) => match part.source(name, *view) {
                ColumnSource::Input(input) => Term::Input(input),
                ColumnSource::Formula(_) => return None,
            },
            (Operation::Copy | Operation::ToNumber, &[term]) => term,
            (operation, &[left, right]) => Term::Form(form(operation.arithmetic()?, left, right)?),
            _ => return None,
        };
        terms.insert(instruction.target?, term);
    }
    let Terminator::Return(result) = block.terminator else { return None };
    if let Term::Form(form) = terms.get(&result.local()?)? { Some(*form) } else { None }
}

fn form(operator: Arithmetic, left: Term, right: Term) -> Option<DateForm> {
    use {Arithmetic::*, Term::*};
    match (left, operator, right) {
        (Input(input), Add, Literal(days)) | (Literal(days), Add, Input(input)) => {
            Some(DateForm::Shift { input, days })
        }
        (Input(input), Subtract, Literal(days)) => Some(DateForm::Shift { input, days: -days }),
        (Input(end), Subtract, Input(start)) => Some(DateForm::Difference { end, start }),
        _ => None,
    }
}
