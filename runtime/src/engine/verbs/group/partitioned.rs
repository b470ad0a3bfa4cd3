//! Groups the rows that went through an exchange, a partition at a time.
//!
//! The groups that were seen before the exchange began are the *early* ones. They come first in the result, and
//! each partition hands what it finds for them back.

use std::sync::{Arc, Mutex};

use super::{Job, Table};
use crate::base::fault::Outcome;
use crate::base::report::lock;
use crate::column::Batch;
use crate::column::packed::Unpacked;
use crate::engine::aggregate::Totals;
use crate::engine::drive::Position;
use crate::engine::exchange::{self, Handout, Placed, Segment, Segments, Store, unplaced};
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::results::Results;
use crate::plan::Want;

/// The groups of one partition that start in one block: their first rows, and their totals.
type NewGroups = [Segment; 2];

/// The groups that were seen before the exchange began.
struct Early<'a> {
    first_rows: Batch,
    totals: Mutex<Totals<'a>>,
}

pub fn finish<'a>(
    job: &Job<'a>,
    early: Table<'a>,
    store: Store,
    blocks: Vec<Segments>,
) -> Outcome<Results<'a>> {
    let (count, Table { first_rows, totals, index, reservation, .. }) = (blocks.len(), early);
    drop(index);
    let early = Early { first_rows: first_rows.finish(), totals: Mutex::new(totals) };
    let partitions = exchange::transpose(blocks, exchange::partitions())
        .into_iter()
        .zip(job.partition(&early.first_rows))
        .collect();
    // Partitions are about equal, so one's index has the right size for the next.
    let indexes = Mutex::new(Vec::new());
    let found = exchange::each_partition(job.context, partitions, |_, (segments, own)| {
        let mut index: KeyIndex = lock(&indexes).pop().unwrap_or_default();
        index.clear();
        let found = group_partition(job, &store, segments, (&early, own), &mut index);
        lock(&indexes).push(index);
        found
    })?;
    drop(indexes);

    let first =
        job.with_totals(early.first_rows, early.totals.into_inner().expect("a panic ends the process"))?;
    let blocks = Handout::new(exchange::transpose(found, count));
    let carried = job.carried.clone();
    let make = move |part: usize| {
        let _reserved = &reservation;
        let Some(block) = part.checked_sub(1).map(|block| blocks.take(block)) else {
            return Ok(first.clone());
        };
        let [first_rows, totals] =
            [0, 1].map(|half| store.read(block.iter().map(|(_, groups)| &groups[half])));
        let Unpacked { batch, numbers } = first_rows?;
        let mut batch = batch.only(|column| carried[column] != Want::No);
        batch.columns.extend(totals?.batch.columns);
        Ok(batch.pick(&exchange::in_order(&numbers)))
    };
    Ok(Results::Parts(count + 1, Box::new(make)))
}

/// `own` are the numbers of the early groups whose keys belong to this partition.
fn group_partition(
    job: &Job,
    store: &Store,
    segments: Segments,
    (early, own): (&Early, Vec<u32>),
    index: &mut KeyIndex,
) -> Result<Vec<(usize, NewGroups)>, Placed> {
    let (mut totals, own) = (Totals::new(&job.measures), Arc::new(own));
    index.insert_all(
        &early.first_rows.only(|column| job.keys.contains(&column)).pick(&own).columns_at(job.keys),
        own.len(),
    );
    let mut started = Vec::new();
    for (block, segment) in segments {
        let (Unpacked { batch, numbers }, known) = (store.read([&segment]).map_err(unplaced)?, index.count());
        let groups = index.insert_all(&batch.columns_at(job.keys), batch.rows);
        let updated = totals.update(
            &batch,
            Some(&groups),
            index.count(),
            Position::of_block(block),
            job.context.reporter(),
        );
        updated.map_err(|(row, fault)| ((block, numbers[row]), fault))?;
        let new_groups = known - own.len()..index.count() - own.len();
        if new_groups.len() == batch.rows {
            started.push((block, segment, new_groups));
        } else if !new_groups.is_empty() {
            let new = first_rows(&groups, known);
            let numbers = Vec::from_iter(new.iter().map(|&row| numbers[row as usize]));
            let first_rows = store
                .put_some(&batch.only(|column| job.carried[column] != Want::No), &new, &numbers)
                .map_err(unplaced)?;
            started.push((block, first_rows, new_groups));
        }
    }
    lock(&early.totals)
        .merge(early.first_rows.rows, totals.split_front(own.len()), &own)
        .map_err(unplaced)?;

    let count = index.count() - own.len();
    let totals = Batch {
        rows: count,
        columns: totals
            .finish(count, job.context.on_one_thread())
            .map_err(unplaced)?
            .into_iter()
            .map(Some)
            .collect(),
    };
    let with_totals = |(block, first_rows, groups)| {
        Ok((block, [first_rows, store.put_block(&totals.slice(groups)).map_err(unplaced)?]))
    };
    started.into_iter().map(with_totals).collect()
}
