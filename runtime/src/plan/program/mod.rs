//! All that the runtime is told about a program, apart from its machine code.
//!
//! The compiler encodes a [`Program`] into the data of the code it generates, so the JIT and an
//! executable start from the same bytes.

mod functions;
mod joins;
mod parameters;

use serde::{Deserialize, Serialize};

pub use self::functions::{Aggregate, Running, Statistic, Windowed};
pub use self::joins::{Inequality, JoinKind, JoinStep};
pub use self::parameters::{Constant, Domain, Parameter, ParameterKind};
pub use super::selector::Selector;
use crate::base::fault::Span;
use crate::base::names::Name;
use crate::base::report::Source;
use crate::column::DataType;
use crate::io::output::Summary;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Program {
    pub source: Source,
    pub description: String,
    pub parameters: Vec<Parameter>,
    pub constants: Vec<Constant>,
    pub steps: Vec<Step>,
    /// For each place that reads a file. The first is the program's input.
    pub wanted: Vec<Wanted>,
    /// The names that the program may look up in a row.
    pub members: Vec<String>,
    /// For each global, whether it holds a value's word rather than a bare integer.
    pub globals: Vec<bool>,
    /// Whether calls can nest without bound, so that the program needs a deep stack.
    pub recurses: bool,
    /// Whether arithmetic on data gives decimal answers, as in TableGen.
    pub has_decimals: bool,
    pub reads_input: bool,
    pub writes_files: bool,
    /// Whether it prints a title or the like, or says how a table is to be shown.
    pub is_report: bool,
    /// The parameters that reach a comparison, a lookup or the like, so that probing cannot prove a model linear in them.
    pub bending_parameters: Vec<usize>,
    /// Each place that prints, and what the program may still do after it.
    pub prints: Vec<(Span, Sequel)>,
    /// As [`Wanted::numerals`], for tables whose columns are not one file's.
    pub numerals: Vec<Name>,
    /// Likewise, as [`Wanted::required`].
    pub required: Vec<Name>,
    pub nested_verbs: Vec<super::blame::NestedVerb>,
    pub parameter_uses: Vec<super::blame::ParameterUse>,
    /// What the compiler warned of, for a strict run to refuse.
    pub warnings: Vec<crate::base::fault::Fault>,
    /// Those of them that put the answer in doubt. An executable shows them each time it runs.
    pub traps: Vec<crate::base::fault::Fault>,
}

impl Program {
    /// The columns that its input is sure to need, as far as the compiler can tell.
    pub fn input_columns(&self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for name in self
            .wanted
            .iter()
            .take(1)
            .flat_map(|wanted| wanted.columns.iter().chain(wanted.records.iter().flatten()))
        {
            if !names.contains(&name.text) {
                names.push(name.text.clone());
            }
        }
        names
    }
}

/// What a program may do that can be seen without its standard output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Sequel {
    #[default]
    Nothing,
    /// Print lines, which most formats send to standard error.
    Lines,
    /// Write a file, or end with a status of its own.
    Effects,
}

/// What a program expects of a file's header.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Wanted {
    /// The call that reads the file, if it is not the input.
    pub span: Span,
    pub columns: Vec<Name>,
    /// Names that its verbs take as variables, and that must not be columns too.
    pub variables: Vec<Name>,
    /// The members of each record that is filled from it.
    pub records: Vec<Vec<Name>>,
    /// The columns that may come from this source, and that the program is not prepared to find missing.
    pub required: Vec<Name>,
    /// Those of them that it reads as numbers or dates, rather than only as text.
    pub interpreted: Vec<String>,
    /// The whole numbers in formulas that have no column, which may have been meant as column names.
    pub numerals: Vec<Name>,
    /// Keys of joins that may be written either way round: a name in `columns`, and one that would do instead.
    pub alternatives: Vec<(Name, Name)>,
}

/// Follows `HIDDEN` in the name of a column that a `Step::Window` makes.
pub const WINDOW: &str = "window";

/// What one node of a table's plan does. Values that it needs are passed when it is applied.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Step {
    Rows(RowStep),
    Group {
        keys: Vec<Name>,
        aggregates: Vec<Aggregate>,
    },
    Sort {
        keys: Vec<SortKey>,
    },
    /// The first or last rows, of each group if there are keys.
    Take {
        keys: Vec<Name>,
        from_end: bool,
    },
    /// Without keys, of whole rows.
    Distinct {
        keys: Vec<Name>,
    },
    /// Its argument is the right table.
    Join(JoinStep),
    /// Makes one join of this kind from an inner join and the filter after it, which is the join's condition.
    Condition(JoinKind),
    /// Adds a hidden copy of each column that the selector finds, as a [family](super::selector).
    Choose {
        family: String,
        selector: Selector,
    },
    /// Starts a turn of `_each`, for the column that its argument names. Each pair is the name by which the turn
    /// sees a member, and that member's family.
    Enter(Vec<(String, String)>),
    /// Ends that turn. Each `kept` column joins the family of its name.
    Leave {
        kept: Vec<String>,
        dropped: Vec<String>,
    },
    /// Replaces the empty cells of some columns with those of the column `with`.
    Fill {
        columns: Vec<Name>,
        with: Name,
        /// Whether cells such as `NA` count as empty.
        fills_markers: bool,
    },
    /// Gives a row for each item of a column's lists, with the item in a last column.
    Explode {
        name: String,
        lists: Name,
        form: ListForm,
    },
    /// Runs the table now, and stops at the first row that has a complaint. One of the `witnesses` gives its line.
    Expect {
        complaint: Name,
        witnesses: Vec<Name>,
    },
    /// Adds a column that is 1 where `column` has a failed cell, and 0 elsewhere.
    Catch {
        name: String,
        column: Name,
    },
    /// Adds a column with a statistic of each row's cells in these columns.
    Across {
        aggregate: Aggregate,
        columns: Vec<Name>,
    },
    /// The second half of a pivot. The input is grouped: its keys, then `across`, then the value.
    Pivot,
    Unpivot {
        columns: Vec<Name>,
    },
    /// Adds a column that depends on the other rows of the same group.
    Window {
        keys: Vec<Name>,
        name: String,
        function: Windowed,
    },
    /// Adds a column that says where each row was read from.
    Provenance {
        column: Name,
        of: Provenance,
    },
    Describe,
    Format {
        columns: Vec<Name>,
    },
    Present(Presenting),
    Append,
    /// Finds the columns that fill a record's members: by name, or else by position.
    Match {
        members: Vec<Name>,
    },
}

/// A verb that changes only how a table is shown. Its first argument, if it has one, is text.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Presenting {
    Named,
    Bars(Vec<Name>),
    /// `test` is one column, or a family with a member for each of `columns`.
    Highlight {
        columns: Vec<Name>,
        test: Name,
    },
    /// The columns of each of the chart's channels. The text is its kind.
    Chart([Vec<Name>; 4]),
    /// After the label come the table of totals and, with keys, that of subtotals. A result's name there is the index
    /// of its entry in `summaries`, then `HIDDEN`, then the column that it goes under.
    Totals {
        keys: Vec<Name>,
        summaries: Vec<(Option<Summary>, Span)>,
        are_guessed: bool,
    },
}

/// How a column holds the lists that `explode` takes apart.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ListForm {
    /// As [`crate::column::items`] packs them.
    Packed,
    /// As text with this separator.
    Separated(String),
    /// As a JSON array. Any other cell is a list of one.
    Json,
}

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

/// What `_file()` and `_sheet_name()` ask of a row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Provenance {
    File,
    Sheet,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SortKey {
    pub column: Name,
    pub descending: bool,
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
