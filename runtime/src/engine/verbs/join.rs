//! The four joins. The right table is held and hashed; the left one streams past it on every thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::fault::Outcome;
use crate::base::names::Name;
use crate::column::{Batch, Column, NO_ROW};
use crate::engine::drive::{Change, Through, drive_ranges};
use crate::engine::keys::KeyIndex;
use crate::engine::node::with_keys;
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want, sink};
use crate::plan::program::JoinKind;
use crate::value::Datum;

/// One left row can match any number, so results are sent on in batches of at most this many.
const BATCH_ROWS: usize = 8192;

pub fn apply(left: Arc<Node>, right: Arc<Node>, kind: JoinKind, keys: &[(Name, Name)]) -> Outcome<Arc<Node>> {
    let find =
        |(in_left, in_right): &(Name, Name)| Ok((left.schema.find(in_left)?, right.schema.find(in_right)?));
    let (left_keys, right_keys): (Vec<usize>, Vec<usize>) = keys.iter().map(find).collect::<Outcome<_>>()?;
    let is_merged = |column: &usize| {
        right_keys.iter().zip(keys).any(|(key, (left, _))| key == column && !kind.keeps_right_key(left))
    };
    let added: Vec<usize> =
        (0..right.schema.len()).filter(|column| kind != JoinKind::Anti && !is_merged(column)).collect();
    let mut schema = (*left.schema).clone();
    added.iter().for_each(|&column| schema.push_apart(right.schema.fields[column].clone()));
    let join = Join { left: left.clone(), right: right.clone(), kind, left_keys, right_keys, added };
    Ok(Node::new(schema, &[&left, &right], join))
}

struct Join {
    left: Arc<Node>,
    right: Arc<Node>,
    kind: JoinKind,
    left_keys: Vec<usize>,
    right_keys: Vec<usize>,
    /// The right table's columns that are in the result.
    added: Vec<usize>,
}

/// The right table, ready to be looked up.
struct Lookup {
    held: Batch,
    index: KeyIndex,
    /// The rows with key number `k` are `rows[starts[k]..starts[k + 1]]`. Empty keys have none.
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// By row, for a full join.
    is_matched: Vec<AtomicBool>,
}

impl Verb for Join {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let (left_need, added_need) = need.split_at(self.left.schema.len());
        let mut right_need = vec![Want::No; self.right.schema.len()];
        self.added
            .iter()
            .zip(added_need)
            .for_each(|(&column, want)| right_need[column] = want.of_some_rows());
        let lookup = self.lookup(self.right.collect_with(context, &right_need, &self.right_keys)?);

        let make = |_| -> Change { Box::new(|batch, emit| self.probe(&lookup, &batch, need, emit)) };
        let left_need = with_keys(&Want::all_of_some_rows(left_need), &self.left_keys);
        let flow = self.left.produce(context, &left_need, &Through { next: consumer, make: &make })?;
        if flow == Flow::Stop || self.kind != JoinKind::Full {
            return Ok(flow);
        }
        let unmatched: Vec<u32> = (0..lookup.held.rows as u32)
            .filter(|&row| !lookup.is_matched[row as usize].load(Relaxed))
            .collect();
        drive_ranges(
            context,
            unmatched.len(),
            need,
            &|rows| self.right_only(&lookup, unmatched[rows].to_vec(), need),
            consumer,
        )
    }
}

