//! Numbers the distinct keys of rows, in the order they are first seen.
//!
//! Keys compare as text, and a computed key as it prints in `csv`. Every key is first made two words: text
//! of up to fourteen bytes is packed into them, which for a column of short cells is the slot itself, and
//! longer text is replaced by its number in a side table.
//!
//! A batch is then looked up in two passes. The first tries each key's home entry without a branch, so
//! the processor overlaps the cache misses; the second probes on for the few keys that were not at home.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::{FixedState, RandomState};
use hashbrown::HashTable;

use crate::base::prefetch::prefetch;
use crate::column::{Cells, Column, Logical, NO_ROW, Slot, kind};
use crate::value::number::Digits;
use crate::value::print_datum;

type Key = [u64; 2];

/// The high word of a key that stands for long text. No short key has it, since its tag byte is clear.
const LONG: u64 = 1 << 63;

/// Set in the high word of a key that holds the fourteen digits of a time such as `2024-03-04T09:30:00`.
const TIME: u64 = 1 << 62;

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

const VACANT: Entry = Entry { key: [u64::MAX; 2], number: NO_ROW };

impl Default for KeyIndex {
    fn default() -> Self {
        let long = LongTexts::default();
        Self {
            entries: vec![VACANT; 16],
            seeds: [0u8, 1].map(|salt| long.hasher.hash_one(salt) | 1),
            count: 0,
            long,
        }
    }
}

impl KeyIndex {
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// Makes room in an empty index for as many of so many keys as are likely to differ.
    pub fn reserve(&mut self, keys: usize) {
        if self.count == 0 && (1 << 12..=1 << 21).contains(&keys) {
            self.entries = vec![VACANT; (keys * 2).next_power_of_two()];
        }
    }

    /// The bytes of memory that it takes.
    pub fn size(&self) -> usize {
        size_of_val(&self.entries[..])
            + self.long.bytes.len()
            + self.long.table.capacity() * size_of::<LongText>()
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
        let product = u128::from(key[0] ^ self.seeds[0]) * u128::from(key[1] ^ self.seeds[1]);
        let mixed = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed >> 32) as usize & (self.entries.len() - 1)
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

/// Texts too long to be keys themselves, numbered.
#[derive(Default)]
struct LongTexts {
    hasher: RandomState,
    table: HashTable<LongText>,
    /// All of them, end to end.
    bytes: Vec<u8>,
}

struct LongText {
    hash: u64,
    start: usize,
    length: u32,
    number: u32,
}

impl LongTexts {
    fn find(&self, text: &[u8]) -> Option<u32> {
        let hash = self.hasher.hash_one(text);
        let is_same = |known: &LongText| {
            known.hash == hash && &self.bytes[known.start..][..known.length as usize] == text
        };
        self.table.find(hash, is_same).map(|known| known.number)
    }

