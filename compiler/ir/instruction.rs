//! An instruction: its operands, and every operation that it can do.

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::abi;
use tgn_runtime::native::intrinsics::{arrays, attempts, exact, lists, tables};
use tgn_runtime::plan::program::{Action, View};

use super::{FunctionId, Local};

/// `target = operation operands…`
#[derive(Clone)]
pub struct Instruction {
    pub target: Option<Local>,
    pub operation: Operation,
    pub operands: Vec<Operand>,
    /// What an error in this instruction points at.
    pub span: Span,
}

/// What an instruction reads: a local or a literal.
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

/// What an instruction does. Where a comment starts with names, they are its operands.
#[derive(Clone)]
pub enum Operation {
    /// The operand's value, under the target's type. Between two kinds of word it checks nothing.
    Copy,
    /// Between `Bool`, `Int` and `Number`. A number is truncated, and must fit.
    Convert(Width),
    /// Any word as a number, or an error. It warns if it rounds a long number.
    ToNumber,
    /// The same number, or an error if it is what an overflow leaves.
    Finite,
    /// Whether a word is a number, and not the empty one.
    IsNumber,
    IsEmpty,
    /// Whether a number or an `Int` is whole and within the bounds. A negative zero is not.
    Fits(Bounds),
    /// A copy of what has just been found to fit the bounds. It may turn a number into an `Int`.
    Assume(Bounds),
    Not,
    Negate,
    Absolute,
    SquareRoot,
    /// On two numbers. Division by zero is an error.
    Float(Arithmetic),
    /// As `Float`, on the decimals that the numbers stand for. It is never a division.
    Decimal(Arithmetic),
    /// `left, right, scale`: as `Decimal`, in a kernel. Unless the scale is a NaN, floats come near enough, and
    /// a result that `is_final` is rounded to that scale. Any other is used only by such operations.
    Scaled {
        operator: Arithmetic,
        is_final: bool,
    },
    /// In a formula, this one of the job's scales. Fusion writes it, and replaces it.
    Scale(usize),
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
    /// How long a list may grow before an append must call the runtime.
    Room,
    /// `list, length`, once items have been stored in the list's room. A length of zero changes nothing.
    SetLength {
        may_be_zero: bool,
    },
    /// `index, length`: the index as an `Int` from 0, checked. It may be known to have no fraction.
    CheckIndex {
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
    LoadElement(u8),
    /// `address, index, value`.
    StoreElement(u8),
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

/// An operator on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// A test of two values.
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

/// The least and the greatest of some whole numbers. Neither is further than 2^50 from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Instruction {
    /// `target = copy value`
    pub fn copy(target: Local, value: Operand, span: Span) -> Self {
        Self { target: Some(target), operation: Operation::Copy, operands: vec![value], span }
    }

    /// The index, if this reads or sets an item of a list.
    pub fn index(&self) -> Option<Operand> {
        let is_access = matches!(self.operation, Operation::GetItem { .. } | Operation::SetItem { .. });
        is_access.then(|| self.operands[1])
    }

    /// The locals that it reads.
    pub fn locals(&self) -> impl Iterator<Item = Local> {
        self.operands.iter().filter_map(|operand| operand.local())
    }
}

impl Operand {
    pub const EMPTY: Operand = Operand::Number(tgn_runtime::value::number::EMPTY);

    pub fn local(self) -> Option<Local> {
        if let Operand::Local(local) = self { Some(local) } else { None }
    }
}

impl Operation {
    /// The conversion that gives one value what a view gives a whole column, if it takes one.
    pub fn conversion(view: View) -> Option<Operation> {
        match view {
            View::Number => Some(Operation::ToNumber),
            View::Nearest => Some(Operation::Runtime(&exact::to_nearest)),
            View::Exact => Some(Operation::Runtime(&exact::to_exact)),
            View::Value | View::Text => None,
        }
    }

    /// Undoes `conversion`.
    pub fn view(&self) -> Option<View> {
        match self {
            Operation::ToNumber => Some(View::Number),
            Operation::Runtime(callee) if **callee == exact::to_nearest => Some(View::Nearest),
            Operation::Runtime(callee) if **callee == exact::to_exact => Some(View::Exact),
            _ => None,
        }
    }

    /// The operator, if this is arithmetic on two numbers, whether as floats or as decimals.
    pub fn arithmetic(&self) -> Option<Arithmetic> {
        match *self {
            Operation::Float(operator)
            | Operation::Decimal(operator)
            | Operation::Scaled { operator, .. } => Some(operator),
            _ => None,
        }
    }

    /// Whether the operation takes over the reference in operand `index`, rather than borrowing it.
    pub fn consumes(&self, index: usize) -> bool {
        match self {
            Operation::Copy | Operation::Unshare | Operation::StoreGlobal(_) | Operation::Call(_) => true,
            Operation::SetItem { .. } | Operation::StoreElement(_) => index == 2,
            Operation::Runtime(function) => function.parameters[index].kind == abi::Kind::Owned,
            _ => false,
        }
    }

    /// Whether it appends one item to a list or an array.
    pub fn is_append(&self) -> bool {
        let appends = [&lists::list_push, &arrays::array_push, &arrays::integers_push];
        matches!(self, Operation::Runtime(callee) if appends.contains(callee))
    }

    /// Whether it may run other functions of the program, or capture globals for them.
    pub fn may_run_functions(&self) -> bool {
        match self {
            Operation::Runtime(callee) => [&tables::apply_step, &attempts::attempt].contains(callee),
            other => matches!(other, Operation::Call(_)),
        }
    }

    /// Whether it may change an array that is not among its operands, as arrays can have several names.
    pub fn may_change_arrays(&self) -> bool {
        match self {
            Operation::Runtime(callee) => callee.effect == abi::Effect::Ordered,
            other => matches!(other, Operation::Call(_)),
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
            Float(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply)
                | Decimal(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply)
                | Scaled { .. }
                | Column(..)
                | LoadElement(_)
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

impl Comparison {
    /// Whether it asks which value comes first, rather than whether they are equal.
    pub fn is_ordering(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::NotEqual)
    }
}
