//! Cuts a source into chunks of whole rows, for many threads at once.
//!
//! Where a row ends depends on every quote before it, so the threads take turns. Each reads its own
//! block, waits for its turn, makes one quick pass to find the block's last row end, and leaves what
//! follows as the tail for the next. The tail it was left goes in front of its block:
//!
//! ```text
//! | headroom   old tail | block ......... last row end | new tail | padding |
//!             '------------------ chunk ---------------'
//! ```

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::LONGEST_ROW;
use super::line_limit::LineLimit;
use super::syntax::{Dialect, State, Word};
use crate::base::fault::Fault;
use crate::base::report::lock;
use crate::io::input::source::ByteSource;

const HEADROOM: usize = 16 << 10;
/// Room for a last line end, and for a slot to be loaded whole from the last cell.
const PADDING: usize = 32;
/// A turn takes microseconds, which is less than going to sleep does.
const SPINS: usize = 1000;
const MOST_SPARE_BUFFERS: usize = 64;

/// The start of a line in a source.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub offset: usize,
    pub line: u64,
    /// The line before ended in a CR, so an LF here belongs to it.
    pub after_return: bool,
}

/// Some whole rows, as bytes.
#[derive(Default)]
pub struct Chunk {
    pub number: u64,
    pub bytes: Vec<u8>,
    /// Where the rows lie in `bytes`.
    pub range: Range<usize>,
    pub line: u64,
    pub after_return: bool,
    /// How many bytes at the end of `range` have been through `syntax` already.
    pub walked: usize,
    /// The chunk is only the start of a row that is over the limit.
    pub too_long: bool,
    /// Why the source could not be read.
    pub fault: Option<Fault>,
}

/// Hands out the chunks of one pass over a source.
pub struct Chunks<'a> {
    source: &'a ByteSource,
    dialect: Dialect,
    start: u64,
    block: usize,
    /// Takes over the reading when many columns are needed.
    line_limit: Option<Mutex<LineLimit>>,
    started: AtomicU64,
    /// The chunk whose turn it is. It changes only while `carry` is locked.
    turn: AtomicU64,
    turn_changed: Condvar,
    carry: Mutex<Carry>,
    /// Buffers that were handed out, to be used again once their batches are gone.
    shared: Mutex<VecDeque<Arc<Vec<u8>>>>,
}

/// What each turn leaves for the next.
struct Carry {
    tail: Vec<u8>,
    /// The line on which the tail starts, and whether a CR comes before it.
    line: u64,
    after_return: bool,
    /// The line and the state at the tail's end.
    last_line: u64,
    state: State,
    ended: bool,
}

impl<'a> Chunks<'a> {
    /// `width` is the number of columns that are needed.
    pub fn new(
        source: &'a ByteSource,
        dialect: Dialect,
        start: Position,
        block: usize,
        width: usize,
    ) -> Self {
        let Position { offset, line, after_return } = start;
        let state = State::at_row_start(after_return);
        let carry = Carry { tail: Vec::new(), line, after_return, last_line: line, state, ended: false };
        Self {
            source,
            dialect,
            start: offset as u64,
            block,
            line_limit: LineLimit::for_width(width, offset as u64).map(Mutex::new),
            started: AtomicU64::new(0),
            turn: AtomicU64::new(0),
            turn_changed: Condvar::new(),
            carry: Mutex::new(carry),
            shared: Mutex::default(),
        }
    }

    /// The next chunk, unless the source has ended. Sets `words` to those of the bytes that the chunk says were
    /// walked.
    pub fn next(&self, words: &mut Vec<Word>) -> Option<Chunk> {
        let mut bytes = self.buffer();
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        let offset = self.start + number * self.block as u64;
        let read = |bytes: &mut [u8]| {
            let block = &mut bytes[HEADROOM..][..self.block];
            match &self.line_limit {
                Some(line_limit) => lock(line_limit).read(self.source, block),
                None => self.source.read_at(offset, block).map(|count| (count, count < self.block)),
            }
        };
        let early = (!self.source.is_stream() && self.line_limit.is_none()).then(|| read(&mut bytes));

        let mut carry = self.wait_for_turn(number);
        let chunk = (!carry.ended).then(|| {
            let count = early.unwrap_or_else(|| read(&mut bytes));
            Chunk { number, ..self.cut(&mut carry, bytes, count, words) }
        });
        self.turn.store(number + 1, Ordering::Release);
        drop(carry);
        self.turn_changed.notify_all();
        chunk
    }

