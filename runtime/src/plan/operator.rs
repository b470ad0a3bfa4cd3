//! What a node of a plan does. A column is its index in the schema of the node's input.

use std::sync::Arc;

use super::program::{Inequality, JoinKind, ListForm, Running, Statistic};
use super::{RowOperator, Want};
use crate::base::fault::Span;
use crate::io::input::Input;

/// How a node makes its rows from those of its inputs.
#[derive(Clone)]
pub enum Operator {
    /// Rows that are in the node's cache from the start, and the name of what made them.
    Materialized(&'static str),
    Scan(Arc<Input>),
    /// The input as it is, but each column is kept once it has been asked for.
    Cache,
    /// These columns of the input, in this order.
    Project(Vec<usize>),
    /// The input, and a last column that has this text in every row.
    Label(String),
    /// A fused run of `where`, `derive` and `select`.
    Rows(RowOperator),
    Group(Group),
    Sort(Vec<SortColumn>),
    /// `head` or `tail`.
    Take(Take),
    /// A sort and then a take, which keeps only the rows that may yet be taken.
    TopK(Vec<SortColumn>, Take),
    /// Ahead of a sort by this key and then a take from each group, drops rows that are sure not to be taken.
    Prune(SortColumn, Take),
    /// The first row for each value of these keys.
    Distinct(Vec<usize>),
    /// Of two inputs, the left and the right.
    Join(Join),
    /// The rows of every input in turn. For each input, where its columns go in the result.
    Append(Vec<Vec<usize>>),
    Unpivot(Unpivot),
    Window(Window),
    /// The input, and a last column that is computed from each row's own cells.
    Extend(Extension),
    Fill(Fill),
    /// A row for each item of this column's lists, with the item in a last column.
    Explode(usize, ListForm),
    Describe,
}

/// What an [`Operator::Extend`] computes.
#[derive(Clone)]
pub enum Extension {
    /// 1 where this column's cell has failed.
    Failed(usize),
    /// A measure of these columns' cells.
    Across(Measure, Vec<usize>),
}

/// Replaces the empty cells of `columns` with those of `with`.
#[derive(Clone)]
pub struct Fill {
    pub columns: Vec<usize>,
    pub with: usize,
    pub fills_markers: bool,
}

/// The result has the keys, then a column for each measure.
#[derive(Clone)]
pub struct Group {
    pub keys: Vec<usize>,
    pub measures: Vec<Measure>,
}

/// An aggregate with its column found.
#[derive(Clone)]
pub struct Measure {
    pub statistic: Statistic,
    /// For a quantile, how far up it lies, from 0 to 1; for a present value, the rate.
    pub setting: f64,
    pub separator: String,
    /// Only a count of rows has none.
    pub column: Option<usize>,
    pub second: Option<usize>,
    pub span: Span,
}

impl Measure {
    pub fn columns(&self) -> Vec<usize> {
        self.column.into_iter().chain(self.second).collect()
    }

    /// How much it needs each of them. Of the column that `_max_by` picks from, it uses only one cell.
    pub fn wants(&self) -> impl Iterator<Item = (usize, Want)> {
        let is_picked = matches!(self.statistic, Statistic::MinBy | Statistic::MaxBy);
        let first = self.column.map(|column| (column, if is_picked { Want::Maybe } else { Want::Surely }));
        first.into_iter().chain(self.second.map(|column| (column, Want::Surely)))
    }
}

/// A sort key with its column found.
#[derive(Clone, Copy)]
pub struct SortColumn {
    pub column: usize,
    pub descending: bool,
    /// Where the program names it.
    pub span: Span,
}

/// The first or last rows, of each group if there are keys.
#[derive(Clone)]
pub struct Take {
    pub keys: Vec<usize>,
    pub from_end: bool,
    pub count: usize,
}

/// The result has the left input's columns, then the `added` ones of the right.
#[derive(Clone)]
pub struct Join {
    pub kind: JoinKind,
    pub left_keys: Vec<usize>,
    pub right_keys: Vec<usize>,
    pub added: Vec<usize>,
    /// See [`JoinStep`](super::program::JoinStep).
    pub nearest: Option<Inequality<usize>>,
    pub bounds: Vec<Inequality<usize>>,
    /// Filters that a pair of rows must pass in turn, each with the width of its input. The first sees the left
    /// row, and then the `tested` columns of the right one.
    pub condition: Vec<(RowOperator, usize)>,
    pub tested: Vec<usize>,
    pub span: Span,
}

/// The result has the `others`, then the name and the value of one of the `melted` columns.
#[derive(Clone)]
pub struct Unpivot {
    pub melted: Vec<usize>,
    pub others: Vec<usize>,
}

/// Adds a column whose cells depend on the other rows with the same keys.
#[derive(Clone)]
pub struct Window {
    pub keys: Vec<usize>,
    pub function: WindowFunction,
    /// The columns that the function reads.
    pub columns: Vec<usize>,
    pub span: Span,
}

/// What a [`Window`] computes.
#[derive(Clone)]
pub enum WindowFunction {
    Aggregate(Measure),
    /// With how many rows away it looks.
    Running(Running, usize),
    /// Random numbers, from the stream with this number.
    Draws(u64),
    /// An aggregate of so many rows or, if there is a column of `days`, of so many days.
    Rolling {
        measure: Measure,
        width: f64,
        days: Option<usize>,
    },
}
