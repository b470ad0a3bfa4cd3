//! Indexes all the rows of a table at once, on all cores.
//!
//! The keys are first sorted into *regions* by their home in the hash table. Each region is then filled by one
//! thread, and is small enough to stay in its cache.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Entry, KeyIndex, LONG, VACANT, keys_of, stretches};
use crate::base::fault::Outcome;
use crate::base::os::process;
use crate::column::{Column, NO_ROW};
use crate::engine::Context;
use crate::engine::exchange;

/// Below this many rows, one thread is done sooner.
const MANY_ROWS: usize = 1 << 16;

/// How many regions there are, and into how many shares the rows are cut.
const REGIONS: usize = 256;
const SHARES: usize = 64;

impl KeyIndex {
    /// The index of these rows, and each row's key's number. Here that number is the first row that has the key.
    /// No more keys can be added.
    pub fn of_rows(columns: &[&Column], rows: usize, context: Context) -> Outcome<(KeyIndex, Vec<u32>)> {
        let mut index = KeyIndex::default();
        let is_shared = if process::has_small_batches() { rows > 4 } else { rows >= MANY_ROWS };
        if let Some(numbers) =
            is_shared.then(|| index.fill_in_regions(columns, rows, context)).transpose()?.flatten()
        {
            return Ok((index, numbers));
        }
        index = KeyIndex::default();
        index.reserve(rows);
        let mut numbers = index.insert_all(columns, rows);
        if index.count() < rows {
            let firsts = super::first_rows(&numbers, 0);
            let entries = index.entries.iter_mut().filter(|entry| entry.number != NO_ROW);
            entries.for_each(|entry| entry.number = firsts[entry.number as usize]);
            numbers
                .iter_mut()
                .chain(&mut index.by_long)
                .for_each(|number| *number = firsts[*number as usize]);
        }
        Ok((index, numbers))
    }

    /// Gives up if there are long keys, which one thread must number.
    fn fill_in_regions(
        &mut self,
        columns: &[&Column],
        rows: usize,
        context: Context,
    ) -> Outcome<Option<Vec<u32>>> {
        let (length, seeds, step) =
            ((rows * 3 / 2).next_power_of_two().max(REGIONS), self.seeds, rows.div_ceil(SHARES));
        let region_length = length / REGIONS;
        let sort_share = |_, start: usize| {
            let mut regions = Vec::from_iter(
                (0..REGIONS).map(|region| (region, Vec::with_capacity(step / REGIONS * 9 / 8))),
            );
            for stretch in stretches(step.min(rows - start)) {
                let (first, end) = (start + stretch.start, start + stretch.end);
                for (number, key) in (first as u32..).zip(keys_of(columns, first..end, |_| 0)) {
                    (key[1] != LONG).then_some(())?;
                    regions[super::home(key, seeds, length) >> region_length.ilog2()]
                        .1
                        .push(Entry { key, number });
                }
            }
            Some(regions)
        };
        let shares = context.map(Vec::from_iter((0..rows).step_by(step)), sort_share)?;
        let Some(shares) = shares.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };

        let numbers = Vec::from_iter((0..rows as u32).map(AtomicU32::new));
        // Zeroed memory costs nothing until it is touched, which each thread does for its own regions.
        self.entries = bytemuck::zeroed_vec(length);
        let regions =
            self.entries.chunks_mut(region_length).zip(exchange::transpose(shares, REGIONS)).collect();
        let filled =
            context.map(regions, |_, (region, shares): (&mut [Entry], Vec<(usize, Vec<Entry>)>)| {
                region.fill(VACANT);
                let (mut count, mut overflow) = (0, Vec::new());
                for entry in shares.into_iter().flat_map(|(_, entries)| entries) {
                    let home = super::home(entry.key, seeds, length) & (region_length - 1);
                    match region[home..]
                        .iter_mut()
                        .find(|known| known.number == NO_ROW || { known.key } == { entry.key })
                    {
                        Some(vacant) if vacant.number == NO_ROW => (*vacant, count) = (entry, count + 1),
                        Some(known) => numbers[entry.number as usize].store(known.number, Relaxed),
                        None => overflow.push(entry),
                    }
                }
                (count, overflow)
            })?;
        // The few keys that ran off the end of their region go on into the next.
        for (count, overflow) in filled {
            self.count += count;
            for entry in overflow {
                let place = self.probe(entry.key);
                if self.entries[place].number == NO_ROW {
                    (self.entries[place], self.count) = (entry, self.count + 1);
                }
                numbers[entry.number as usize].store(self.entries[place].number, Relaxed);
            }
        }
        Ok(Some(numbers.into_iter().map(AtomicU32::into_inner).collect()))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::engine::Resources;

    #[test]
    fn every_row_finds_the_first_with_its_key() {
        let (resources, started, mut random) =
            (Resources::default(), AtomicU32::new(0), fastrand::Rng::with_seed(1));
        for (rows, spread) in [(100, 50), (MANY_ROWS + 19_000, 1 << 20), (2 * MANY_ROWS, 3)] {
            let keys = Vec::from_iter((0..rows).map(|_| random.u32(..spread)));
            let mut firsts = HashMap::new();
            let expected =
                Vec::from_iter((0..).zip(&keys).map(|(row, key)| *firsts.entry(key).or_insert(row)));
            let column = Column::from_numbers(keys.iter().map(|&key| key.into()).collect());
            let (index, numbers) =
                KeyIndex::of_rows(&[&column], rows, Context::new(&resources, &started, 2)).unwrap();
            assert!(numbers == expected && index.find_all(&[&column], rows) == expected);
            assert_eq!(index.count(), firsts.len());
        }
    }
}