    fn insert(&mut self, text: &[u8]) -> u32 {
        self.find(text).unwrap_or_else(|| {
            let (hash, number) = (self.hasher.hash_one(text), self.table.len() as u32);
            let entry = LongText { hash, start: self.bytes.len(), length: text.len() as u32, number };
            self.bytes.extend_from_slice(text);
            self.table.insert_unique(hash, entry, |known| known.hash);
            number
        })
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
fn stretches(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(256).map(move |start| start..rows.min(start + 256))
}

fn keys_of(columns: &[&Column], rows: Range<usize>, number_of_long: impl FnMut(&[u8]) -> u32) -> Vec<Key> {
    // A file's floats differ if any digit does, as its cells would.
    if columns.iter().any(|column| column.may_have_numbers() && column.may_have_typed_cells()) {
        let spelled: Vec<Column> =
            columns.iter().map(|column| column.slice(rows.clone()).with_floats_spelled()).collect();
        return keys_of_cells(
            &spelled.iter().map(Column::cells).collect::<Vec<_>>(),
            0..rows.len(),
            number_of_long,
        );
    }
    keys_of_cells(&columns.iter().map(|column| column.cells()).collect::<Vec<_>>(), rows, number_of_long)
}

fn keys_of_cells(
    cells: &[Cells],
    rows: Range<usize>,
    mut number_of_long: impl FnMut(&[u8]) -> u32,
) -> Vec<Key> {
    if let [Cells::Integers(Logical::Integer, integers)] = cells[..]
        && integers[rows.clone()].iter().fold(true, |all, integer| all & SHORT_INTEGERS.contains(integer))
    {
        return integers[rows].iter().map(|&integer| integer_key(integer as u64)).collect();
    }
    if let [Cells::Slots(slots, _)] = cells[..]
        && slots[rows.clone()].iter().fold(true, |all, slot| all & is_short_text(slot))
    {
        return slots[rows].iter().map(without_tag).collect();
    }
    let mut spelling = Vec::new();
    let key_of_row = |row| {
        let length = spell(cells, row, &mut spelling);
        match length {
            0..=Slot::INLINE => without_tag(&Slot::from_buffer(&spelling, 0, length, 0)),
            _ => time_key(&spelling[..length])
                .unwrap_or_else(|| [number_of_long(&spelling[..length]).into(), LONG]),
        }
    };
    rows.map(key_of_row).collect()
}

/// The integers that have at most eight digits and no sign.
const SHORT_INTEGERS: Range<i64> = 0..100_000_000;

/// The key of such an integer's digits. They are split into halves, pairs and ones, each in a lane of one word.
#[inline(always)]
fn integer_key(integer: u64) -> Key {
    let halves = (integer / 10_000) | (integer % 10_000) << 32;
    let hundreds = (halves * 10_486) >> 20 & 0x7F_0000_007F;
    let pairs = hundreds | (halves - hundreds * 100) << 16;
    let tens = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
    let digits = tens | (pairs - tens * 10) << 8;
    let zeros = u64::from((digits | 1 << 56).trailing_zeros() / 8);
    [(digits | u64::from_le_bytes(*b"00000000")) >> (8 * zeros), (8 - zeros) << 48]
}

/// Without its punctuation, a time to the second fits a key. So does any text that is punctuated like one.
#[inline(always)]
fn time_key(text: &[u8]) -> Option<Key> {
    let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1, between, h0, h1, b':', n0, n1, b':', s0, s1] = text
    else {
        return None;
    };
    let (day, clock) = ([y0, y1, y2, y3, m0, m1, d0, d1], [between, h0, h1, n0, n1, s0, s1, 0]);
    Some([u64::from_le_bytes(day), u64::from_le_bytes(clock) | TIME])
}

#[inline(always)]
fn is_short_text(slot: &Slot) -> bool {
    slot.inline_length().is_some() & ((slot.kind() >= kind::TEXT) | slot.is_empty())
}

#[inline(always)]
fn without_tag(slot: &Slot) -> Key {
    [slot.bits() as u64, (slot.bits() >> 64) as u64 & u64::MAX >> 8]
}

/// Writes the texts of a row's key, with a byte between them that UTF-8 never uses, and gives their
/// length. Padding follows, so that a slot can be loaded whole.
#[inline(always)]
fn spell(cells: &[Cells], row: usize, spelling: &mut Vec<u8>) -> usize {
    spelling.clear();
    for cells in cells {
        match cells {
            Cells::Slots(slots, _)
                if let Some(length) = slots[row].inline_length().filter(|_| is_short_text(&slots[row])) =>
            {
                spelling.extend_from_slice(&slots[row].0);
                spelling.truncate(spelling.len() - 16 + length);
            }
            Cells::Integers(Logical::Integer, integers) if SHORT_INTEGERS.contains(&integers[row]) => {
                let [digits, length] = integer_key(integers[row] as u64);
                spelling.extend_from_slice(&digits.to_le_bytes());
                spelling.truncate(spelling.len() - 8 + (length >> 48) as usize);
            }
            _ => print_datum(cells.get(row), Digits::Usual, spelling),
        }
        spelling.push(0xFF);
    }
    let length = spelling.len().saturating_sub(1);
    spelling.extend_from_slice(&[0; 16]);
    length
}
