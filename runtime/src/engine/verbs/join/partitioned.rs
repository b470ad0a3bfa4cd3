//! Joins two large tables a partition at a time, as a Grace hash join does, and keeps the left table's order.
//!
//! All of the right table goes through an exchange, but of the left one only what is matched. Its other columns wait in
//! their blocks for the right rows to come back.

use std::sync::{Arc, Mutex};

use super::{Join, Lookup, Prober};
use crate::base::fault::Outcome;
use crate::base::memory::MemoryPool;
use crate::base::report::lock;
use crate::column::Batch;
use crate::column::packed::Unpacked;
use crate::engine::drive::Position;
use crate::engine::exchange::{self, Collected, Handout, Segment, Segments, Store, unplaced};
use crate::engine::results::Results;
use crate::engine::{Consumer, Flow, Gathered, keys};
use crate::plan::Want;

/// A block of the right table, sent to its partitions.
pub struct Right {
    scattered: Segments,
    /// How many rows each of those has.
    counts: Vec<usize>,
}

pub fn scatter_right(join: &Join, store: &Store, block: &Batch) -> Outcome<Right> {
    let partitions =
        keys::partition(&block.columns_at(&join.plan.right_keys), block.rows, exchange::partitions());
    Ok(Right {
        scattered: exchange::scatter(store, block, &partitions)?,
        counts: partitions.iter().map(Vec::len).collect(),
    })
}

pub fn produce(join: &Join, store: &Store, right: Vec<Right>, consumer: &dyn Consumer) -> Outcome<Flow> {
    let Join { node, plan, context, need, .. } = *join;
    let matched_by = plan.need_to_match(0, node);
    let keep_left = |block: Batch| {
        let partitions =
            keys::partition(&block.columns_at(&plan.left_keys), block.rows, exchange::partitions());
        let scattered =
            exchange::scatter(store, &block.only(|column| matched_by[column] != Want::No), &partitions)?;
        Ok((store.put_block(&block.only(|column| need[column] != Want::No))?, scattered))
    };
    let (waiting, left): (Vec<Segment>, Vec<Segments>) =
        match exchange::collect((node, 0), context, need, &plan.left_keys, 0, &keep_left)? {
            Collected::Blocks(blocks) => blocks.into_iter().unzip(),
            Collected::Whole(..) => Default::default(),
        };
    // Keys that nearly match are looked for in the right table's first block.
    let first_block = store.read(right[0].scattered.iter().map(|(_, segment)| segment))?;
    let first_block =
        Lookup::new(plan, first_block.batch.pick(&exchange::in_order(&first_block.numbers)), context)?;

    let (left_count, right_count) = (waiting.len(), right.len());
    let counted = |Right { scattered, counts }| {
        Vec::from_iter(
            scattered.into_iter().map(|(partition, segment)| (partition, (segment, counts[partition]))),
        )
    };
    let partitions = exchange::transpose(left, exchange::partitions())
        .into_iter()
        .zip(exchange::transpose(right.into_iter().map(counted), exchange::partitions()));
    let probers = Mutex::new(Vec::from_iter((0..context.threads()).map(|_| Prober::new(join, true))));
    let found = exchange::each_partition(context, partitions.collect(), |number, (left, right)| {
        let mut prober = lock(&probers).pop().expect("there is one for each thread");
        let found = join_partition((join, &mut prober), store, number, left, right);
        lock(&probers).push(prober);
        found.map_err(unplaced)
    })?;
    join.warn_of_near_keys(&first_block);

    let (matched, unmatched): (Vec<Segments>, Vec<Segments>) = found.into_iter().unzip();
    let left = Handout::new(waiting.into_iter().zip(exchange::transpose(matched, left_count)));
    let right = Handout::new(exchange::transpose(unmatched, right_count));
    let make = |part: usize| {
        let (waiting, found) = match part.checked_sub(left_count) {
            Some(block) => return Ok(exchange::gather(store, right.take(block))?.batch),
            None => left.take(part),
        };
        let Unpacked { batch, numbers } = exchange::gather(store, found)?;
        Ok(if batch.rows == 0 { batch } else { join.pair(&store.read([&waiting])?.batch, numbers, batch) })
    };
    Results::Parts(left_count + right_count, Box::new(make)).produce(context, need, consumer)
}

/// Gives the right rows that go with each block of the left table, and those that a full join adds, by their own blocks.
fn join_partition(
    (join, prober): (&Join, &mut Prober),
    store: &Store,
    partition: usize,
    left: Segments,
    right: Vec<(usize, (Segment, usize))>,
) -> Outcome<(Segments, Segments)> {
    let Unpacked { batch, numbers: right_numbers } =
        store.read(right.iter().map(|(_, (segment, _))| segment))?;
    let blocks = Vec::from_iter(right.into_iter().map(|(block, (_, count))| (block, count)));
    let no_rows = || Gathered::new(&join.node.need_of(1, join.need), &MemoryPool::default()).finish();
    let lookup = Lookup::new(
        join.plan,
        if blocks.is_empty() { no_rows() } else { batch },
        join.context.on_one_thread(),
    )?;

    let (added, mut matched) = (join.added(&lookup.right), Vec::new());
    for (block, segment) in left {
        let Unpacked { batch, numbers } = store.read([&segment])?;
        prober.probe(&lookup, &batch, Position::of_block(block).below(partition), &mut |pairs| {
            if !pairs.left.is_empty() {
                let numbers = Vec::from_iter(pairs.left.iter().map(|&row| numbers[row as usize]));
                matched.push((block, store.put_rows(&added.pick(&Arc::new(pairs.right)), &numbers)?));
            }
            Ok(())
        })?;
    }

    let (never_matched, mut unmatched, mut end) = (lookup.never_matched(), Vec::new(), 0);
    let mut rest = &never_matched[..];
    for (block, count) in blocks {
        end += count;
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|&row| (row as usize) < end));
        if !own.is_empty() {
            let numbers = Vec::from_iter(own.iter().map(|&row| right_numbers[row as usize]));
            unmatched.push((
                block,
                store.put_rows(&join.right_only(&lookup.right.pick(&Arc::new(own.to_vec()))), &numbers)?,
            ));
        }
    }
    Ok((matched, unmatched))
}
