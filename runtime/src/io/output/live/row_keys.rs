//! A hash for each row of a table, of as many of its first columns as it takes to tell the rows apart.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use crate::io::output::whole_table::WholeTable;
use crate::value::number::Digits;
use crate::value::print_datum;

#[derive(Clone)]
pub struct RowKeys(pub Vec<u64>);

impl RowKeys {
    /// Of no column yet. A total is known by its label alone.
    pub fn new(table: &WholeTable) -> Self {
        let key = |row| table.total(row).map_or(0, |total| FixedState::default().hash_one(&total.label));
        Self((0..table.height()).map(key).collect())
    }

    pub fn with_column(&self, table: &WholeTable, column: usize) -> Self {
        let (cells, mut text) = (table.column(column), Vec::new());
        let extend = |(row, &key): (usize, &u64)| {
            text.clear();
            print_datum(cells.get(row), Digits::Usual, &mut text);
            if table.total(row).is_some() { key } else { FixedState::default().hash_one((key, &text)) }
        };
        Self(self.0.iter().enumerate().map(extend).collect())
    }

    pub fn distinct(&self) -> usize {
        HashSet::from_iter(&self.0).len()
    }

    pub fn are_unique(&self) -> bool {
        self.distinct() == self.0.len()
    }

    /// For each row, the row of `other` with the same key. Rows that share a key are paired in order.
    pub fn partners(&self, other: &RowKeys) -> Vec<Option<usize>> {
        let (mut first, mut next) = (HashMap::default(), vec![None; other.0.len()]);
        for (row, &key) in other.0.iter().enumerate().rev() {
            next[row] = first.insert(key, Some(row)).flatten();
        }
        let take = |key: &u64| {
            let waiting = first.get_mut(key)?;
            let row = (*waiting)?;
            *waiting = next[row];
            Some(row)
        };
        self.0.iter().map(take).collect()
    }
}
