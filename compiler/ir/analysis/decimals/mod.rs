//! Finds the numbers of a TableGen program that may be decimals, so that arithmetic on them can be exact.
//!
//! Each local gets a [`Mark`], which flows through copies, lists, the sheet, globals, calls and columns until
//! nothing changes. Where two marks meet the higher wins, because decimal arithmetic on a float that is no
//! decimal costs only time. The analysis runs before any optimisation, so none can change what it finds.

mod columns;
mod library;
mod repetition;

use std::collections::HashSet;

pub use columns::PlainColumns;
pub use library::is_approximate;
use repetition::Repetition;
use tgn_runtime::native::intrinsics::{sheet, tables};
use tgn_runtime::plan::program::Constant;

use super::call_graph;
use crate::ir::{Arithmetic, BlockId, FunctionId, Instruction, Module, Operand, Operation, Terminator, Type};

/// Where a number may come from. For a list, it is said of the items.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// From a division, a power or the like: a plain float.
    #[default]
    Approximation,
    /// From literals, parameters and counts.
    Program,
    /// From a cell or a `_round`.
    Data,
}

/// What is known of a number: where it may come from, and whether it may have a fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mark {
    pub source: Source,
    /// Floats are exact on whole numbers, which therefore need no help.
    pub has_fraction: bool,
}

impl Mark {
    const PLAIN: Mark = Mark { source: Source::Approximation, has_fraction: true };
    const COUNT: Mark = Mark { source: Source::Program, has_fraction: false };
    const DATA: Mark = Mark { source: Source::Data, has_fraction: true };

    fn join(self, other: Mark) -> Mark {
        Mark { source: self.source.max(other.source), has_fraction: self.has_fraction || other.has_fraction }
    }

    /// Whether arithmetic that gives such a result should be decimal.
    pub fn is_decimal(self) -> bool {
        self.source != Source::Approximation && self.has_fraction
    }
}

/// The marks of a whole program.
pub struct Marks<'a> {
    module: &'a Module,
    repetition: Repetition,
    locals: Vec<Vec<Mark>>,
    results: Vec<Mark>,
    globals: Vec<Mark>,
    sheet: Mark,
    /// The loops in which data takes part, by function and by their number in `repetition`.
    data_loops: HashSet<(FunctionId, usize)>,
    pub columns: PlainColumns,
    has_changed: bool,
}

impl<'a> Marks<'a> {
    /// Marks every local of a program. The blocks must be in reverse postorder, and recursion must have been
    /// marked.
    pub fn of(module: &'a Module) -> Self {
        let mut marks = Marks {
            module,
            repetition: Repetition::of(module),
            locals: module
                .functions
                .iter()
                .map(|function| vec![Mark::default(); function.locals.len()])
                .collect(),
            results: vec![Mark::default(); module.functions.len()],
            globals: vec![Mark::default(); module.globals.len()],
            sheet: Mark::COUNT,
            data_loops: HashSet::new(),
            columns: PlainColumns::default(),
            has_changed: true,
        };
        // Arguments flow down the call graph and results up it, so the rounds go each way in turn.
        let mut order = call_graph::callees_first(module);
        while std::mem::take(&mut marks.has_changed) {
            order.reverse();
            order.iter().for_each(|&function| marks.visit(function));
        }
        marks
    }

    /// The mark of what an arithmetic instruction gives.
    pub fn of_arithmetic(&self, function: FunctionId, block: BlockId, instruction: &Instruction) -> Mark {
        let [left, right] = [0, 1].map(|index| self.operand(function, block, instruction.operands[index]));
        let is_plain = left.source.min(right.source) == Source::Approximation
            || self.repetition.compounds(function, instruction);
        match instruction.operation {
            Operation::Float(Arithmetic::Divide) => Mark::PLAIN,
            _ if is_plain => Mark { source: Source::Approximation, ..left.join(right) },
            _ => left.join(right),
        }
    }

    /// An operand's mark, as seen from a block. In a loop without data, whatever changes is a plain float.
    pub fn operand(&self, function: FunctionId, block: BlockId, operand: Operand) -> Mark {
        let local = match operand {
            Operand::Local(local) => local,
            Operand::Number(literal) => return Mark { has_fraction: is_fractional(literal), ..Mark::COUNT },
            Operand::Constant(index) => {
                return Mark {
                    has_fraction: has_fraction(&self.module.program.constants[index]),
                    ..Mark::COUNT
                };
            }
            Operand::Bool(_) | Operand::Int(_) => return Mark::COUNT,
        };
        let mark = self.locals[function][local];
        let is_in_plain_loop = self
            .repetition
            .loops_around(function, block)
            .next()
            .is_some_and(|inner| !self.data_loops.contains(&(function, inner)));
        let is_plain =
            is_in_plain_loop && mark.source == Source::Program && self.repetition.varies(function, local);
        if is_plain { Mark { source: Source::Approximation, ..mark } } else { mark }
    }

