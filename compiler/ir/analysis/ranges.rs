//! Range analysis: finds the numbers that are always whole, and the bounds that they keep within.
//!
//! A local that is assigned once has one range. One that is assigned again, a *variable*, has a range at the
//! start of each block, which tests and indexing narrow along the way. A bound that a loop moves is taken to
//! be infinite at the loop's header, so a few rounds over the blocks settle everything. `Int`s have ranges too, and in a
//! small function one that is tested counts as a variable.

use std::collections::BTreeSet;

use tgn_runtime::base::limits;

use super::taint;
use crate::ir::{
    Arithmetic, Block, Bounds, Comparison, Function, Instruction, Local, Operand, Operation, Terminator, Type,
};

/// The most variables times blocks to look at, and the most rounds.
const BUDGET: usize = 200_000;
const ROUNDS: usize = 24;

/// Below this, floats and integers add and multiply alike.
pub const EXACT: f64 = (1u64 << 53) as f64;

/// Whole numbers between two bounds, never empty, nor a negative zero that could show. With `low > high` there
/// are none. Where a local may hold anything else, its range is `None`.
#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub fn is_within(self, bounds: Bounds) -> bool {
        bounds.low as f64 <= self.low && self.high <= bounds.high as f64
    }
}

const ANY_WHOLE: Range = Range { low: f64::NEG_INFINITY, high: f64::INFINITY };
const NOTHING: Range = Range { low: f64::INFINITY, high: f64::NEG_INFINITY };
const LENGTH: Range = Range { low: 0.0, high: limits::CELLS as f64 };

/// For each local, a range that holds all that is ever assigned to it. The blocks must be in reverse
/// postorder.
pub fn of_locals(function: &Function) -> Option<Vec<Option<Range>>> {
    let (assignments, mut variables) = (function.assignments(), 0);
    let is_variable =
        |local: Local| assignments[local] > 1 && matches!(function.locals[local], Type::Number | Type::Int);
    let tests = function.instructions().filter(|found| matches!(found.operation, Operation::Compare(_)));
    let mut tested: BTreeSet<Local> =
        tests.flat_map(Instruction::locals).filter(|&local| function.locals[local] == Type::Int).collect();
    if tested.len() * function.blocks.len() > BUDGET / 16 {
        tested.clear();
    }
    let mut slot = |local: Local| {
        (is_variable(local) || tested.contains(&local)).then(|| {
            variables += 1;
            variables - 1
        })
    };
    let slots: Vec<Option<usize>> = (0..function.locals.len()).map(&mut slot).collect();
    (variables * function.blocks.len() <= BUDGET).then_some(())?;

    let mut on_entry = vec![vec![Some(NOTHING); variables]; function.blocks.len()];
    let (assigned, now) = (vec![Some(NOTHING); slots.len()], on_entry[0].clone());
    let mut walk = Walk { function, shows_sign: showing_sign(function), assigned, slots, now };
    function.parameters.iter().for_each(|&parameter| walk.assign(parameter, None));
    on_entry[0].clone_from(&walk.now);
    for _ in 0..ROUNDS {
        let before = (on_entry.clone(), walk.assigned.clone());
        for (id, block) in function.blocks.iter().enumerate() {
            walk.now.clone_from(&on_entry[id]);
            block.instructions.iter().for_each(|instruction| walk.step(instruction));
            for (next, holds) in block.terminator.successors().zip([true, false]) {
                for (known, arriving) in on_entry[next].iter_mut().zip(walk.leaving(block, holds)) {
                    *known = if next <= id { widen(*known, arriving) } else { join(*known, arriving) };
                }
            }
        }
        if before.0 == on_entry && before.1 == walk.assigned {
            return Some(walk.assigned);
        }
    }
    None
}

/// The range of just this number, if it is whole.
pub fn of_literal(number: f64) -> Option<Range> {
    let is_whole = number.fract() == 0.0 && number.to_bits() != (-0.0f64).to_bits();
    is_whole.then_some(Range { low: number, high: number })
}

