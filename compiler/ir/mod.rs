//! The typed intermediate representation that all four languages lower to.
//!
//! A function is a graph of blocks over numbered, typed locals. A local may be assigned many times; if
//! it is assigned once, that assignment comes before every use. Each instruction is one operation on a
//! flat list of operands, so passes can treat most of them alike.
//!
//! Front ends write no reference counts and no row loops. The passes add both.

pub mod analysis;
mod edit;
mod print;
mod types;
mod verify;

pub use edit::{order_blocks, splice};
use tgn_runtime::base::fault::Span;
use tgn_runtime::native::abi;
use tgn_runtime::plan::program::{Action, Program, View};
pub use types::{Column, Columns, Others, Record, Type};
pub use verify::verify;

#[derive(Default)]
pub struct Module {
    /// All that the runtime is told; the code refers to its constants and steps by index.
    pub program: Program,
    /// The first is the main program.
    pub functions: Vec<Function>,
    pub kernels: Vec<Kernel>,
    pub globals: Vec<Type>,
}

pub enum Kernel {
    Scalar(FunctionId),
    Vector(Lanes),
}

/// Arithmetic that is done on several rows at once. Each node uses only nodes before it.
#[derive(Debug, Default)]
pub struct Lanes {
    pub nodes: Vec<Lane>,
    /// Each formula's node.
    pub results: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Lane {
    Input(usize),
    Constant(f64),
    Captured(usize),
    Global(usize),
    Negate(usize),
    Absolute(usize),
    SquareRoot(usize),
    Arithmetic(Arithmetic, usize, usize),
}

pub type FunctionId = usize;
pub type BlockId = usize;
pub type Local = usize;

pub const MAIN: FunctionId = 0;

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Local>,
    pub result: Type,
    pub locals: Vec<Type>,
    /// The first is the entry, which nothing jumps to.
    pub blocks: Vec<Block>,
    /// Whether it can call itself, directly or not.
    pub recurses: bool,
}

#[derive(Clone, Default)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    /// Whether it seldom runs, so that its speed may be traded for that of the code around it.
    pub is_rare: bool,
}

#[derive(Clone)]
pub struct Instruction {
    pub target: Option<Local>,
    pub operation: Operation,
    pub operands: Vec<Operand>,
    /// What an error in this instruction points at.
    pub span: Span,
}

#[derive(Clone, Default)]
pub enum Exit {
    Jump(BlockId),
    Branch(Operand, BlockId, BlockId),
    Return(Operand),
    /// Follows a call that never returns.
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Local(Local),
    Bool(bool),
    Int(i64),
    /// A number, or another word that refers to no object, such as the empty value.
    Number(f64),
    /// One of `Program::constants`.
    Constant(usize),
}

#[derive(Clone)]
pub enum Operation {
    /// The operand's value, under the target's type. Between two kinds of word it checks nothing.
    Copy,
    /// Between `Bool`, `Int` and `Number`. A number is truncated, and must fit.
    Convert(Width),
    /// Any word as a number, or an error.
    ToNumber,
    /// The same number, or an error if it is what an overflow leaves.
    Finite,
    /// Whether a word is a number, and not the empty one.
    IsNumber,
    IsEmpty,
    Not,
    Negate,
    Absolute,
    SquareRoot,
    /// On two numbers. Division by zero is an error.
    Float(Arithmetic),
    /// On two `Int`s. Overflow is an error too.
    Integer(Arithmetic, Width),
    /// On two numbers, `Int`s or `Bool`s. With an empty number, only `!=` is true.
    Compare(Comparison),
    /// On two numbers, with `Less` or `Greater`: the second if it compares so with the first, or else the first.
    Pick(Comparison),
    Length,
    /// `list, index`, where indexes start at `first`. The index is an `Int` or a number, and is checked.
    GetItem {
        first: i64,
    },
    /// `list, index, value`, in place.
    SetItem {
        first: i64,
    },
    /// The address of a list's items, as an `Int`. It is good until the list is appended to or unshared.
    Items,
    /// `index, length`: the index as an `Int` from 0, checked. It may be known to have no fraction.
    Place {
        first: i64,
        is_whole: bool,
    },
    /// The list, copied if anything else refers to it.
    Unshare,
    LoadGlobal(usize),
    /// Moves a global's value out, and leaves it holding nothing.
    TakeGlobal(usize),
    /// Into a global that holds nothing, or nothing counted.
    StoreGlobal(usize),
    Call(FunctionId),
    /// A function's address, as an `Int`, for the runtime to call it by.
    Address(FunctionId),
    Runtime(&'static abi::Function),
    /// In a formula, the current row's cell. Fusion replaces it.
    Column(String, View),
    /// `table`, then the formula's arguments. Fusion replaces it.
    RowVerb(Box<RowVerb>),
    /// `address, index`: an element of an array of this many bytes each, borrowed. Only passes write it.
    Peek(u8),
    /// `address, index, value`.
    Poke(u8),
    /// Stops a kernel if the word, from this input or formula, is marked unreadable.
    CheckReadable(usize),
    Retain,
    Release,
}

/// One thing done to every row. A formula is a function whose body may read the row's columns.
#[derive(Clone)]
pub enum RowVerb {
    Filter(FunctionId),
    Define(String, FunctionId),
    /// A change of columns that computes nothing.
    Plain(Action),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// The range that an `Int` result must stay in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// For counters that the compiler makes, which cannot overflow.
    Unchecked,
    Bits32,
    Bits64,
}

impl Operand {
    pub const EMPTY: Operand = Operand::Number(tgn_runtime::value::number::EMPTY);

