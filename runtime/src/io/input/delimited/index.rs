//! Lists where every field of a chunk starts. Fields are numbered through the chunk, across rows.

use std::ops::Range;

use super::classify::{self, BURST, InstructionSet, Task};
use super::syntax::{Dialect, State, Word};

/// The fields of one chunk. Its memory is used again for the next.
#[derive(Default)]
pub struct Index {
    /// Field `n` runs from `starts[n]` to the delimiter before `starts[n + 1]`. Only the first
    /// `fields + 1` entries mean anything; the rest is room to write without checking.
    starts: Vec<u32>,
    pub fields: usize,
    /// Blank rows count too.
    pub rows: usize,
    /// The fields in which something follows a closing quote, in order.
    pub awkward: Vec<u32>,
    /// For each line end inside quotes, its field.
    pub inner_lines: Vec<u32>,
    /// The bytes ended inside quotes.
    pub unclosed: bool,
    words: Vec<Word>,
}

impl Index {
    /// Indexes `range` of `bytes`, which starts at the start of a row.
    pub fn build(&mut self, dialect: Dialect, bytes: &[u8], range: Range<usize>, after_return: bool) {
        (self.fields, self.rows) = (0, 0);
        self.make_room(range.len());
        self.starts[0] = range.start as u32;
        self.awkward.clear();
        self.inner_lines.clear();
        let (mut state, mut words) = (State::at_row_start(after_return), std::mem::take(&mut self.words));
        state.walk(dialect, &bytes[range.clone()], &mut words);
        classify::dispatch(Extension { index: self, offset: range.start, words: &words }, dialect.vectors);
        (self.unclosed, self.words) = (state.is_quoted(), words);
    }

    /// Goes on with the bytes from `offset`, whose words are known. They must end with a row.
    pub fn extend(&mut self, dialect: Dialect, offset: usize, words: &[Word]) {
        self.make_room(words.len() * 64);
        self.unclosed = false;
        classify::dispatch(Extension { index: self, offset, words }, dialect.vectors);
    }

    fn make_room(&mut self, bytes: usize) {
        let needed = self.fields + bytes + 2 * BURST;
        if self.starts.len() < needed {
            // Fresh zeroed pages cost nothing until they are written, and most never are.
            let mut larger = vec![0; needed + needed / 8];
            let used = self.starts.len().min(self.fields + 1);
            larger[..used].copy_from_slice(&self.starts[..used]);
            self.starts = larger;
        }
    }

    #[cold]
    fn note_quoted(&mut self, word: &Word, first: usize) {
        for field in fields_of(word.after_quotes, word.field_ends, first) {
            if self.awkward.last() != Some(&field) {
                self.awkward.push(field);
            }
        }
        self.inner_lines.extend(fields_of(word.line_ends ^ word.row_ends, word.field_ends, first));
    }

    pub fn starts(&self) -> &[u32] {
        &self.starts[..=self.fields]
    }

    /// The bytes of one field.
    #[inline]
    pub fn span(&self, field: usize) -> Range<usize> {
        self.span_of(field..field + 1)
    }

    /// The bytes of some fields, without the last delimiter.
    #[inline]
    pub fn span_of(&self, fields: Range<usize>) -> Range<usize> {
        self.starts[fields.start] as usize..self.starts[fields.end] as usize - 1
    }

    #[inline]
    pub fn ends_row(&self, bytes: &[u8], field: usize) -> bool {
        matches!(bytes[self.span(field).end], b'\n' | b'\r')
    }

    /// The fields of each finished row.
    pub fn records(&self, bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let lasts = (0..self.fields).filter(move |&field| self.ends_row(bytes, field));
        lasts.scan(0, |first, last| Some(std::mem::replace(first, last + 1)..last + 1))
    }

    /// How many lines below the chunk's first a field starts, given which record it is in.
    pub fn lines_before(&self, record: usize, field: usize) -> u64 {
        (record + self.inner_lines.partition_point(|&inner| (inner as usize) < field)) as u64
    }
}

/// Lists the fields of some more words.
struct Extension<'a> {
    index: &'a mut Index,
    offset: usize,
    words: &'a [Word],
}

impl Task for Extension<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl InstructionSet) {
        let Extension { index, offset, words } = self;
        let (mut fields, mut rows, mut starts) =
            (index.fields, index.rows, std::mem::take(&mut index.starts));
        let mut after = offset as u32 + 1;
        for word in words {
            if word.after_quotes | (word.line_ends ^ word.row_ends) != 0 {
                index.note_quoted(word, fields);
            }
            let room = starts[fields + 1..].first_chunk_mut().expect("room was made");
            simd.list(word.field_ends, after, room);
            fields += word.field_ends.count_ones() as usize;
            rows += word.row_ends.count_ones() as usize;
            after += 64;
        }
        (index.fields, index.rows, index.starts) = (fields, rows, starts);
    }
}

/// The field of each of `bits`, in a word that starts in field `first`.
#[inline(always)]
fn fields_of(mut bits: u64, field_ends: u64, first: usize) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let below = !bits & bits.checked_sub(1)?;
        bits &= bits - 1;
        Some(first as u32 + (field_ends & below).count_ones())
    })
}