    /// Raises the marks of one function by one walk over it.
    fn visit(&mut self, id: FunctionId) {
        let function = &self.module.functions[id];
        for (number, block) in function.blocks.iter().enumerate() {
            for instruction in &block.instructions {
                let mark = self.step(id, number, instruction);
                let mark = instruction.target.map(|target| {
                    let mark = match function.locals[target] {
                        Type::Bool | Type::Int => Mark::COUNT,
                        Type::Cell | Type::Table(_) | Type::Row(_) => Mark::DATA,
                        _ => mark,
                    };
                    raise(&mut self.locals[id][target], mark, &mut self.has_changed);
                    mark
                });
                let operands = instruction.operands.iter().map(|&operand| self.operand(id, number, operand));
                if operands.chain(mark).any(|mark| mark.source == Source::Data) {
                    for around in self.repetition.loops_around(id, number) {
                        self.has_changed |= self.data_loops.insert((id, around));
                    }
                }
            }
            if let Terminator::Return(result) = block.terminator {
                let mark = self.operand(id, number, result);
                raise(&mut self.results[id], mark, &mut self.has_changed);
            }
        }
    }

    /// Passes marks on to wherever an instruction stores them, and gives the mark of its result.
    fn step(&mut self, function: FunctionId, block: BlockId, instruction: &Instruction) -> Mark {
        let operands: Vec<Mark> =
            instruction.operands.iter().map(|&operand| self.operand(function, block, operand)).collect();
        let all = operands.iter().copied().fold(Mark::default(), Mark::join);
        let results = &self.results;
        self.has_changed |= self.columns.follow(self.module, function, instruction, |formula| {
            results[formula].source == Source::Approximation
        });
        match instruction.operation {
            Operation::Float(_) => self.of_arithmetic(function, block, instruction),
            Operation::SquareRoot => Mark::PLAIN,
            Operation::Convert(_) => Mark::COUNT,
            Operation::GetItem { .. } => operands[0],
            Operation::SetItem { .. } => {
                let list = instruction.operands[0].local();
                list.into_iter().for_each(|list| {
                    raise(&mut self.locals[function][list], operands[2], &mut self.has_changed)
                });
                all
            }
            Operation::LoadGlobal(global) | Operation::TakeGlobal(global) => self.globals[global],
            Operation::StoreGlobal(global) => {
                raise(&mut self.globals[global], all, &mut self.has_changed);
                all
            }
            Operation::Call(callee) => self.call(callee, operands),
            Operation::Address(callee) => self.call(callee, vec![Mark::DATA]),
            Operation::RowVerb(ref verb) => {
                verb.formula().map_or(all, |formula| self.call(formula, operands[1..].to_vec()))
            }
            Operation::Column(ref name, _) if self.columns.is_plain_in(function, name) => Mark::PLAIN,
            Operation::Column(..) => Mark::DATA,
            Operation::Runtime(callee) if sheet::ALL.contains(&callee) => {
                raise(&mut self.sheet, all, &mut self.has_changed);
                self.sheet
            }
            Operation::Runtime(callee) if *callee == tables::apply_step => Mark::DATA,
            Operation::Runtime(callee) => library::result_of(callee, &instruction.operands, all),
            _ => all,
        }
    }

    /// Passes the arguments' marks to a function's parameters, and gives the mark of its result.
    fn call(&mut self, callee: FunctionId, arguments: Vec<Mark>) -> Mark {
        for (&parameter, argument) in self.module.functions[callee].parameters.iter().zip(arguments) {
            raise(&mut self.locals[callee][parameter], argument, &mut self.has_changed);
        }
        self.results[callee]
    }
}

fn raise(known: &mut Mark, mark: Mark, has_changed: &mut bool) {
    *has_changed |= known.join(mark) != *known;
    *known = known.join(mark);
}

/// Whether a literal needs decimal arithmetic. A very large literal counts too, since floats are not exact
/// there.
fn is_fractional(literal: f64) -> bool {
    literal.fract().abs() > 0.0 || literal.abs() > 1e17
}

fn has_fraction(constant: &Constant) -> bool {
    match constant {
        Constant::Number(number) => is_fractional(*number),
        // It may be read as a number.
        Constant::Text(_) => true,
        Constant::Long(_) => false,
        Constant::List(items) => items.iter().any(has_fraction),
    }
}
