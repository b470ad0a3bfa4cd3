//! A join's right table, or one partition of it, hashed by its keys.

use std::mem::take;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::fault::Outcome;
use crate::column::{Batch, Column, NO_ROW};
use crate::engine::Context;
use crate::engine::checks::near_keys::Unmatched;
use crate::engine::drive::Position;
use crate::engine::keys::KeyIndex;
use crate::plan::Join;
use crate::plan::program::JoinKind;

/// One left row can match any number, so pairs are sent on at most this many at a time.
const MOST_PAIRS: usize = 8192;

pub struct Lookup {
    pub right: Batch,
    pub index: KeyIndex,
    kind: JoinKind,
    /// The rows with key number `k` are `rows[starts[k]..starts[k + 1]]`, and empty keys have none. Both are
    /// left empty if every row has a key of its own, so that a key's number is its row.
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// By row, for a full join.
    is_matched: Vec<AtomicBool>,
}

impl Lookup {
    pub fn new(join: &Join, right: Batch, context: Context) -> Outcome<Lookup> {
        let keys = right.columns_at(&join.right_keys);
        let (index, mut numbers) = KeyIndex::of_rows(&keys, right.rows, context)?;
        for key in keys {
            key.for_each_empty(|row| numbers[row] = NO_ROW);
        }
        let (mut starts, mut rows) = (Vec::new(), Vec::new());
        if index.count() < right.rows || numbers.contains(&NO_ROW) {
            // A counting sort puts the rows of each key together, in their own order.
            let keyed = || {
                (0..)
                    .zip(&numbers)
                    .filter(|(_, number)| **number != NO_ROW)
                    .map(|(row, &number)| (row, number as usize))
            };
            starts = vec![0; right.rows + 1];
            keyed().for_each(|(_, number)| starts[number + 1] += 1);
            (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
            let mut next = starts.clone();
            rows = vec![0; starts[right.rows] as usize];
            for (row, number) in keyed() {
                rows[next[number] as usize] = row;
                next[number] += 1;
            }
        }
        let is_matched = (0..if join.kind == JoinKind::Full { right.rows } else { 0 })
            .map(|_| AtomicBool::new(false))
            .collect();
        Ok(Lookup { right, index, kind: join.kind, starts, rows, is_matched })
    }

    /// Gives `emit` the left and the right row of each pair in the result, where [`NO_ROW`] stands for no match.
    /// The keys that match nothing are noted under their position.
    pub fn probe(
        &self,
        keys: &[&Column],
        count: usize,
        (unmatched, position): (&Unmatched, Position),
        emit: &mut dyn FnMut(Vec<u32>, Vec<u32>) -> Outcome,
    ) -> Outcome {
        let mut emit = |left_rows, right_rows: Vec<u32>| {
            if self.kind == JoinKind::Full {
                right_rows
                    .iter()
                    .filter_map(|&row| self.is_matched.get(row as usize))
                    .for_each(|flag| flag.store(true, Relaxed));
            }
            emit(left_rows, right_rows)
        };
        let numbers = self.index.find_all(keys, count);
        if numbers.contains(&NO_ROW) {
            unmatched.note(position, keys, count, |row| numbers[row] == NO_ROW);
        }
        if self.starts.is_empty() {
            let is_kept = |number: u32| match self.kind {
                JoinKind::Inner => number != NO_ROW,
                JoinKind::Anti => number == NO_ROW,
                JoinKind::Left | JoinKind::Full => true,
            };
            let (left_rows, right_rows) =
                match numbers.iter().fold(true, |all, &number| all & is_kept(number)) {
                    true => ((0..count as u32).collect(), numbers),
                    false => (0..).zip(numbers).filter(|&(_, number)| is_kept(number)).unzip(),
                };
            return emit(left_rows, right_rows);
        }
        let (mut left_rows, mut right_rows) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (row, number) in (0..).zip(numbers) {
            let matches = match (self.kind, self.rows_of(number)) {
                (JoinKind::Anti, [_, ..]) | (JoinKind::Inner, []) => continue,
                (_, []) => &[NO_ROW],
                (_, matches) => matches,
            };
            for &matched in matches {
                if left_rows.len() == MOST_PAIRS {
                    emit(take(&mut left_rows), take(&mut right_rows))?;
                }
                left_rows.push(row);
                right_rows.push(matched);
            }
        }
        emit(left_rows, right_rows)
    }

    /// The rows that a full join must add at its end.
    pub fn never_matched(&self) -> Vec<u32> {
        (0..).zip(&self.is_matched).filter(|(_, flag)| !flag.load(Relaxed)).map(|(row, _)| row).collect()
    }

    #[inline]
    fn rows_of(&self, key: u32) -> &[u32] {
        if key == NO_ROW {
            &[]
        } else {
            &self.rows[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
        }
    }
}
