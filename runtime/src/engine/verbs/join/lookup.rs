//! A join's right table, or one partition of it, hashed by its keys.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::ordered::{Cursor, Ordered, Words};
use crate::base::fault::Outcome;
use crate::column::{Batch, NO_ROW};
use crate::engine::Context;
use crate::engine::keys::KeyIndex;
use crate::plan::Join;
use crate::plan::program::JoinKind;

/// The build side of a hash join: the right rows, and an index from each key to its rows.
pub struct Lookup {
    pub right: Batch,
    pub index: KeyIndex,
    /// The rows with key number `k` are `rows[starts[k]..starts[k + 1]]`, and empty keys have none. Both are
    /// left empty if every row has a key of its own, so that a key's number is its row.
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// Present if the rows of a key are in the order of an inequality, rather than in their own.
    pub ordered: Option<Ordered>,
    /// By row, for a full join.
    is_matched: Vec<AtomicBool>,
}

impl Lookup {
    pub fn new(join: &Join, right: Batch, context: Context) -> Outcome<Lookup> {
        let keys = right.columns_at(&join.right_keys);
        let (index, mut numbers) = match keys[..] {
            [] => (KeyIndex::default(), vec![0; right.rows]),
            _ => KeyIndex::of_rows(&keys, right.rows, context)?,
        };
        for key in keys {
            key.for_each_empty(|row| numbers[row] = NO_ROW);
        }
        let words = Words::of(join, &right, context)?;
        let order = words.order(context)?;
        let (starts, rows) = match order.is_some() || index.count() < right.rows || numbers.contains(&NO_ROW)
        {
            true => by_key(&numbers, order),
            false => Default::default(),
        };
        let is_matched = (0..if join.kind == JoinKind::Full { right.rows } else { 0 })
            .map(|_| AtomicBool::new(false))
            .collect();
        Ok(Lookup { ordered: words.into_ordered(&rows), right, index, starts, rows, is_matched })
    }

    /// Whether a key's number is its one row.
    pub fn has_unique_keys(&self) -> bool {
        self.starts.is_empty()
    }

    /// Each left row's key's number, or [`NO_ROW`].
    pub fn find(&self, left: &Batch, keys: &[usize]) -> Vec<u32> {
        match keys {
            [] => vec![if self.right.rows == 0 { NO_ROW } else { 0 }; left.rows],
            _ => self.index.find_all(&left.columns_at(keys), left.rows),
        }
    }

    /// For each left row, the right rows that may match it.
    pub fn cursors(&self, left: &Batch, numbers: &[u32]) -> Outcome<Vec<Cursor>> {
        let mut cursors = Vec::from_iter(numbers.iter().map(|&number| Cursor::new(self.places_of(number))));
        self.ordered.iter().try_for_each(|ordered| ordered.narrow(left, &mut cursors))?;
        Ok(cursors)
    }

    /// A cursor's next row: the nearest if they are ordered, and otherwise the first.
    #[inline]
    pub fn next(&self, cursor: &mut Cursor) -> Option<u32> {
        let place = match &self.ordered {
            Some(ordered) => ordered.next(cursor),
            None => cursor.places.next(),
        }?;
        Some(self.rows.get(place).copied().unwrap_or(place as u32))
    }

    pub fn note_matched(&self, rows: &[u32]) {
        if !self.is_matched.is_empty() {
            rows.iter()
                .filter_map(|&row| self.is_matched.get(row as usize))
                .for_each(|flag| flag.store(true, Relaxed));
        }
    }

    /// The rows that a full join must add at its end.
    pub fn never_matched(&self) -> Vec<u32> {
        (0..).zip(&self.is_matched).filter(|(_, flag)| !flag.load(Relaxed)).map(|(row, _)| row).collect()
    }

    #[inline]
    fn places_of(&self, number: u32) -> Range<usize> {
        let key = number as usize;
        match number {
            NO_ROW => 0..0,
            _ if self.has_unique_keys() => key..key + 1,
            _ => self.starts[key] as usize..self.starts[key + 1] as usize,
        }
    }
}

/// A counting sort, which puts the rows of each key together, in this order or else in their own.
fn by_key(numbers: &[u32], order: Option<Vec<u32>>) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0; numbers.len() + 1];
    numbers.iter().filter(|&&number| number != NO_ROW).for_each(|&number| starts[number as usize + 1] += 1);
    (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
    let (mut next, mut rows) = (starts.clone(), vec![0; starts[numbers.len()] as usize]);
    for row in order.unwrap_or_else(|| Vec::from_iter(0..numbers.len() as u32)) {
        if let Some(place) = next.get_mut(numbers[row as usize] as usize) {
            rows[*place as usize] = row;
            *place += 1;
        }
    }
    (starts, rows)
}