    pub fn local(self) -> Option<Local> {
        if let Operand::Local(local) = self { Some(local) } else { None }
    }
}

impl Operation {
    /// Whether the operation takes over the reference in operand `index`, rather than borrowing it.
    pub fn consumes(&self, index: usize) -> bool {
        match self {
            Operation::Copy | Operation::Unshare | Operation::StoreGlobal(_) | Operation::Call(_) => true,
            Operation::SetItem { .. } | Operation::Poke(_) => index == 2,
            Operation::Runtime(function) => function.parameters[index].kind == abi::Kind::Owned,
            _ => false,
        }
    }

    /// Whether it can neither fail nor change anything, so that it may go if its result is unused.
    pub fn is_harmless(&self) -> bool {
        use Operation::*;
        matches!(
            self,
            Copy | IsNumber | IsEmpty | Not | Negate | Absolute | Compare(_) | Length | LoadGlobal(_)
        ) || matches!(
            self,
            Float(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply) | Column(..) | Peek(_)
        )
    }
}

impl RowVerb {
    pub fn formula(&self) -> Option<FunctionId> {
        match self {
            RowVerb::Filter(formula) | RowVerb::Define(_, formula) => Some(*formula),
            RowVerb::Plain(_) => None,
        }
    }
}

impl Exit {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let pair = match *self {
            Exit::Jump(to) => [Some(to), None],
            Exit::Branch(_, yes, no) => [Some(yes), Some(no)],
            Exit::Return(_) | Exit::Unreachable => [None, None],
        };
        pair.into_iter().flatten()
    }

    pub fn successors_mut(&mut self) -> Vec<&mut BlockId> {
        match self {
            Exit::Jump(to) => vec![to],
            Exit::Branch(_, yes, no) => vec![yes, no],
            Exit::Return(_) | Exit::Unreachable => Vec::new(),
        }
    }

    pub fn operand(&self) -> Option<Operand> {
        if let Exit::Branch(operand, ..) | Exit::Return(operand) = self { Some(*operand) } else { None }
    }

    pub fn operand_mut(&mut self) -> Option<&mut Operand> {
        if let Exit::Branch(operand, ..) | Exit::Return(operand) = self { Some(operand) } else { None }
    }
}

impl Function {
    pub fn new(name: impl Into<String>, span: Span) -> Self {
        let (parameters, locals, blocks) = (Vec::new(), Vec::new(), vec![Block::default()]);
        Self { name: name.into(), span, parameters, result: Type::Never, locals, blocks, recurses: false }
    }

    pub fn new_local(&mut self, ty: Type) -> Local {
        self.locals.push(ty);
        self.locals.len() - 1
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        self.blocks.len() - 1
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    pub fn type_of(&self, operand: Operand) -> &Type {
        match operand {
            Operand::Local(local) => &self.locals[local],
            Operand::Bool(_) => &Type::Bool,
            Operand::Int(_) => &Type::Int,
            Operand::Number(_) => &Type::Number,
            Operand::Constant(_) => &Type::Any,
        }
    }

    /// How often each local is assigned; being a parameter counts.
    pub fn assignments(&self) -> Vec<u32> {
        let mut counts = vec![0; self.locals.len()];
        let targets = self.instructions().filter_map(|instruction| instruction.target);
        targets.chain(self.parameters.iter().copied()).for_each(|local| counts[local] += 1);
        counts
    }

    /// How often each local is read.
    pub fn uses(&self) -> Vec<u32> {
        let mut counts = vec![0; self.locals.len()];
        let operands = self.instructions().flat_map(|instruction| instruction.operands.iter().copied());
        let all = operands.chain(self.blocks.iter().filter_map(|block| block.exit.operand()));
        all.filter_map(Operand::local).for_each(|local| counts[local] += 1);
        counts
    }

    pub fn predecessors(&self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (from, block) in self.blocks.iter().enumerate() {
            block.exit.successors().for_each(|to| predecessors[to].push(from));
        }
        predecessors
    }

    /// For each block that lies between the top of a loop and a jump back to it, the nearest such top.
    /// The blocks must be in reverse postorder.
    pub fn loop_tops(&self) -> Vec<Option<BlockId>> {
        let mut open = std::collections::BinaryHeap::new();
        let mut tops = vec![None; self.blocks.len()];
        for (id, block) in self.blocks.iter().enumerate().rev() {
            open.extend(block.exit.successors().filter(|&to| to <= id));
            while open.peek().is_some_and(|&top| top > id) {
                open.pop();
            }
            tops[id] = open.peek().copied();
        }
        tops
    }

    /// The functions that this one calls or uses as formulas.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.instructions().filter_map(|instruction| match &instruction.operation {
            Operation::Call(callee) | Operation::Address(callee) => Some(*callee),
            Operation::RowVerb(verb) => verb.formula(),
            _ => None,
        })
    }
}
