//! Comparisons of a column with a literal, by which a reader may leave out rows that a `where` would drop.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::Input;

/// A test that every row of a result must pass, such as `price >= 10`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    pub column: usize,
    /// Whether a cell passes if it is less than, equal to, and greater than the literal.
    pub accepted: [bool; 3],
    pub literal: Literal,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Literal {
    Number(f64),
    Text(String),
    Date(i32),
    Time(i64),
}

impl Condition {
    pub fn accepts(&self, order: Ordering) -> bool {
        self.accepted[(order as i8 + 1) as usize]
    }
}

impl Input {
    /// The file without some parts in which no row passes all the conditions, if it knows of any.
    pub fn narrowed(&self, conditions: &[Condition]) -> Option<Input> {
        let format = self.format.narrowed(conditions).filter(|_| self.most_rows.is_none())?;
        Some(Input { watch: self.watch.clone(), ..self.with_format(format) })
    }

    /// How much of the file is read, if not all of it.
    pub fn extent(&self) -> Option<String> {
        self.format.extent()
    }
}
