//! What repeats in a program: the loops around each block, the values that change from turn to turn, and the
//! products that feed themselves. A function that recurses counts as a loop.

use std::collections::{HashMap, HashSet};

use crate::ir::analysis::liveness::Liveness;
use crate::ir::analysis::loops::{self, Loop};
use crate::ir::analysis::taint::propagate;
use crate::ir::{Arithmetic, BlockId, Function, FunctionId, Instruction, Local, MAIN, Module, Operation};

/// What repeats in each function of a program.
pub struct Repetition(Vec<OfFunction>);

/// What repeats in one function. Loops are numbered as `loops::find` gives them, and recursion comes last.
struct OfFunction {
    /// For each block its innermost loop, and for each loop the one around it.
    innermost: Vec<Option<usize>>,
    parents: Vec<Option<usize>>,
    varies: Vec<bool>,
    /// The targets of the products that feed themselves.
    compounding: HashSet<Local>,
}

/// How far a product is followed, in search of its own operand.
const LONGEST_CYCLE: usize = 100;

impl Repetition {
    pub fn of(module: &Module) -> Self {
        let mut stores = vec![0; module.globals.len()];
        for (id, function) in module.functions.iter().enumerate() {
            for (block, header) in function.blocks.iter().zip(function.loop_headers()) {
                for instruction in &block.instructions {
                    if let Operation::StoreGlobal(global) = instruction.operation {
                        stores[global] += if id == MAIN && header.is_none() { 0 } else { 1 };
                    }
                }
            }
        }
        Self(
            module
                .functions
                .iter()
                .map(|function| OfFunction::new(function, |global| stores[global] > 0))
                .collect(),
        )
    }

    /// The loops that a block is in, from the inside out.
    pub fn loops_around(&self, function: FunctionId, block: BlockId) -> impl Iterator<Item = usize> {
        let OfFunction { innermost, parents, .. } = &self.0[function];
        std::iter::successors(innermost[block], |&inner| parents[inner])
    }

    /// Whether a local may differ from one turn of a loop to the next.
    pub fn varies(&self, function: FunctionId, local: Local) -> bool {
        self.0[function].varies[local]
    }

    /// Whether a product becomes its own operand on the next turn, with no rounding between. Its digits would
    /// outgrow a decimal within a few turns.
    pub fn compounds(&self, function: FunctionId, instruction: &Instruction) -> bool {
        matches!(instruction.operation, Operation::Float(Arithmetic::Multiply))
            && instruction.target.is_some_and(|target| self.0[function].compounding.contains(&target))
    }
}

impl OfFunction {
    fn new(function: &Function, may_change: impl Fn(usize) -> bool) -> Self {
        let loops = loops::find(function);
        let mut innermost = vec![function.recurses.then_some(loops.len()); function.blocks.len()];
        let mut parents = vec![None; loops.len() + 1];
        for (number, found) in loops.iter().enumerate() {
            parents[number] = innermost[found.header];
            found.blocks.iter().for_each(|&block| innermost[block] = Some(number));
        }

        let assignments = function.assignments();
        let changes = |instruction: &Instruction| match instruction.operation {
            Operation::LoadGlobal(global) | Operation::TakeGlobal(global) => may_change(global),
            Operation::Runtime(callee) if callee.effect == tgn_runtime::native::abi::Effect::Ordered => true,
            Operation::Call(_) => true,
            _ => instruction.target.is_some_and(|target| assignments[target] > 1),
        };
        let repeated = function.blocks.iter().zip(&innermost).filter(|(_, around)| around.is_some());
        let changing = repeated
            .flat_map(|(block, _)| &block.instructions)
            .filter(|found| changes(found))
            .filter_map(|found| found.target);
        let parameters = function.parameters.iter().copied().filter(|_| function.recurses);
        let varies = propagate(function, changing.chain(parameters), |_, _| true);

        let mut compounding = HashSet::new();
        if !loops.is_empty() {
            let liveness = Liveness::of(function, |local| assignments[local] > 1);
            loops.iter().for_each(|found| {
                compounding.extend(compounding_in(function, found, &liveness.on_entry[found.header]))
            });
        }
        Self { innermost, parents, varies, compounding }
    }
}

/// The targets of the products that feed themselves in a loop. `carried` are the variables that keep their
/// values from one turn to the next.
fn compounding_in(function: &Function, found: &Loop, carried: &[Local]) -> Vec<Local> {
    let mut users: HashMap<Local, Vec<Local>> = HashMap::new();
    for instruction in found.instructions(function) {
        use Operation::*;
        if matches!(instruction.operation, Copy | ToNumber | Negate | Absolute | Float(_) | Pick(_)) {
            let operands = instruction.locals();
            operands.for_each(|operand| users.entry(operand).or_default().extend(instruction.target));
        }
    }
    let feeds_itself = |product: &&Instruction| {
        let mut reached = Vec::from_iter(product.target.map(|target| (target, carried.contains(&target))));
        for index in 0..LONGEST_CYCLE {
            let Some(&(local, is_carried)) = reached.get(index) else { break };
            if is_carried && product.operands.iter().any(|operand| operand.local() == Some(local)) {
                return true;
            }
            for &user in users.get(&local).into_iter().flatten().take(LONGEST_CYCLE) {
                let next = (user, is_carried || carried.binary_search(&user).is_ok());
                reached.extend((reached.len() < LONGEST_CYCLE && !reached.contains(&next)).then_some(next));
            }
        }
        false
    };
    let products = found
        .instructions(function)
        .filter(|found| matches!(found.operation, Operation::Float(Arithmetic::Multiply)));
    products.filter(feeds_itself).filter_map(|product| product.target).collect()
}
