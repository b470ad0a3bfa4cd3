//! Numbers the texts that are too long to be keys themselves.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// An interner: each text gets the next number the first time that it comes.
#[derive(Default)]
pub struct LongTexts {
    hasher: RandomState,
    table: HashTable<LongText>,
    /// All of them, each after its length in four bytes.
    bytes: Vec<u8>,
}

struct LongText {
    start: usize,
    /// Half of its hash, so that the table can grow without reading the texts.
    hash: u32,
    number: u32,
}

impl LongTexts {
    pub fn find(&self, text: &[u8]) -> Option<u32> {
        let hash = self.hasher.hash_one(text) as u32;
        self.table.find(widen(hash), |known| known.is(hash, text, &self.bytes)).map(|known| known.number)
    }

    pub fn insert(&mut self, text: &[u8]) -> u32 {
        let (hash, number) = (self.hasher.hash_one(text) as u32, self.table.len() as u32);
        match self.table.entry(
            widen(hash),
            |known| known.is(hash, text, &self.bytes),
            |known| widen(known.hash),
        ) {
            Entry::Occupied(known) => known.get().number,
            Entry::Vacant(place) => {
                place.insert(LongText { start: self.bytes.len(), hash, number });
                self.bytes.extend_from_slice(&(text.len() as u32).to_le_bytes());
                self.bytes.extend_from_slice(text);
                number
            }
        }
    }

    pub fn clear(&mut self) {
        self.table.clear();
        self.bytes.clear();
    }

    /// The bytes of memory that they take.
    pub fn size(&self) -> usize {
        self.bytes.len() + self.table.capacity() * size_of::<LongText>()
    }
}

impl LongText {
    #[inline(always)]
    fn is(&self, hash: u32, text: &[u8], bytes: &[u8]) -> bool {
        self.hash == hash
            && bytes[self.start..]
                .strip_prefix(&(text.len() as u32).to_le_bytes())
                .is_some_and(|rest| rest.starts_with(text))
    }
}

/// The table takes a place from the low bits of a hash, and a tag from the high ones.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
