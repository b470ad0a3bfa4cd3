//! The typed intermediate representation that all four languages lower to.
//!
//! A function is a graph of blocks over numbered, typed locals. A local may be assigned many times; if
//! it is assigned once, that assignment comes before every use. Each instruction is one operation on a
//! flat list of operands, so passes can treat most of them alike.
//!
//! Front ends write no reference counts and no row loops. The passes add both.

pub mod analysis;
mod columns;
mod edit;
mod function;
mod instruction;
mod print;
mod types;
mod verify;

pub use columns::{Column, Columns, Others};
pub use edit::{fork, order_blocks, splice, split_edge};
pub use function::{Block, Function, Terminator};
pub use instruction::{Arithmetic, Bounds, Comparison, Instruction, Operand, Operation, RowVerb, Width};
use tgn_runtime::plan::program::Program;
pub use types::{Record, Type};
pub use verify::verify;

/// A whole program.
#[derive(Default)]
pub struct Module {
    /// All that the runtime is told; the code refers to its constants and steps by index.
    pub program: Program,
    /// The first is the main program.
    pub functions: Vec<Function>,
    /// The steps in `program` refer to these by index.
    pub kernels: Vec<Kernel>,
    /// The type of each global.
    pub globals: Vec<Type>,
    /// Whether its own code loops or recurses, and so might never end.
    pub has_loops: bool,
}

/// A compiled loop over a batch of rows, which the runtime calls for a step of a plan.
pub enum Kernel {
    Scalar(FunctionId),
    Vector(VectorKernel),
}

/// Arithmetic that is done on several rows at once. Each node uses only nodes before it.
#[derive(Debug, Default)]
pub struct VectorKernel {
    pub nodes: Vec<VectorNode>,
    /// Each formula's node.
    pub results: Vec<usize>,
}

/// One operation of a vector kernel. An operand is the index of an earlier node.
#[derive(Clone, Copy, Debug)]
pub enum VectorNode {
    Input(usize),
    Constant(f64),
    Captured(usize),
    Global(usize),
    /// This one of the job's scales.
    Scale(usize),
    /// A value, rounded to a scale.
    Rounded(usize, usize),
    Negate(usize),
    Absolute(usize),
    SquareRoot(usize),
    Arithmetic(Arithmetic, usize, usize),
}

/// An index into [`Module::functions`].
pub type FunctionId = usize;
/// An index into [`Function::blocks`].
pub type BlockId = usize;
/// An index into [`Function::locals`]. It prints as `%3`.
pub type Local = usize;

/// The main program.
pub const MAIN: FunctionId = 0;
