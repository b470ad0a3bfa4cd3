//! CSV and TSV.
//!
//! A common cell is written by filling a fixed amount of room and advancing by the cell's length,
//! which takes no loop and no call. Everything else goes through [`Delimited::put_any`].

use wide::u8x16;

use super::{Encoded, print_datum};
use crate::column::{Batch, Cells, Column, Datum, Slot, kind};
use crate::number::{self, Digits, SHORT_ROOM};

pub struct Delimited {
    pub separator: u8,
    pub digits: Digits,
}

/// Bytes being written. The buffer runs ahead of the position, which the caller keeps in a register.
#[derive(Default)]
struct Page {
    encoded: Encoded,
    scratch: Vec<u8>,
}

impl Delimited {
    pub fn header(&self, names: &[String]) -> Encoded {
        let column = |name: &String| Some(Column::from_data([Datum::from_text(name.as_bytes())]));
        self.encode(&Batch { rows: 1, columns: names.iter().map(column).collect() })
    }

    pub fn encode(&self, batch: &Batch) -> Encoded {
        let columns: Vec<Cells> = (0..batch.columns.len()).map(|index| batch.column(index).cells()).collect();
        let mut page = Page::default();
        if columns.is_empty() {
            return page.encoded;
        }
        page.encoded.bytes.reserve(batch.rows * columns.len() * 10);
        let separators = u8x16::splat(self.separator);
        let mut at = 0;
        for row in 0..batch.rows {
            let row_start = at;
            for &cells in &columns {
                let room = page.room(at);
                let length = match cells {
                    Cells::Numbers(numbers) => self.put_number(numbers[row], room),
                    Cells::Slots(slots, _) => self.put_slot(&slots[row], separators, room),
                };
                match length {
                    Some(length) => {
                        room[length] = self.separator;
                        at += length + 1;
                    }
                    None => at = self.put_any(cells, row, &mut page, at),
                }
            }
            if at == row_start + 1 {
                // Without quotes, a lone empty cell would be a blank line, which readers skip.
                at = page.put(row_start, b"\"\"\n");
            }
            page.encoded.bytes[at - 1] = b'\n';
        }
        page.encoded.bytes.truncate(at);
        page.encoded
    }

    #[inline(always)]
    fn put_number(&self, number: f64, room: &mut [u8; SHORT_ROOM]) -> Option<usize> {
        match self.digits {
            _ if number::is_empty(number) => Some(0),
            Digits::Usual => number::print_short(number, room),
            _ => None,
        }
    }

    #[inline(always)]
    fn put_slot(&self, slot: &Slot, separators: u8x16, room: &mut [u8; SHORT_ROOM]) -> Option<usize> {
        let length = slot.inline_length()?;
        if matches!(slot.kind(), kind::NUMBER | kind::DATE) {
            let is_number = slot.kind() == kind::NUMBER && length > 0;
            return is_number.then(|| self.put_number(f64::from_bits(slot.bits() as u64), room))?;
        }
        let bytes = u8x16::from_array(slot.0);
        // The length and the tag can look like any character, so only the text's bits count.
        let text = (1u32 << length) - 1;
        let ends = 1 | (text ^ text >> 1);
        let spaces = bytes.simd_eq(u8x16::splat(b' ')).to_bitmask();
        if (special_bytes(bytes, separators) & text) | (spaces & ends) != 0 || slot.0[0] == b'=' {
            return None;
        }
        room[..16].copy_from_slice(&slot.0);
        Some(length)
    }

    /// Writes any cell and a separator, and gives the position after them.
    #[inline(never)]
    fn put_any(&self, cells: Cells, row: usize, page: &mut Page, at: usize) -> usize {
        let end = match cells.get(row) {
            Datum::Text(text) | Datum::Cell(text, _) => {
                page.encoded.has_formula |= text.starts_with(b"=");
                if self.needs_quotes(text) { page.put_quoted(at, text) } else { page.put(at, text) }
            }
            datum => page.put_printed(at, datum, self.digits),
        };
        page.put(end, &[self.separator])
    }

    fn needs_quotes(&self, text: &[u8]) -> bool {
        let has_special =
            |bytes: &[u8; 16]| special_bytes(u8x16::from_array(*bytes), u8x16::splat(self.separator)) != 0;
        let inside = match text.last_chunk() {
            Some(last) => has_special(last) || text.as_chunks().0.iter().any(has_special),
            None => text.iter().any(|&byte| byte == self.separator || matches!(byte, b'"' | b'\n' | b'\r')),
        };
        inside || text.starts_with(b" ") || text.ends_with(b" ")
    }
}

/// A bit for each byte that is a separator, a quote or a line end.
#[inline(always)]
fn special_bytes(bytes: u8x16, separators: u8x16) -> u32 {
    let equal = |byte| bytes.simd_eq(u8x16::splat(byte));
    (bytes.simd_eq(separators) | equal(b'"') | equal(b'\n') | equal(b'\r')).to_bitmask()
}

impl Page {
    #[inline(always)]
    fn room(&mut self, at: usize) -> &mut [u8; SHORT_ROOM] {
        self.span(at, SHORT_ROOM).first_chunk_mut().expect("a span has the length asked for")
    }

    #[inline(always)]
    fn put(&mut self, at: usize, bytes: &[u8]) -> usize {
        self.span(at, bytes.len()).copy_from_slice(bytes);
        at + bytes.len()
    }

    fn put_quoted(&mut self, mut at: usize, mut text: &[u8]) -> usize {
        at = self.put(at, b"\"");
        while let Some(quote) = memchr::memchr(b'"', text) {
            at = self.put(at, &text[..=quote]);
            at = self.put(at, b"\"");
            text = &text[quote + 1..];
        }
        at = self.put(at, text);
        self.put(at, b"\"")
    }

    fn put_printed(&mut self, at: usize, datum: Datum, digits: Digits) -> usize {
        let mut text = std::mem::take(&mut self.scratch);
        text.clear();
        print_datum(datum, digits, &mut text);
        let end = self.put(at, &text);
        self.scratch = text;
        end
    }

    #[inline(always)]
    fn span(&mut self, at: usize, length: usize) -> &mut [u8] {
        if self.encoded.bytes.len() < at + length {
            self.grow(at + length);
        }
        &mut self.encoded.bytes[at..at + length]
    }

    /// Grows a little at a time, so that the zeroed bytes are still in the cache when they are used.
    #[cold]
    fn grow(&mut self, needed: usize) {
        self.encoded.bytes.resize(needed + 4096, 0);
    }
}