    /// Turns a chunk's bytes into the buffer of its columns.
    pub fn share(&self, bytes: Vec<u8>) -> Arc<Vec<u8>> {
        let bytes = Arc::new(bytes);
        // One that grew to hold a huge row is not worth its memory.
        if (self.buffer_size()..4 * self.buffer_size()).contains(&bytes.capacity()) {
            let mut shared = lock(&self.shared);
            shared.truncate(MOST_SPARE_BUFFERS);
            shared.push_front(bytes.clone());
        }
        bytes
    }

    fn buffer_size(&self) -> usize {
        HEADROOM + self.block + PADDING
    }

    fn buffer(&self) -> Vec<u8> {
        let mut shared = lock(&self.shared);
        let free = shared.iter().position(|bytes| Arc::strong_count(bytes) == 1);
        let spare = free.and_then(|place| shared.remove(place)).and_then(Arc::into_inner);
        drop(shared);
        let mut bytes = spare.unwrap_or_else(|| vec![0; self.buffer_size()]);
        bytes.resize(self.buffer_size(), 0);
        bytes
    }

    fn wait_for_turn(&self, number: u64) -> MutexGuard<'_, Carry> {
        let must_wait = || self.turn.load(Ordering::Acquire) != number;
        (0..SPINS).take_while(|_| must_wait()).for_each(|_| std::hint::spin_loop());
        self.turn_changed
            .wait_while(lock(&self.carry), |_| must_wait())
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Joins the tail to the whole rows among the `count` bytes just read, which may be the last.
    fn cut(
        &self,
        carry: &mut Carry,
        mut bytes: Vec<u8>,
        count: io::Result<(usize, bool)>,
        words: &mut Vec<Word>,
    ) -> Chunk {
        let chunk = Chunk { line: carry.line, after_return: carry.after_return, ..Chunk::default() };
        let (count, is_last) = match count {
            Ok(count) => count,
            Err(error) => {
                carry.ended = true;
                return Chunk { fault: Some(self.source.failure(&error)), ..chunk };
            }
        };
        let block = &bytes[HEADROOM..][..count];
        if is_last {
            carry.ended = true;
            let unfinished = block.last().or(carry.tail.last()).is_some_and(|&last| last != b'\n');
            bytes[HEADROOM + count] = b'\n';
            let (bytes, range) =
                join(std::mem::take(&mut carry.tail), bytes, count + usize::from(unfinished));
            return Chunk { bytes, range, ..chunk };
        }

        carry.last_line += carry.state.walk(self.dialect, block, words);
        let Some((end, tail_lines)) = keep_whole_rows(words) else {
            carry.tail.extend_from_slice(block);
            carry.ended = carry.tail.len() > LONGEST_ROW;
            if carry.ended {
                let tail = std::mem::take(&mut carry.tail);
                return Chunk { range: 0..tail.len(), bytes: tail, too_long: true, ..chunk };
            }
            return Chunk { bytes, ..chunk };
        };
        carry.line = carry.last_line - tail_lines;
        carry.after_return = block[end - 1] == b'\r';
        let tail = std::mem::replace(&mut carry.tail, block[end..].to_vec());
        let (bytes, range) = join(tail, bytes, end);
        Chunk { bytes, range, walked: end, ..chunk }
    }
}

/// Puts `tail` before the first `count` bytes of the block in `bytes`, and says where they all lie.
fn join(mut tail: Vec<u8>, mut bytes: Vec<u8>, count: usize) -> (Vec<u8>, Range<usize>) {
    if let Some(start) = HEADROOM.checked_sub(tail.len()) {
        bytes[start..HEADROOM].copy_from_slice(&tail);
        return (bytes, start..HEADROOM + count);
    }
    tail.extend_from_slice(&bytes[HEADROOM..][..count]);
    let range = 0..tail.len();
    (tail, range)
}

/// Cuts `words` after their last row end. Gives that offset, and the number of line ends cut off.
fn keep_whole_rows(words: &mut Vec<Word>) -> Option<(usize, u64)> {
    let count_lines =
        |words: &[Word]| words.iter().map(|word| u64::from(word.line_ends.count_ones())).sum::<u64>();
    let last = words.iter().rposition(|word| word.row_ends != 0)?;
    let length = 64 - words[last].row_ends.leading_zeros() as usize;
    let lines = count_lines(&words[last..]);
    words.truncate(last + 1);
    words[last].truncate(length);
    Some((last * 64 + length, lines - count_lines(&words[last..])))
}
