//! The keys of a JSON file's objects, which become its columns.

use hashbrown::HashMap;

use crate::value::json::Member;

/// The columns so far. A key that an object repeats has a column for each time it appears.
#[derive(Default)]
pub struct Keys {
    columns: HashMap<String, Vec<usize>>,
    headings: Vec<String>,
}

/// For the first column of each key, the last row that had the key and how many times.
#[derive(Default)]
pub struct Repeats(Vec<(usize, usize)>);

impl Keys {
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// Whether a row has its keys in the order of the columns, as most rows do.
    pub fn are_in_order(&self, members: &[Member]) -> bool {
        members.len() <= self.headings.len()
            && members.iter().zip(&self.headings).all(|((key, _), heading)| key == heading)
    }

    /// The column for the next appearance of `key` in `row`, if it has one yet.
    pub fn find(&self, key: &str, row: usize, repeats: &mut Repeats) -> Option<usize> {
        let columns = self.columns.get(key)?;
        repeats.0.resize(self.headings.len(), (0, 0));
        let seen = &mut repeats.0[columns[0]];
        let earlier = if seen.0 == row { seen.1 } else { 0 };
        *seen = (row, earlier + 1);
        columns.get(earlier).copied()
    }

    /// Makes sure that the next appearance of `key` in `row` has a column.
    pub fn note(&mut self, key: &str, row: usize, repeats: &mut Repeats) {
        if self.find(key, row, repeats).is_none() {
            self.columns.entry_ref(key).or_default().push(self.headings.len());
            repeats.0.resize(self.headings.len(), (0, 0));
            repeats.0.push((row, 1));
            self.headings.push(key.to_owned());
        }
    }
}