/// Whether a range lies nearer to zero than `bound`.
pub fn is_below(range: Option<Range>, bound: f64) -> bool {
    range.is_some_and(|range| -bound < range.low && range.high < bound)
}

/// The locals in which a negative zero might be told from zero. Tests and indexes cannot tell, and arithmetic
/// can at most pass the difference on.
fn showing_sign(function: &Function) -> BTreeSet<Local> {
    let passes_on = |found: &&Instruction| {
        matches!(found.operation, Operation::Copy | Operation::Assume(_) | Operation::Float(_))
    };
    let seen =
        function.instructions().filter(|found| !passes_on(found)).flat_map(|found| match found.operation {
            Operation::Compare(_) | Operation::Fits(_) | Operation::GetItem { .. } => &[],
            Operation::SetItem { .. } => &found.operands[2..],
            _ => &found.operands[..],
        });
    let results = function.blocks.iter().filter_map(|block| block.terminator.operand());
    let roots = seen.copied().chain(results).filter_map(Operand::local);
    taint::slice(function.instructions().filter(passes_on), roots)
}

/// The ranges during one walk over a function's instructions.
struct Walk<'a> {
    function: &'a Function,
    shows_sign: BTreeSet<Local>,
    assigned: Vec<Option<Range>>,
    /// Each variable's place in `now`, which has its range at the current instruction.
    slots: Vec<Option<usize>>,
    now: Vec<Option<Range>>,
}

impl Walk<'_> {
    fn range(&self, operand: Operand) -> Option<Range> {
        match operand {
            Operand::Local(local) => self.slots[local].map_or(self.assigned[local], |slot| self.now[slot]),
            Operand::Number(literal) => of_literal(literal),
            Operand::Int(literal) => Some(of_integer(of_literal(literal as f64))),
            Operand::Bool(_) | Operand::Constant(_) => None,
        }
    }

    fn assign(&mut self, local: Local, range: Option<Range>) {
        let range = if self.function.locals[local] == Type::Int { Some(of_integer(range)) } else { range };
        self.assigned[local] = join(self.assigned[local], range);
        self.slots[local].into_iter().for_each(|slot| self.now[slot] = range);
    }

    fn step(&mut self, instruction: &Instruction) {
        let operand = |index: usize| self.range(instruction.operands[index]);
        let ty = instruction.target.map(|target| &self.function.locals[target]);
        let arithmetic = |operator, shows_sign| compute(operator, operand(0)?, operand(1)?, shows_sign);
        let result = match instruction.operation {
            _ if !matches!(ty, Some(Type::Number | Type::Int)) => None,
            Operation::Length => Some(LENGTH),
            Operation::Assume(Bounds { low, high }) => Some(Range { low: low as f64, high: high as f64 }),
            Operation::Copy | Operation::Finite | Operation::Convert(_) => operand(0),
            Operation::Pick(_) => join(operand(0), operand(1)),
            Operation::Integer(operator, _) => arithmetic(operator, false),
            Operation::Float(operator) => arithmetic(
                operator,
                instruction.target.is_some_and(|target| self.shows_sign.contains(&target)),
            ),
            _ => None,
        };
        // Whatever follows an access knows that the index was in range.
        if let Operation::GetItem { first } | Operation::SetItem { first } = instruction.operation
            && let Some(slot) = self.slot(instruction.operands[1])
        {
            self.now[slot] = meet(self.now[slot], first as f64, first as f64 + LENGTH.high);
        }
        instruction.target.into_iter().for_each(|target| self.assign(target, result));
    }

    fn slot(&self, operand: Operand) -> Option<usize> {
        self.slots[operand.local()?]
    }

    /// The variables' ranges on the way out of a block, where its test holds or does not.
    fn leaving(&self, block: &Block, holds: bool) -> Vec<Option<Range>> {
        let mut ranges = self.now.clone();
        if let (Terminator::Branch(test, ..), Some(last)) = (&block.terminator, block.instructions.last())
            && let Operation::Compare(comparison) = last.operation
            && last.target == test.local()
            && let Some((less, greater, gap)) = ordering(comparison, &last.operands, holds)
            && let (Some(below), Some(above)) = (self.range(less), self.range(greater))
        {
            for (operand, low, high) in
                [(less, f64::NEG_INFINITY, above.high - gap), (greater, below.low + gap, f64::INFINITY)]
            {
                self.slot(operand).into_iter().for_each(|slot| ranges[slot] = meet(ranges[slot], low, high));
            }
        }
        ranges
    }
}

