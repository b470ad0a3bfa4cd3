//! A verb, as the compiler describes it. Its columns are still names; `plan::bind` finds them.

use serde::{Deserialize, Serialize};

use super::{Aggregate, JoinKind, JoinStep, RowStep, Selector, Windowed};
use crate::base::fault::Span;
use crate::base::names::Name;
use crate::io::output::Summary;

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
    /// Adds a hidden copy of each column that the selector finds, as a [family](crate::plan::selector).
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

/// Follows `HIDDEN` in the name of a column that a `Step::Window` makes.
pub const WINDOW: &str = "window";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SortKey {
    pub column: Name,
    pub descending: bool,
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

/// What `_file()` and `_sheet_name()` ask of a row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Provenance {
    File,
    Sheet,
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
