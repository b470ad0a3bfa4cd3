//! What a node of a plan does. A column is its index in the schema of the node's input.

use std::sync::Arc;

use super::RowOperator;
use super::program::{JoinKind, Running, Statistic};
use crate::base::fault::Span;
use crate::io::input::Input;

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
    Describe,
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
    /// For a quantile, how far up it lies, from 0 to 1.
    pub share: f64,
    /// Only a count of rows has none.
    pub column: Option<usize>,
    pub span: Span,
}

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
    pub column: Option<usize>,
    pub span: Span,
}

#[derive(Clone)]
pub enum WindowFunction {
    Aggregate(Measure),
    Running(Running),
}