impl Join {
    /// A counting sort puts the rows of each key together, in their own order.
    fn lookup(&self, held: Batch) -> Lookup {
        let (keys, mut index) = (held.columns_at(&self.right_keys), KeyIndex::default());
        let numbers = index.insert_all(&keys, held.rows);
        let keyed = || (0..held.rows).filter(|&row| keys.iter().all(|key| key.get(row) != Datum::Empty));
        let mut starts = vec![0u32; index.count() + 1];
        keyed().for_each(|row| starts[numbers[row] as usize + 1] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let (mut next, mut rows) = (starts.clone(), vec![0; starts[index.count()] as usize]);
        for row in keyed() {
            rows[next[numbers[row] as usize] as usize] = row as u32;
            next[numbers[row] as usize] += 1;
        }
        let is_matched = (0..if self.kind == JoinKind::Full { held.rows } else { 0 })
            .map(|_| AtomicBool::new(false))
            .collect();
        Lookup { held, index, starts, rows, is_matched }
    }

    fn probe(
        &self,
        lookup: &Lookup,
        batch: &Batch,
        need: &[Want],
        emit: &mut dyn FnMut(Batch) -> Outcome,
    ) -> Outcome {
        let keys = batch.columns_at(&self.left_keys);
        sink::check_failures(&keys)?;
        let numbers = lookup.index.find_all(&keys, batch.rows);
        if lookup.has_unique_keys() {
            let is_kept = |number: u32| match self.kind {
                JoinKind::Inner => number != NO_ROW,
                JoinKind::Anti => number == NO_ROW,
                JoinKind::Left | JoinKind::Full => true,
            };
            let (left_rows, right_rows) =
                match numbers.iter().fold(true, |all, &number| all & is_kept(number)) {
                    true => ((0..batch.rows as u32).collect(), numbers),
                    false => (0..).zip(numbers).filter(|&(_, number)| is_kept(number)).unzip(),
                };
            return emit(self.pair(lookup, batch, left_rows, right_rows, need));
        }
        let (mut left_rows, mut right_rows) =
            (Vec::with_capacity(batch.rows), Vec::with_capacity(batch.rows));
        for (row, number) in (0..).zip(numbers) {
            let matches = match (self.kind, lookup.rows_of(number)) {
                (JoinKind::Anti, [_, ..]) | (JoinKind::Inner, []) => continue,
                (_, []) => &[NO_ROW],
                (_, matches) => matches,
            };
            for &matched in matches {
                if left_rows.len() == BATCH_ROWS {
                    emit(self.pair(
                        lookup,
                        batch,
                        std::mem::take(&mut left_rows),
                        std::mem::take(&mut right_rows),
                        need,
                    ))?;
                }
                left_rows.push(row);
                right_rows.push(matched);
            }
        }
        emit(self.pair(lookup, batch, left_rows, right_rows, need))
    }

    fn pair(
        &self,
        lookup: &Lookup,
        left: &Batch,
        left_rows: Vec<u32>,
        right_rows: Vec<u32>,
        need: &[Want],
    ) -> Batch {
        if self.kind == JoinKind::Full {
            right_rows
                .iter()
                .filter_map(|&row| lookup.is_matched.get(row as usize))
                .for_each(|flag| flag.store(true, Relaxed));
        }
        // When every row finds exactly one, as in a lookup, the left columns go on as they are.
        let is_unchanged = left_rows.len() == left.rows && left_rows.iter().copied().eq(0..left.rows as u32);
        let (rows, left_rows) = (left_rows.len(), Arc::new(left_rows));
        let of_left = |index: usize| {
            if is_unchanged { left.column(index).clone() } else { left.column(index).pick(&left_rows) }
        };
        self.combine(lookup, rows, of_left, &Arc::new(right_rows), need)
    }

    /// Right rows that nothing matched. Their keys go in the left table's key columns.
    fn right_only(&self, lookup: &Lookup, rows: Vec<u32>, need: &[Want]) -> Batch {
        let rows = Arc::new(rows);
        let of_left = |index: usize| match self.left_keys.iter().position(|&key| key == index) {
            Some(key) => lookup.held.column(self.right_keys[key]).pick(&rows),
            None => Column::empties(rows.len()),
        };
        self.combine(lookup, rows.len(), of_left, &rows, need)
    }

    fn combine(
        &self,
        lookup: &Lookup,
        rows: usize,
        of_left: impl Fn(usize) -> Column,
        right_rows: &Arc<Vec<u32>>,
        need: &[Want],
    ) -> Batch {
        let column = |index: usize| match index.checked_sub(self.left.schema.len()) {
            None => of_left(index),
            Some(added) => lookup.held.column(self.added[added]).pick(right_rows),
        };
        Batch {
            rows,
            columns: need
                .iter()
                .enumerate()
                .map(|(index, &want)| (want != Want::No).then(|| column(index)))
                .collect(),
        }
    }
}

impl Lookup {
    /// Whether every row has a key of its own, so that a key's number is its row.
    fn has_unique_keys(&self) -> bool {
        self.index.count() == self.held.rows && self.rows.len() == self.held.rows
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
