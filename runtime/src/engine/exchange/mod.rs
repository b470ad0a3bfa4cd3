//! How an operator handles more rows than fit in the processor's cache, or in memory, on all cores.
//!
//! ```text
//!            partition 0   1   2
//! block 0         [ ]    [ ]   [ ]      1. Each block of the input is *scattered* by its keys.
//! block 1         [ ]    [ ]   [ ]      2. Each partition is worked on alone. It has all the rows of its keys,
//! block 2         [ ]    [ ]   [ ]         in their order, and files its results under the blocks they came from.
//!                                       3. Each block's results are *gathered* back into the order of its rows.
//! ```
//!
//! Each step runs on all threads. Each box is a [`Segment`]: rows packed into bytes, which stay in memory while
//! the budget allows and otherwise go to a temporary file. So spilling is no separate way of working, and cannot
//! change a result.

mod blocks;
mod store;

use std::sync::{Arc, Mutex};

pub use blocks::{BlockBuilder, Collected, collect};
pub use store::{Segment, Store};

use super::Context;
use crate::base::fault::{Fault, Outcome};
use crate::base::os::process;
use crate::base::report::lock;
use crate::column::Batch;
use crate::column::packed::{Packer, Unpacked};

/// How many partitions keys are hashed to.
pub fn partitions() -> usize {
    if process::has_small_batches() { 4 } else { 64 }
}

/// Segments, each with the number of the block or the partition at its other end, in the order of those.
pub type Segments = Vec<(usize, Segment)>;

/// A fault in a partition, with the block and the number of the row that it is for.
pub type Placed = ((usize, u32), Fault);

/// Packs the rows that each partition gets of a block.
pub fn scatter(store: &Store, block: &Batch, rows: &[Vec<u32>]) -> Outcome<Segments> {
    let (packer, mut bytes) = (Packer::new(block), Vec::new());
    let filled = rows.iter().enumerate().filter(|(_, rows)| !rows.is_empty());
    filled
        .map(|(partition, rows)| {
            packer.pack(rows, rows, &mut bytes);
            Ok((partition, store.put(&bytes)?))
        })
        .collect()
}

/// Turns each block's segments into each partition's, or the reverse. The result has `count` entries.
pub fn transpose<T>(lines: impl IntoIterator<Item = Vec<(usize, T)>>, count: usize) -> Vec<Vec<(usize, T)>> {
    let mut crossing: Vec<Vec<(usize, T)>> = (0..count).map(|_| Vec::new()).collect();
    for (line, segments) in lines.into_iter().enumerate() {
        segments.into_iter().for_each(|(other, segment)| crossing[other].push((line, segment)));
    }
    crossing
}

/// Does `work` on each partition. Of several faults, the one for the earliest row counts.
pub fn each_partition<T: Send, R: Send>(
    context: Context,
    partitions: Vec<T>,
    work: impl Fn(usize, T) -> Result<R, Placed> + Sync,
) -> Outcome<Vec<R>> {
    let results = context.map(partitions, work)?;
    match results.iter().filter_map(|result| result.as_ref().err()).min_by_key(|(place, _)| *place) {
        Some((_, fault)) => Err(fault.clone()),
        None => Ok(results.into_iter().flatten().collect()),
    }
}

/// For a fault that is no one row's, such as a full disk.
pub fn unplaced(fault: Fault) -> Placed {
    ((0, 0), fault)
}

/// The places of rows, in the order of their numbers. Rows with the same number keep their order.
pub fn in_order(numbers: &[u32]) -> Arc<Vec<u32>> {
    let mut next = vec![0u32; numbers.iter().max().map_or(0, |&most| most as usize + 2)];
    numbers.iter().for_each(|&number| next[number as usize + 1] += 1);
    (1..next.len()).for_each(|number| next[number] += next[number - 1]);
    let mut order = vec![0; numbers.len()];
    for (place, &number) in (0..).zip(numbers) {
        order[next[number as usize] as usize] = place;
        next[number as usize] += 1;
    }
    Arc::new(order)
}

/// One block's results from all partitions, in the order of the rows that they are for.
pub fn gather(store: &Store, segments: Segments) -> Outcome<Unpacked> {
    let Unpacked { batch, numbers } = store.read(segments.iter().map(|(_, segment)| segment))?;
    let order = in_order(&numbers);
    Ok(Unpacked {
        batch: batch.pick(&order),
        numbers: order.iter().map(|&place| numbers[place as usize]).collect(),
    })
}

/// Things that any thread can take, once each, so that their memory is freed as the result is written.
pub struct Handout<T>(Vec<Mutex<Option<T>>>);

impl<T> Handout<T> {
    pub fn new(items: impl IntoIterator<Item = T>) -> Self {
        Self(items.into_iter().map(|item| Mutex::new(Some(item))).collect())
    }

    pub fn take(&self, number: usize) -> T {
        lock(&self.0[number]).take().expect("each part is made once")
    }
}
