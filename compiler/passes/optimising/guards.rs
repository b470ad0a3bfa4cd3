//! Chooses what the fast version of a loop may assume. See `versioning.rs`.
//!
//! Any choice is correct, since each assumption is tested. A good one nearly always holds, and is just enough
//! for range analysis to prove that the loop's indexes and remainders can be computed in integers.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::analysis::ranges::{self, EXACT, Range};
use crate::ir::analysis::taint::{propagate, slice};
use crate::ir::{Arithmetic, Bounds, Function, Instruction, Local, Operand, Operation, Type};

/// The greatest size assumed of a number that is multiplied by a variable, by a literal, or not at all.
const FACTOR: i64 = 1 << 26;
const SCALED: i64 = 1 << 32;
const TERM: i64 = 1 << 48;

/// What is known of a function's locals before any loop is copied.
pub struct Facts {
    ranges: Vec<Option<Range>>,
    /// Which come from a quotient or the like, so that a guard would most likely fail.
    is_fractional: Vec<bool>,
}

impl Facts {
    /// There are none for a function too large for range analysis.
    pub fn of(function: &Function) -> Option<Self> {
        let fractions =
            function.instructions().filter(|found| makes_fraction(found)).filter_map(|found| found.target);
        let passes_on =
            |found: &Instruction, _| matches!(found.operation, Operation::Copy | Operation::Float(_));
        Some(Self {
            ranges: ranges::of_locals(function)?,
            is_fractional: propagate(function, fractions, passes_on),
        })
    }
}

/// The bounds to assume of the locals that are live on entry to a loop with this body. There are none if
/// the loop has nothing to gain.
pub fn choose(
    function: &Function,
    body: &[&Instruction],
    live: &[Local],
    facts: &Facts,
) -> BTreeMap<Local, Bounds> {
    let opaque = opaque_locals(function, body);
    let is_clear = |local: &Local| !opaque.contains(local);
    let inputs = |roots: Vec<Local>| {
        slice(body.iter().copied().filter(|found| !matches!(found.operation, Operation::Length)), roots)
    };
    let operands = |is_wanted: &dyn Fn(&Instruction) -> bool| -> Vec<Local> {
        let clear =
            body.iter().filter(|found| is_wanted(found) && found.locals().all(|local| is_clear(&local)));
        clear.flat_map(|found| found.locals()).collect()
    };
    let does = |found: &Instruction, operator| found.operation.arithmetic() == Some(operator);

    let indexes = body.iter().filter_map(|found| found.index()?.local()).filter(is_clear);
    let divided = operands(&|found| does(found, Arithmetic::Remainder));
    let mut wanted = inputs(
        indexes.chain(divided.iter().copied()).chain(steps(function, body).filter(is_clear)).collect(),
    );
    // What a counter is compared with bounds it, and spares it a conversion.
    let limits = operands(&|found| {
        matches!(found.operation, Operation::Compare(_))
            && found.locals().any(|local| wanted.contains(&local))
            && !found.locals().any(|local| facts.is_fractional[local])
    });
    wanted.extend(inputs(limits));
    let is_float = |&local: &Local| {
        function.locals[local] == Type::Number && !ranges::is_below(facts.ranges[local], EXACT)
    };
    if !wanted.iter().any(is_float) {
        return BTreeMap::new();
    }

    let factors = inputs(operands(&|found| does(found, Arithmetic::Multiply) && found.locals().count() == 2));
    let scaled = inputs(operands(&|found| does(found, Arithmetic::Multiply)));
    let divided = inputs(divided);
    let bounds = |local: Local| {
        let size = if factors.contains(&local) {
            FACTOR
        } else if scaled.contains(&local) {
            SCALED
        } else {
            TERM
        };
        // With room to spare, a counter that stops near an invariant needs no test on each turn.
        let high = if body.iter().any(|found| found.target == Some(local)) { size } else { size / 2 };
        let low = if scaled.contains(&local) || divided.contains(&local) { 0 } else { -high };
        match facts.ranges[local] {
            Some(known) if known.is_within(Bounds { low: -high, high }) => None,
            Some(known) => Some(Bounds { low: (known.low as i64).clamp(low, high), high }),
            None => Some(Bounds { low, high }),
        }
    };
    live.iter()
        .filter(|local| wanted.contains(local))
        .filter_map(|&local| Some((local, bounds(local)?)))
        .collect()
}

/// In a recursive function, the arguments that count up or down by a literal.
fn steps(function: &Function, body: &[&Instruction]) -> impl Iterator<Item = Local> {
    let calls =
        body.iter().filter(|found| function.recurses && matches!(found.operation, Operation::Call(_)));
    let arguments: BTreeSet<Local> = calls.flat_map(|found| found.locals()).collect();
    let steps = body.iter().filter(|found| {
        matches!(found.operation, Operation::Float(Arithmetic::Add | Arithmetic::Subtract))
            && found.locals().count() == 1
    });
    steps.filter_map(|found| found.target).filter(move |target| arguments.contains(target))
}

/// Whether an instruction makes a fraction of whole numbers, or has one of its own.
fn makes_fraction(instruction: &Instruction) -> bool {
    let is_fraction =
        |operand: &Operand| matches!(operand, Operand::Number(literal) if literal.fract() != 0.0);
    matches!(instruction.operation, Operation::Float(Arithmetic::Divide) | Operation::SquareRoot)
        || instruction.operands.iter().any(is_fraction)
}

/// The locals that no guard on entry can make whole, such as those that the loop loads from a list.
fn opaque_locals(function: &Function, body: &[&Instruction]) -> BTreeSet<Local> {
    let is_numeric = |local: Local| matches!(function.locals[local], Type::Number | Type::Int);
    let mut opaque: BTreeSet<Local> =
        body.iter().flat_map(|found| found.locals()).filter(|&local| !is_numeric(local)).collect();
    loop {
        let before = opaque.len();
        for found in body {
            let keeps_whole = match found.operation {
                Operation::Length => continue,
                Operation::Copy | Operation::Finite | Operation::Convert(_) | Operation::Pick(_) => true,
                Operation::Float(operator) | Operation::Integer(operator, _) => {
                    operator != Arithmetic::Divide
                }
                _ => false,
            };
            let has_constant = found.operands.iter().any(|operand| matches!(operand, Operand::Constant(_)));
            if !keeps_whole
                || has_constant
                || makes_fraction(found)
                || found.locals().any(|local| opaque.contains(&local))
            {
                opaque.extend(found.target);
            }
        }
        if opaque.len() == before {
            return opaque;
        }
    }
}
