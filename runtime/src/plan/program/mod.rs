//! All that the runtime is told about a program, apart from its machine code.
//!
//! The compiler encodes a [`Program`] into the data of the code it generates, so the JIT and an
//! executable start from the same bytes.

mod functions;
mod joins;
mod parameters;
mod rows;
mod steps;

use serde::{Deserialize, Serialize};

pub use self::functions::{Aggregate, Running, Statistic, Windowed};
pub use self::joins::{Inequality, JoinKind, JoinStep};
pub use self::parameters::{Constant, Domain, Parameter, ParameterKind};
pub use self::rows::{Action, Bound, DateForm, Formula, Job, RowStep, View};
pub use self::steps::{ListForm, Presenting, Provenance, SortKey, Step, WINDOW};
pub use super::selector::Selector;
use crate::base::fault::Span;
use crate::base::names::Name;
use crate::base::report::Source;

/// The description of a compiled program.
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
        for name in self.wanted.iter().take(1).flat_map(Wanted::names) {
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

impl Wanted {
    /// The columns that the program names, in its verbs or as members of records.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.columns.iter().chain(self.records.iter().flatten())
    }
}
