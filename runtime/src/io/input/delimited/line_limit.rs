//! Reads a wide file a limited number of lines at a time.
//!
//! Every row gets a slot in every needed column, however short it is. Under a wide header, a whole
//! block of short rows would take gigabytes. Full rows never come near the limit.

use std::io::{self, BufRead, Cursor, Read};

use crate::io::input::MOST_SLOTS;
use crate::io::input::source::ByteSource;

/// Up to this many columns, the size of a block is limit enough.
const NARROW: usize = 128;

pub struct LineLimit {
    most_lines: usize,
    offset: u64,
    ended: bool,
    /// What was read but not yet handed out.
    pending: Cursor<Vec<u8>>,
}

impl LineLimit {
    pub fn for_width(width: usize, offset: u64) -> Option<LineLimit> {
        (width > NARROW).then(|| LineLimit {
            most_lines: MOST_SLOTS / width,
            offset,
            ended: false,
            pending: Cursor::default(),
        })
    }

    /// Puts the next bytes in `block`. Gives their number, and whether they are the last.
    pub fn read(&mut self, source: &ByteSource, block: &mut [u8]) -> io::Result<(usize, bool)> {
        let most_lines = self.most_lines;
        let share = |bytes: &[u8]| {
            memchr::memchr2_iter(b'\n', b'\r', bytes).nth(most_lines).map_or(bytes.len(), |end| end + 1)
        };
        let count = match share(self.pending.fill_buf()?) {
            0 => {
                let count = source.read_at(self.offset, block)?;
                self.offset += count as u64;
                self.ended = count < block.len();
                let given = share(&block[..count]);
                self.pending = Cursor::new(block[given..count].to_vec());
                given
            }
            count => self.pending.read(&mut block[..count])?,
        };
        Ok((count, self.ended && self.pending.fill_buf()?.is_empty()))
    }
}
