//! Lists where every field of a chunk starts. Fields are numbered through the chunk, across rows.

use std::ops::Range;

use super::syntax::{Dialect, State, Visitor, Word};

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
}

impl Index {
    /// Indexes `range` of `bytes`, which starts at the start of a row.
    pub fn build(&mut self, dialect: Dialect, bytes: &[u8], range: Range<usize>, after_return: bool) {
        if self.starts.len() < range.len() + 2 * BURST {
            // Pages that are never written cost nothing, and growing would copy them.
            self.starts = vec![0; range.len() + range.len() / 8 + 2 * BURST];
        }
        self.starts[0] = range.start as u32;
        self.awkward.clear();
        self.inner_lines.clear();
        let builder = Builder {
            base: range.start as u32,
            starts: &mut self.starts[1..],
            fields: 0,
            rows: 0,
            awkward: &mut self.awkward,
            inner_lines: &mut self.inner_lines,
        };
        let mut state = State::at_row_start(after_return);
        let built = state.walk(dialect, &bytes[range], builder);
        (self.fields, self.rows, self.unclosed) = (built.fields, built.rows, state.is_quoted());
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

/// The most entries that one word writes.
const BURST: usize = 72;
/// Entries are written in groups, needed or not, since that beats guessing wrong how many there are.
const GROUP: usize = 12;

struct Builder<'a> {
    base: u32,
    starts: &'a mut [u32],
    fields: usize,
    rows: usize,
    awkward: &'a mut Vec<u32>,
    inner_lines: &'a mut Vec<u32>,
}

impl Visitor for Builder<'_> {
    #[inline(always)]
    fn visit(&mut self, offset: usize, word: Word) {
        let inner_lines = word.line_ends ^ word.row_ends;
        if word.after_quotes | inner_lines != 0 {
            for field in fields_of(word.after_quotes, word.field_ends, self.fields) {
                if self.awkward.last() != Some(&field) {
                    self.awkward.push(field);
                }
            }
            self.inner_lines.extend(fields_of(inner_lines, word.field_ends, self.fields));
        }
        let after = self.base + offset as u32 + 1;
        let mut ends = word.field_ends;
        for group in self.starts[self.fields..][..BURST].as_chunks_mut::<GROUP>().0 {
            for start in group {
                *start = after + ends.trailing_zeros();
                ends &= ends.wrapping_sub(1);
            }
            if ends == 0 {
                break;
            }
        }
        self.fields += word.field_ends.count_ones() as usize;
        self.rows += word.row_ends.count_ones() as usize;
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
