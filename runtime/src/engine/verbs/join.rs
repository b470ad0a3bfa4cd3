//! The four joins. The right table is collected and hashed; the left one streams past it on every thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::fault::Outcome;
use crate::column::{Batch, Column, NO_ROW};
use crate::engine::checks::near_keys::Unmatched;
use crate::engine::drive::{Position, Worker, drive_ranges};
use crate::engine::keys::KeyIndex;
use crate::engine::sink;
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::program::JoinKind;
use crate::plan::{self, Node, Want};
use crate::value::Datum;

/// One left row can match any number, so results are sent on in batches of at most this many.
const BATCH_ROWS: usize = 8192;

struct Join<'a> {
    plan: &'a plan::Join,
    left_width: usize,
    unmatched: Unmatched,
}

/// Takes the left table's batches, and sends the joined ones to `next`.
struct Probing<'a> {
    join: &'a Join<'a>,
    lookup: &'a Lookup,
    context: Context<'a>,
    need: &'a [Want],
    next: &'a dyn Consumer,
}

impl Consumer for Probing<'_> {
    fn worker(&self, is_helper: bool) -> Worker<'_> {
        let mut next = self.next.worker(is_helper);
        Box::new(move |batch, turn| {
            // One batch can match any number of rows, so the check between batches is not enough.
            self.join.probe(self.lookup, &batch, turn.position, self.need, &mut |paired| {
                self.context.resources.cancellation.check().and_then(|()| next(paired, turn))
            })
        })
    }
}

/// The right table, ready to be looked up.
struct Lookup {
    right: Batch,
    index: KeyIndex,
    /// The rows with key number `k` are `rows[starts[k]..starts[k + 1]]`. Empty keys have none.
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// By row, for a full join.
    is_matched: Vec<AtomicBool>,
}

pub fn produce(
    node: &Node,
    plan: &plan::Join,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let join = Join { plan, left_width: node.input().schema.len(), unmatched: Unmatched::default() };
    let lookup = join.lookup(sink::collect_input(node, 1, context, need, &plan.right_keys)?);
    let _reserved = context
        .memory()
        .reserve(lookup.index.size() + size_of::<u32>() * (lookup.starts.len() + lookup.rows.len()))?;
    let probing = Probing { join: &join, lookup: &lookup, context, need, next: consumer };
    let flow = node.input().produce(context, &node.need_of(0, need), &probing)?;
    // How far a join that was stopped had got depends on the threads, so only a whole one is judged.
    if flow == Flow::More
        && let Some(warning) =
            join.unmatched.warning(&lookup.right.columns_at(&plan.right_keys), &lookup.index)
    {
        let topic = format!("near keys in {}", node.input().schema.fields[plan.left_keys[0]].name);
        context.reporter().show_once(&topic, &warning);
    }
    if flow == Flow::Stop || plan.kind != JoinKind::Full {
        return Ok(flow);
    }
    let unmatched: Vec<u32> =
        (0..lookup.right.rows as u32).filter(|&row| !lookup.is_matched[row as usize].load(Relaxed)).collect();
    drive_ranges(
        context,
        unmatched.len(),
        need,
        &|rows| join.right_only(&lookup, unmatched[rows].to_vec(), need),
        consumer,
    )
}

impl Join<'_> {
    /// A counting sort puts the rows of each key together, in their own order.
    fn lookup(&self, right: Batch) -> Lookup {
        let (keys, mut index) = (right.columns_at(&self.plan.right_keys), KeyIndex::default());
        let numbers = index.insert_all(&keys, right.rows);
        let keyed = || (0..right.rows).filter(|&row| keys.iter().all(|key| key.get(row) != Datum::Empty));
        let mut starts = vec![0u32; index.count() + 1];
        keyed().for_each(|row| starts[numbers[row] as usize + 1] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let (mut next, mut rows) = (starts.clone(), vec![0; starts[index.count()] as usize]);
        for row in keyed() {
            rows[next[numbers[row] as usize] as usize] = row as u32;
            next[numbers[row] as usize] += 1;
        }
        let is_matched = (0..if self.plan.kind == JoinKind::Full { right.rows } else { 0 })
            .map(|_| AtomicBool::new(false))
            .collect();
        Lookup { right, index, starts, rows, is_matched }
    }

    fn probe(
        &self,
        lookup: &Lookup,
        batch: &Batch,
        position: Position,
        need: &[Want],
        emit: &mut dyn FnMut(Batch) -> Outcome,
    ) -> Outcome {
        let keys = batch.columns_at(&self.plan.left_keys);
        sink::check_failures(&keys)?;
        let numbers = lookup.index.find_all(&keys, batch.rows);
        if numbers.contains(&NO_ROW) {
            self.unmatched.note(position, &keys, batch.rows, |row| numbers[row] == NO_ROW);
        }
        if lookup.has_unique_keys() {
            let is_kept = |number: u32| match self.plan.kind {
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
            let matches = match (self.plan.kind, lookup.rows_of(number)) {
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
        if self.plan.kind == JoinKind::Full {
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
        let of_left = |index: usize| match self.plan.left_keys.iter().position(|&key| key == index) {
            Some(key) => lookup.right.column(self.plan.right_keys[key]).pick(&rows),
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
        let column = |index: usize| match index.checked_sub(self.left_width) {
            None => of_left(index),
            Some(added) => lookup.right.column(self.plan.added[added]).pick(right_rows),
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
        self.index.count() == self.right.rows && self.rows.len() == self.right.rows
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
