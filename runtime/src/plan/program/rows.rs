//! A fused run of row verbs, as the compiler describes it, and the argument that its kernel is called with.

use serde::{Deserialize, Serialize};

use crate::base::fault::Span;
use crate::base::names::Name;
use crate::column::DataType;

/// A run of row verbs, fused. Its expressions are one compiled loop, the kernel; the actions say how
/// that loop's inputs and results relate to columns, which may be known only when a header is read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RowStep {
    pub actions: Vec<Action>,
    pub inputs: Vec<View>,
    pub formulas: Vec<Formula>,
    pub kernel: Option<usize>,
    /// A faster kernel for formulas that are only arithmetic. It returns 0 if some row needs the other.
    pub vector_kernel: Option<usize>,
    /// The globals that the kernel reads, itself or through functions.
    pub globals: Vec<usize>,
    /// Whether the kernel must run where the verb stands, in row order and on one thread.
    pub is_ordered: bool,
    /// What the kernel's decimal arithmetic needs to know of each batch. See [`Job::scales`].
    pub bounds: Vec<Bound>,
    /// Tests that every row which the filters keep has passed. Their columns are inputs of the kernel.
    pub conditions: Vec<crate::io::input::Condition>,
}

/// What a run of row verbs does with the table's columns. Binding replays these in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Action {
    /// This column feeds an input of the kernel.
    Read {
        column: Name,
        input: usize,
    },
    /// This name was taken as a variable, so it must not be a column too.
    Variable(Name),
    /// A formula's result becomes a column, in place of any with that name.
    Define {
        name: String,
        formula: usize,
    },
    /// If `from` is a family, each member is copied, and its name stands for the `{}` in `name`.
    Copy {
        name: String,
        from: Name,
    },
    /// As `Copy`, but cells become strings.
    CopyAsText {
        name: String,
        from: Name,
    },
    /// As `Copy`, unless there is such a column already.
    Fallback {
        name: String,
        from: Name,
    },
    /// Keeps these columns alone, each under the name before it. Families are named as by `Copy`.
    Keep(Vec<(String, Name)>),
    Drop(Vec<Name>),
    /// Each new name, and the column that gets it.
    Rename(Vec<(Name, Name)>),
    DropHidden,
}

/// The form in which a kernel reads a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum View {
    /// As floats, for arithmetic, which warns of a long number.
    Number,
    /// As floats, where rounding a long number changes nothing.
    Nearest,
    /// As floats, but a long number keeps its digits.
    Exact,
    Value,
    /// As `Value`, but a cell is a string.
    Text,
}

/// One expression of a kernel: a filter's test or a derived cell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Formula {
    pub is_filter: bool,
    /// Whether it runs before some filter, so that its row may yet be dropped.
    pub is_early: bool,
    pub data_type: DataType,
    pub inputs: Vec<usize>,
    /// The earlier formulas whose results it reads.
    pub uses: Vec<usize>,
    pub date_form: Option<DateForm>,
    pub span: Span,
}

/// What a formula means if its inputs turn out to hold dates or times, rather than numbers.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum DateForm {
    Shift { input: usize, days: f64 },
    Difference { end: usize, start: usize },
}

/// How to find the [`Scale`](crate::value::decimal::Scale) of one of a kernel's values over a whole batch. An
/// operand is the index of an earlier bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Bound {
    Input(usize),
    Literal(f64),
    Captured(usize),
    Global(usize),
    Sum(usize, usize),
    Product(usize, usize),
    /// To this many decimals.
    Rounded(usize, usize),
}

/// The argument of a kernel: one batch to work on. See `native::kernel`.
#[repr(C)]
pub struct Job {
    /// The row to start at. The kernel keeps this, `kept` and `formula` current, in case it fails.
    pub row: usize,
    pub end: usize,
    pub kept: usize,
    pub formula: usize,
    pub enabled: *const bool,
    pub captured: *const u64,
    pub inputs: *const *const u64,
    pub outputs: *const *mut u64,
    pub selection: *mut u32,
    /// For each of the step's bounds, ten to the power of its decimals. If any has no scale, all are NaN.
    pub scales: *const f64,
}
