//! Numbers the distinct keys of rows, in the order they are first seen.
//!
//! Keys compare as text, and a computed key as it prints in `csv`. Every key is first made two words: text
//! of up to fourteen bytes is packed into them, which for a column of short cells is the slot itself, and
//! longer text is replaced by its number in a side table.
//!
//! A batch is then looked up in two passes. The first tries each key's home entry without a branch, so
//! the processor overlaps the cache misses; the second probes on for the few keys that were not at home.

mod bulk;
mod encode;
mod long_texts;

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::{FixedState, RandomState};

use crate::base::prefetch::prefetch;
use crate::column::{Column, NO_ROW};
pub use encode::{Key, LONG, keys_of};
use long_texts::LongTexts;

pub struct KeyIndex {
    /// Open addressing with linear probing. The length is a power of two.
    entries: Vec<Entry>,
    seeds: [u64; 2],
    count: u32,
    long: LongTexts,
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    key: Key,
    number: u32,
}

// SAFETY: it has only integers.
#[allow(unsafe_code)]
unsafe impl bytemuck::Zeroable for Entry {}

const VACANT: Entry = Entry { key: [u64::MAX; 2], number: NO_ROW };

impl Default for KeyIndex {
    fn default() -> Self {
        let hasher = RandomState::default();
        Self {
            entries: vec![VACANT; 16],
            seeds: [0u8, 1].map(|salt| hasher.hash_one(salt) | 1),
            count: 0,
            long: LongTexts::default(),
        }
    }
}

impl KeyIndex {
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// Makes room in an empty index for as many of so many keys as are likely to differ.
    fn reserve(&mut self, keys: usize) {
        if self.count == 0 && (1 << 12..=1 << 21).contains(&keys) {
            self.entries = vec![VACANT; (keys * 2).next_power_of_two()];
        }
    }

    /// The bytes of memory that it takes.
    pub fn size(&self) -> usize {
        size_of_val(&self.entries[..]) + self.long.size()
    }

    /// Each row's key's number. A key not seen before gets the next one.
    pub fn insert_all(&mut self, columns: &[&Column], rows: usize) -> Vec<u32> {
        let mut numbers = Vec::with_capacity(rows);
        for stretch in stretches(rows) {
            let (first, keys) = (stretch.start, keys_of(columns, stretch, |text| self.long.insert(text)));
            for row in self.try_homes(&keys, &mut numbers) {
                numbers[first + usize::from(row)] = self.insert(keys[usize::from(row)]);
            }
        }
        numbers
    }

    /// Each row's key's number, or [`NO_ROW`] for a key never seen.
    pub fn find_all(&self, columns: &[&Column], rows: usize) -> Vec<u32> {
        let mut numbers = Vec::with_capacity(rows);
        for stretch in stretches(rows) {
            let (first, keys) =
                (stretch.start, keys_of(columns, stretch, |text| self.long.find(text).unwrap_or(NO_ROW)));
            for row in self.try_homes(&keys, &mut numbers) {
                numbers[first + usize::from(row)] = self.entries[self.probe(keys[usize::from(row)])].number;
            }
        }
        numbers
    }

    /// Appends the number in each key's home entry, and lists the keys for which that is another's.
    #[inline(never)]
    fn try_homes(&self, keys: &[Key], numbers: &mut Vec<u32>) -> Vec<u16> {
        let (mut strays, mut count) = (vec![0; keys.len() + 1], 0);
        let first = numbers.len();
        numbers.extend(
            keys.iter()
                .map(|&key| self.home(key))
                .inspect(|&home| prefetch(&self.entries, home))
                .map(|home| home as u32),
        );
        for (row, (number, key)) in numbers[first..].iter_mut().zip(keys).enumerate() {
            let Entry { key: found, number: at_home } = self.entries[*number as usize];
            (*number, strays[count]) = (at_home, row as u16);
            count += usize::from((found[0] ^ key[0]) | (found[1] ^ key[1]) != 0);
        }
        strays.truncate(count);
        strays
    }

    #[inline(always)]
    fn home(&self, key: Key) -> usize {
        home(key, self.seeds, self.entries.len())
    }

    /// The entry that holds the key, or else the vacant one where it belongs.
    #[inline(always)]
    fn probe(&self, key: Key) -> usize {
        let mut place = self.home(key);
        while self.entries[place].number != NO_ROW && { self.entries[place].key } != key {
            place = (place + 1) & (self.entries.len() - 1);
        }
        place
    }

    #[inline(always)]
    fn insert(&mut self, key: Key) -> u32 {
        let place = self.probe(key);
        if self.entries[place].number == NO_ROW { self.add(place, key) } else { self.entries[place].number }
    }

    #[inline(never)]
    fn add(&mut self, place: usize, key: Key) -> u32 {
        self.entries[place] = Entry { key, number: self.count };
        self.count += 1;
        // A small table can afford to be sparse, and then nearly every key is at home.
        let sparseness = if self.entries.len() < 1 << 13 { 16 } else { 2 };
        if self.count() * sparseness > self.entries.len() {
            let larger = vec![VACANT; self.entries.len() * 2];
            for entry in std::mem::replace(&mut self.entries, larger)
                .into_iter()
                .filter(|entry| entry.number != NO_ROW)
            {
                let place = self.probe(entry.key);
                self.entries[place] = entry;
            }
        }
        self.count - 1
    }
}

/// Where a key belongs in a table of this length, which is a power of two.
#[inline(always)]
pub fn home(key: Key, seeds: [u64; 2], length: usize) -> usize {
    let product = u128::from(key[0] ^ seeds[0]) * u128::from(key[1] ^ seeds[1]);
    let mixed = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed >> 32) as usize & (length - 1)
}

/// The rows at which keys appear for the first time, given that `known` keys were seen before.
pub fn first_rows(numbers: &[u32], known: usize) -> Vec<u32> {
    let mut rows = Vec::new();
    for (row, &number) in numbers.iter().enumerate() {
        if number as usize == known + rows.len() {
            rows.push(row as u32);
        }
    }
    rows
}

/// The rows that each of `count` partitions gets. Equal keys go to the same one, whatever their columns' types.
pub fn partition(columns: &[&Column], rows: usize, count: usize) -> Vec<Vec<u32>> {
    let mut hashes = vec![0u64; rows];
    for column in columns {
        for stretch in stretches(rows) {
            let keys =
                keys_of(&[column], stretch.clone(), |text| FixedState::default().hash_one(text) as u32);
            for (hash, [low, high]) in hashes[stretch].iter_mut().zip(keys) {
                let product = u128::from(low ^ *hash ^ 0x243F_6A88_85A3_08D3)
                    * u128::from(high ^ 0x1319_8A2E_0370_7344);
                *hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93);
            }
        }
    }
    let mut partitions: Vec<Vec<u32>> =
        (0..count).map(|_| Vec::with_capacity(rows / count * 5 / 4)).collect();
    (0..)
        .zip(hashes)
        .for_each(|(row, hash)| partitions[(((hash >> 32) * count as u64) >> 32) as usize].push(row));
    partitions
}

/// Ranges short enough that what the first pass fetched is still in the cache for the second.
pub fn stretches(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(256).map(move |start| start..rows.min(start + 256))
}
