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

use crate::base::os::process;
use crate::base::prefetch::prefetch_whole;
use crate::column::{Cells, Column, Logical, NO_ROW, Origins};
pub use encode::{Key, LONG, keys_of};
use long_texts::LongTexts;

/// A hash table from a key to its number.
pub struct KeyIndex {
    /// Open addressing with linear probing. The length is a power of two.
    entries: Vec<Entry>,
    seeds: [u64; 2],
    count: u32,
    /// How many entries are not vacant.
    filled: usize,
    long: LongTexts,
    /// For each long text, its key's number. Such a key has no entry.
    by_long: Vec<u32>,
    /// For each small whole number that has been looked up as such, its key's number. Otherwise `NO_ROW`.
    by_integer: Vec<u32>,
}

/// Whole numbers from 0 up to this are their own places in a table, and are not spelled or hashed again.
const SMALL_INTEGERS: usize = 1 << 18;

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
            filled: 0,
            long: LongTexts::default(),
            by_long: Vec::new(),
            by_integer: Vec::new(),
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

    /// Forgets the keys, and keeps the room that they took.
    pub fn clear(&mut self) {
        self.entries.fill(VACANT);
        self.long.clear();
        self.by_long.clear();
        self.by_integer.clear();
        (self.count, self.filled) = (0, 0);
    }

    /// The bytes of memory that it takes.
    pub fn size(&self) -> usize {
        size_of_val(&self.entries[..])
            + self.long.size()
            + size_of::<u32>() * (self.by_long.len() + self.by_integer.len())
    }

    /// Each row's key's number. A key not seen before gets the next one.
    pub fn insert_all(&mut self, columns: &[&Column], rows: usize) -> Vec<u32> {
        match columns {
            [column] if let Some(integers) = small_integers(column, rows) => {
                self.insert_integers(column, &integers)
            }
            _ => self.insert_spelled(columns, rows),
        }
    }

    fn insert_integers(&mut self, column: &Column, integers: &[u32]) -> Vec<u32> {
        let end = integers.iter().fold(0, |most, &integer| most.max(integer)) as usize + 1;
        self.by_integer.resize(end.max(self.by_integer.len()), NO_ROW);
        let mut numbers = Vec::from_iter(integers.iter().map(|&integer| self.by_integer[integer as usize]));
        if numbers.contains(&NO_ROW) {
            let new =
                Vec::from_iter((0..numbers.len() as u32).filter(|&row| numbers[row as usize] == NO_ROW));
            let found = self.insert_spelled(&[&column.gather(&new, Origins::default())], new.len());
            for (row, number) in new.into_iter().map(|row| row as usize).zip(found) {
                (numbers[row], self.by_integer[integers[row] as usize]) = (number, number);
            }
        }
        numbers
    }

    fn insert_spelled(&mut self, columns: &[&Column], rows: usize) -> Vec<u32> {
        let mut numbers = Vec::with_capacity(rows);
        for stretch in stretches(rows) {
            let (first, keys) = (stretch.start, keys_of(columns, stretch, |text| self.long.insert(text)));
            for row in self.try_homes::<false>(&keys, &mut numbers) {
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
            for row in self.try_homes::<true>(&keys, &mut numbers) {
                numbers[first + usize::from(row)] = match keys[usize::from(row)] {
                    [text, LONG] => self.by_long.get(text as usize).copied().unwrap_or(NO_ROW),
                    key => self.entries[self.probe(key)].number,
                };
            }
        }
        numbers
    }

    /// Appends the number in each key's home entry, and lists the keys for which that is not the answer. A vacant home
    /// is the answer if keys are only being looked for.
    #[inline(never)]
    fn try_homes<const IS_SEARCH: bool>(&self, keys: &[Key], numbers: &mut Vec<u32>) -> Vec<u16> {
        if keys.iter().all(|key| key[1] == LONG) {
            numbers.resize(numbers.len() + keys.len(), NO_ROW);
            return (0..keys.len() as u16).collect();
        }
        let (mut strays, mut count) = (vec![0; keys.len() + 1], 0);
        let first = numbers.len();
        numbers.extend(
            keys.iter()
                .map(|&key| self.home(key))
                .inspect(|&home| prefetch_whole(&self.entries, home))
                .map(|home| home as u32),
        );
        for (row, (number, key)) in numbers[first..].iter_mut().zip(keys).enumerate() {
            let Entry { key: found, number: at_home } = self.entries[*number as usize];
            (*number, strays[count]) = (at_home, row as u16);
            let is_absent = IS_SEARCH & (at_home == NO_ROW) & (key[1] != LONG);
            count += usize::from(((found[0] ^ key[0]) | (found[1] ^ key[1]) != 0) & !is_absent);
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
        if let [text, LONG] = key {
            // Long texts are numbered in the order that they come, too.
            if text as usize == self.by_long.len() {
                self.by_long.push(self.count);
                self.count += 1;
            }
            return self.by_long[text as usize];
        }
        let place = self.probe(key);
        if self.entries[place].number == NO_ROW { self.add(place, key) } else { self.entries[place].number }
    }

    #[inline(never)]
    fn add(&mut self, place: usize, key: Key) -> u32 {
        self.entries[place] = Entry { key, number: self.count };
        (self.count, self.filled) = (self.count + 1, self.filled + 1);
        // A small table can afford to be sparse, and then nearly every key is at home.
        let sparseness = if self.entries.len() < 1 << 13 { 16 } else { 2 };
        if self.filled * sparseness > self.entries.len() {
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

/// The first `rows` cells, if they are all small whole numbers, and enough to be worth a table.
fn small_integers(column: &Column, rows: usize) -> Option<Vec<u32>> {
    let Cells::Integers(Logical::Integer, integers) = column.cells() else { return None };
    let (integers, least_rows) = (&integers[..rows], if process::has_small_batches() { 1 } else { 2048 });
    (rows >= least_rows
        && (integers.iter().fold(0, |bits, integer| bits | integer) as u64) < SMALL_INTEGERS as u64)
        .then(|| integers.iter().map(|&integer| integer as u32).collect())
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
