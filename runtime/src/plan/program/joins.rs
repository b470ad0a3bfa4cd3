//! A join, as the compiler describes it.

use serde::{Deserialize, Serialize};

use crate::base::fault::Span;
use crate::base::names::Name;
use crate::column::HIDDEN;

/// A join's kind and what it matches rows by. Any other condition follows, as a filter and a `Step::Condition`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct JoinStep {
    pub kind: JoinKind,
    /// Each pair is the left table's, then the right one's. If those lack them, it is tried the other way round.
    pub keys: Vec<(Name, Name)>,
    /// For a lookup, the test by which the nearest row is chosen.
    pub nearest: Option<Inequality<Name>>,
    /// Tests that are part of the join's condition, and by which most pairs can be ruled out unseen.
    pub bounds: Vec<Inequality<Name>>,
    /// Comparisons in the condition that may be of a left column with a right one. If one is, the result has the
    /// right column under a hidden name as well, which is the first of the three.
    pub sides: Vec<(String, Name, Name)>,
}

/// `left > right`, or one of its three kin.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Inequality<Column> {
    pub left: Column,
    pub right: Column,
    pub is_greater: bool,
    pub is_strict: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum JoinKind {
    Inner,
    Left,
    Full,
    Anti,
    Semi,
    /// A left join that never adds rows.
    Lookup,
}

impl JoinKind {
    /// Whether the result has the right table's columns too.
    pub fn adds_columns(self) -> bool {
        !matches!(self, JoinKind::Anti | JoinKind::Semi)
    }

    /// A computed left key is no column of the result, so an unmatched right row must bring its own.
    pub fn keeps_right_key(self, left_key: &Name) -> bool {
        self == JoinKind::Full && left_key.text.starts_with(HIDDEN)
    }
}
