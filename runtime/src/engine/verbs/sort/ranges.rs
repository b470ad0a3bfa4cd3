//! A sample sort. Rows from a sample divide the keys into ranges of about a block each. The blocks are scattered
//! to those ranges, and each range is then sorted alone, in the processor's cache, as it is about to be written.

use std::cmp::Ordering;
use std::sync::Arc;

use super::sort_by_keys;
use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::engine::Context;
use crate::engine::exchange::{self, Handout, Segment, Store};
use crate::engine::results::Results;
use crate::engine::sort_key::{Collation, Entry, representatives};
use crate::plan::{SortColumn, Want};

/// With more, a block's share for each would be too small to be worth packing.
const MOST_RANGES: usize = 1024;

/// How many rows of each block are sampled.
const SAMPLE: usize = 32;

/// A block that waits until the ranges are known.
pub struct Kept {
    rows: Segment,
    count: usize,
    /// For each key, its representatives, and its cells in the sampled rows.
    keys: Vec<[Column; 2]>,
    sampled: Arc<Vec<u32>>,
}

/// The first row of a range. Its place in the input settles ties, so that equal keys can be split too.
struct Splitter<'a> {
    keys: Vec<Entry<'a>>,
    place: (usize, u32),
}

pub fn keep(store: &Store, block: &Batch, keys: &[SortColumn]) -> Outcome<Kept> {
    // Steps of the golden ratio fall evenly, and in time with no pattern that the rows may have.
    let sampled = (1..=SAMPLE.min(block.rows) as u32)
        .map(|step| ((u64::from(step.wrapping_mul(0x9E37_79B9)) * block.rows as u64) >> 32) as u32);
    let sampled = Arc::new(Vec::from_iter(sampled));
    let of_key = |key: &SortColumn| {
        let (column, mut rows) = (block.column(key.column), representatives(block.column(key.column)));
        rows.sort_unstable();
        // A copy, since picked cells would keep all the block's text in memory.
        [Arc::new(rows), sampled.clone()].map(|rows| Column::concatenate([&column.pick(&rows)]))
    };
    Ok(Kept {
        rows: store.put_block(block)?,
        count: block.rows,
        keys: keys.iter().map(of_key).collect(),
        sampled,
    })
}

pub fn sort<'a>(
    context: Context,
    store: &'a Store,
    blocks: Vec<Kept>,
    keys: &'a [SortColumn],
    need: &'a [Want],
) -> Outcome<Results<'a>> {
    let all_of =
        |key: usize, half: usize| Column::concatenate(blocks.iter().map(|block| &block.keys[key][half]));
    let judge = |(index, key): (usize, &SortColumn)| {
        Collation::of(&all_of(index, 0), key.descending, context.reporter())
            .map_err(|fault| fault.at(key.span))
    };
    let mut collations = keys.iter().enumerate().rev().map(judge).collect::<Outcome<Vec<_>>>()?;
    collations.reverse();

    let samples = Vec::from_iter((0..keys.len()).map(|key| all_of(key, 1)));
    let places = Vec::from_iter(
        blocks
            .iter()
            .enumerate()
            .flat_map(|(number, block)| block.sampled.iter().map(move |&row| (number, row))),
    );
    let mut by_place = Vec::from_iter(0..places.len() as u32);
    by_place.sort_by_key(|&row| places[row as usize]);
    let sorted = order(by_place, &collations, samples.iter());
    let largest = blocks.iter().map(|block| block.count).max().unwrap_or(1);
    let count = blocks.iter().map(|block| block.count).sum::<usize>().div_ceil(largest).min(MOST_RANGES);
    let chosen = Arc::new(Vec::from_iter((1..count).map(|range| sorted[range * sorted.len() / count])));
    let splitter = |&row: &u32| Splitter {
        keys: collations
            .iter()
            .zip(&samples)
            .map(|(collation, sample)| collation.entry(sample.get(row as usize)))
            .collect(),
        place: places[row as usize],
    };
    let (splitters, prefixes) =
        (Vec::from_iter(chosen.iter().map(splitter)), collations[0].prefixes(&samples[0].pick(&chosen)));

    let scattered = context.map(blocks, |number, kept| {
        let block = store.read([&kept.rows])?.batch;
        drop(kept);
        let columns = Vec::from_iter(keys.iter().map(|key| block.column(key.column)));
        exchange::scatter(store, &block, &route(&columns, number, &collations, &splitters, &prefixes))
    })?;
    let ranges =
        Handout::new(exchange::transpose(scattered.into_iter().collect::<Outcome<Vec<_>>>()?, count));
    let make = move |range: usize| {
        let rows = store.read(ranges.take(range).iter().map(|(_, segment)| segment))?.batch;
        if rows.rows == 0 {
            return Ok(rows);
        }
        let sorted = order(
            Vec::from_iter(0..rows.rows as u32),
            &collations,
            keys.iter().map(|key| rows.column(key.column)),
        );
        Ok(rows.only(|column| need[column] != Want::No).pick(&Arc::new(sorted)))
    };
    Ok(Results::Parts(count, Box::new(make)))
}

/// The rows of a block that fall in each range. `prefixes` are those of the splitters' first keys.
fn route(
    keys: &[&Column],
    block: usize,
    collations: &[Collation],
    splitters: &[Splitter],
    prefixes: &[u64],
) -> Vec<Vec<u32>> {
    let (mut ranges, mut entries) = (vec![Vec::new(); splitters.len() + 1], Vec::new());
    for (row, prefix) in (0..).zip(collations[0].prefixes(keys[0])) {
        let mut range = prefixes.partition_point(|&known| known < prefix);
        if prefixes.get(range) == Some(&prefix) {
            entries.clear();
            let tied = &splitters[range..prefixes.partition_point(|&known| known <= prefix)];
            range += tied.partition_point(|splitter| {
                let compare = |key: usize| {
                    if key == entries.len() {
                        entries.push(collations[key].entry(keys[key].get(row as usize)));
                    }
                    collations[key].compare(&splitter.keys[key], &entries[key])
                };
                (0..keys.len())
                    .map(compare)
                    .find(|order| order.is_ne())
                    .unwrap_or(splitter.place.cmp(&(block, row)))
                    != Ordering::Greater
            });
        }
        ranges[range].push(row);
    }
    ranges
}

/// Stable sorts by each key, from the last to the first, leave the rows in the order of all.
fn order<'a>(
    rows: Vec<u32>,
    collations: &[Collation],
    keys: impl DoubleEndedIterator<Item = &'a Column> + ExactSizeIterator,
) -> Vec<u32> {
    keys.zip(collations)
        .rev()
        .fold(rows, |rows, (column, collation)| sort_by_keys(rows, &collation.keys(column)))
}
