//! Numbers the distinct keys of rows, in the order they are first seen.
//!
//! Keys compare as text, and a computed key as it prints in `csv`. A key of up to fourteen bytes is two
//! words and never touches the heap; for a single column of short cells it is the slot itself. Longer
//! keys lie end to end in one buffer.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::column::{Cells, Column, NO_ROW, Slot, kind};
use crate::number::Digits;
use crate::output::print_datum;

#[derive(Default)]
pub struct KeyIndex {
    hasher: RandomState,
    short: HashTable<(Short, u32)>,
    long: HashTable<Long>,
    text: Vec<u8>,
    count: u32,
}

type Short = [u64; 2];

struct Long {
    hash: u64,
    start: usize,
    length: u32,
    number: u32,
}

enum Key<'a> {
    Short(Short),
    Long(&'a [u8]),
}

impl KeyIndex {
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// Each row's key's number. A key not seen before gets the next one.
    pub fn insert_all(&mut self, columns: &[&Column], rows: usize) -> Vec<u32> {
        each_key(columns, rows, |key| match key {
            Key::Short(key) => self.find_short(key).unwrap_or_else(|| self.add_short(key)),
            Key::Long(key) => self.find_long(key).unwrap_or_else(|| self.add_long(key)),
        })
    }

    /// Each row's key's number, or [`NO_ROW`] for a key never seen.
    pub fn find_all(&self, columns: &[&Column], rows: usize) -> Vec<u32> {
        each_key(columns, rows, |key| match key {
            Key::Short(key) => self.find_short(key).unwrap_or(NO_ROW),
            Key::Long(key) => self.find_long(key).unwrap_or(NO_ROW),
        })
    }

    #[inline(always)]
    fn find_short(&self, key: Short) -> Option<u32> {
        self.short.find(hash_short(&self.hasher, key), |entry| entry.0 == key).map(|entry| entry.1)
    }

    #[cold]
    fn add_short(&mut self, key: Short) -> u32 {
        let hasher = &self.hasher;
        self.short
            .insert_unique(hash_short(hasher, key), (key, self.count), |entry| hash_short(hasher, entry.0));
        self.count += 1;
        self.count - 1
    }

    fn find_long(&self, key: &[u8]) -> Option<u32> {
        let hash = self.hasher.hash_one(key);
        let same =
            |entry: &Long| entry.hash == hash && &self.text[entry.start..][..entry.length as usize] == key;
        self.long.find(hash, same).map(|entry| entry.number)
    }

    fn add_long(&mut self, key: &[u8]) -> u32 {
        let hash = self.hasher.hash_one(key);
        let entry = Long { hash, start: self.text.len(), length: key.len() as u32, number: self.count };
        self.text.extend_from_slice(key);
        self.long.insert_unique(hash, entry, |entry| entry.hash);
        self.count += 1;
        self.count - 1
    }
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

#[inline(always)]
fn hash_short(hasher: &RandomState, key: Short) -> u64 {
    hasher.hash_one(u128::from(key[0]) | u128::from(key[1]) << 64)
}

#[inline(always)]
fn each_key(columns: &[&Column], rows: usize, mut number: impl FnMut(Key) -> u32) -> Vec<u32> {
    let cells: Vec<Cells> = columns.iter().map(|column| column.cells()).collect();
    let mut spelling = Vec::new();
    let only_slots = if let [Cells::Slots(slots, _)] = cells[..] { slots } else { &[] };
    let key_of_row = |row: usize| {
        let key = match only_slots.get(row).filter(|slot| is_short_text(slot)) {
            Some(slot) => Key::Short(without_tag(slot)),
            None => spell(&cells, row, &mut spelling),
        };
        number(key)
    };
    (0..rows).map(key_of_row).collect()
}

#[inline(always)]
fn is_short_text(slot: &Slot) -> bool {
    slot.inline_length().is_some() && slot.kind() >= kind::TEXT
}

#[inline(always)]
fn without_tag(slot: &Slot) -> Short {
    [slot.bits() as u64, (slot.bits() >> 64) as u64 & u64::MAX >> 8]
}

/// The texts of a row's key, with a byte between them that UTF-8 never uses.
fn spell<'a>(cells: &[Cells], row: usize, spelling: &'a mut Vec<u8>) -> Key<'a> {
    spelling.clear();
    for (index, cells) in cells.iter().enumerate() {
        if index > 0 {
            spelling.push(0xFF);
        }
        print_datum(cells.get(row), Digits::Usual, spelling);
    }
    let length = spelling.len();
    if length > Slot::INLINE {
        return Key::Long(spelling);
    }
    spelling.extend_from_slice(&[0; 16]);
    Key::Short(without_tag(&Slot::from_buffer(spelling, 0, length, 0)))
}
