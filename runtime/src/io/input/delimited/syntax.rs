//! Tells the separators and line ends that count from those inside quotes, 64 bytes at a time.
//!
//! A byte is inside quotes if an odd number of quotes come before it. That fails for a stray quote
//! as in `3" pipe`, so each quote that seems to open a cell is checked: it must stand at the start of
//! a field, or right after a closing quote. The first that does not is an ordinary character; it is
//! struck out, and the word is worked out again.
//!
//! A line ends at a CR, or at an LF with no CR before it. The LF of a CRLF thus falls at the start of
//! the next field, where `cells` drops it.

use super::classify::{self, Classes, InstructionSet, Task, Vectors};

/// The separator of a file with one column: a line end, so it splits nothing more.
pub const NO_SEPARATOR: u8 = b'\n';

pub fn can_separate(byte: u8) -> bool {
    byte.is_ascii() && !matches!(byte, 0 | b'"' | b'\r' | b'\n')
}

/// How to split text that is in standard notation.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: u8,
    pub trim: bool,
    pub vectors: Vectors,
}

/// What the last byte read was. Each field is 0 or 1, ready to be shifted into a word.
#[derive(Clone, Copy)]
pub struct State {
    quoted: u64,
    /// Nothing but spaces has been seen of the field.
    at_start: u64,
    closing_quote: u64,
    carriage_return: u64,
}

/// What 64 bytes hold, as one bit for each.
#[derive(Clone, Copy, Default)]
pub struct Word {
    /// Separators and line ends outside quotes.
    pub field_ends: u64,
    pub row_ends: u64,
    /// Line ends, inside quotes too.
    pub line_ends: u64,
    /// Bytes that follow a closing quote in the same field: the second half of `""`, or stray text.
    pub after_quotes: u64,
}

impl Word {
    /// Forgets all but the first `length` bytes, of which there is at least one.
    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        for bits in [&mut self.field_ends, &mut self.row_ends, &mut self.line_ends, &mut self.after_quotes] {
            *bits &= u64::MAX >> (64 - length);
        }
    }
}

impl State {
    pub fn at_row_start(after_return: bool) -> Self {
        Self { quoted: 0, at_start: 1, closing_quote: 0, carriage_return: after_return.into() }
    }

    pub fn is_quoted(self) -> bool {
        self.quoted == 1
    }

    /// Sets `words` to those of `bytes`, which follow the bytes read before. Gives the number of line ends.
    pub fn walk(&mut self, dialect: Dialect, bytes: &[u8], words: &mut Vec<Word>) -> u64 {
        words.resize(bytes.len().div_ceil(64), Word::default());
        classify::dispatch(Walk { state: self, dialect, bytes, words }, dialect.vectors)
    }

    /// Reads the first `length` bytes, of which there is at least one. The others must be zero.
    #[inline(always)]
    fn step(&mut self, simd: impl InstructionSet, dialect: Dialect, bytes: &[u8; 64], length: usize) -> Word {
        let Classes { mut quotes, separators, feeds, returns, spaces } =
            simd.classify(bytes, dialect.separator);
        let spaces = if dialect.trim { spaces } else { 0 };
        let second_halves = feeds & (returns << 1 | self.carriage_return);
        let line_ends = (feeds | returns) & !second_halves;
        let last = length - 1;
        loop {
            let inside = simd.running_parity(quotes) ^ self.quoted.wrapping_neg();
            let delimiters = (separators | feeds | returns) & !inside;
            let firsts = delimiters << 1 | self.at_start;
            // The carry of the addition runs through the spaces that begin a field, to the byte after them.
            let starts = firsts | (spaces.wrapping_add(firsts & spaces) ^ spaces);
            let closing = quotes & !inside;
            let after_closing = closing << 1 | self.closing_quote;
            let strays = quotes & inside & !(starts | after_closing);
            if strays != 0 {
                quotes ^= strays & strays.wrapping_neg();
                continue;
            }
            *self = State {
                quoted: inside >> last & 1,
                at_start: (delimiters | starts & spaces) >> last & 1,
                closing_quote: closing >> last & 1,
                carriage_return: returns >> last & 1,
            };
            return Word {
                field_ends: delimiters & !second_halves,
                row_ends: line_ends & !inside,
                line_ends,
                after_quotes: after_closing & !delimiters,
            };
        }
    }
}

struct Walk<'a> {
    state: &'a mut State,
    dialect: Dialect,
    bytes: &'a [u8],
    words: &'a mut [Word],
}

impl Task for Walk<'_> {
    type Output = u64;

    #[inline(always)]
    fn run(self, simd: impl InstructionSet) -> u64 {
        let (mut state, mut lines) = (*self.state, 0);
        let (whole, rest) = self.bytes.as_chunks();
        for (word, bytes) in self.words.iter_mut().zip(whole) {
            *word = state.step(simd, self.dialect, bytes, 64);
            lines += u64::from(word.line_ends.count_ones());
        }
        if let Some(word) = self.words.get_mut(whole.len()) {
            let mut padded = [0; 64];
            padded[..rest.len()].copy_from_slice(rest);
            *word = state.step(simd, self.dialect, &padded, rest.len());
            word.truncate(rest.len());
            lines += u64::from(word.line_ends.count_ones());
        }
        *self.state = state;
        lines
    }
}

/// The number of line ends in `bytes`. It is slow, and meant for messages.
pub fn count_lines(bytes: &[u8], after_return: bool) -> u64 {
    let follows_return = |at: usize| if at == 0 { after_return } else { bytes[at - 1] == b'\r' };
    let ends = memchr::memchr2_iter(b'\r', b'\n', bytes);
    ends.filter(|&at| bytes[at] == b'\r' || !follows_return(at)).count() as u64
}