/// The lesser and the greater of two whole numbers, and the least gap between them.
fn ordering(comparison: Comparison, operands: &[Operand], holds: bool) -> Option<(Operand, Operand, f64)> {
    let (less, greater, gap) = match comparison {
        Comparison::Less => (operands[0], operands[1], 1.0),
        Comparison::LessOrEqual => (operands[0], operands[1], 0.0),
        Comparison::Greater => (operands[1], operands[0], 1.0),
        Comparison::GreaterOrEqual => (operands[1], operands[0], 0.0),
        Comparison::Equal | Comparison::NotEqual => return None,
    };
    Some(if holds { (less, greater, gap) } else { (greater, less, 1.0 - gap) })
}

/// The range of an `Int`, which is always whole. A bound that a float may have rounded is given up.
fn of_integer(range: Option<Range>) -> Range {
    match range.unwrap_or(ANY_WHOLE) {
        Range { low, high } if low > high => NOTHING,
        Range { low, high } => Range {
            low: if low <= -EXACT { f64::NEG_INFINITY } else { low.min(EXACT - 1.0) },
            high: if high >= EXACT { f64::INFINITY } else { high.max(1.0 - EXACT) },
        },
    }
}

/// The range of a result, from the ranges of its operands. Rounding keeps order, so the bounds can be
/// computed in floats as the values are. A product or a remainder with a negative operand could be a negative
/// zero, and has no range if that may show.
fn compute(operator: Arithmetic, a: Range, b: Range, shows_sign: bool) -> Option<Range> {
    if a.low > a.high || b.low > b.high {
        return Some(NOTHING);
    }
    let (low, high) = match operator {
        Arithmetic::Add => (a.low + b.low, a.high + b.high),
        Arithmetic::Subtract => (a.low - b.high, a.high - b.low),
        Arithmetic::Multiply if a.low >= 0.0 && b.low >= 0.0 => (a.low * b.low, a.high * b.high),
        Arithmetic::Multiply if !shows_sign => {
            let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
            corners.iter().all(|corner| !corner.is_nan()).then_some(())?;
            (corners.into_iter().reduce(f64::min)?, corners.into_iter().reduce(f64::max)?)
        }
        // A divisor of zero is an error, and gives nothing.
        Arithmetic::Remainder if a.low >= 0.0 || !shows_sign => {
            let most = (b.high.max(-b.low) - 1.0).max(0.0);
            (a.low.clamp(-most, 0.0), a.high.clamp(0.0, most))
        }
        _ => return None,
    };
    (low <= high).then_some(Range { low, high })
}

/// The least range that holds both.
fn join(a: Option<Range>, b: Option<Range>) -> Option<Range> {
    Some(Range { low: a?.low.min(b?.low), high: a?.high.max(b?.high) })
}

/// The part of a range that lies between two bounds.
fn meet(range: Option<Range>, low: f64, high: f64) -> Option<Range> {
    let both = Range { low: range?.low.max(low), high: range?.high.min(high) };
    Some(if both.low <= both.high { both } else { NOTHING })
}

/// As `join`, but a bound that moves goes to infinity, so that a loop is settled in few rounds.
fn widen(known: Option<Range>, arriving: Option<Range>) -> Option<Range> {
    let (known, arriving) = (known?, arriving?);
    if known == NOTHING {
        return Some(arriving);
    }
    Some(Range {
        low: if arriving.low < known.low { f64::NEG_INFINITY } else { known.low },
        high: if arriving.high > known.high { f64::INFINITY } else { known.high },
    })
}
