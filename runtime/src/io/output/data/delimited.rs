//! CSV and TSV.
//!
//! A common cell is written by filling a fixed amount of room and advancing by the cell's length,
//! which takes no loop and no call. Everything else goes through [`Delimited::put_any`].

use wide::u8x16;

use crate::column::{Batch, Cells, Logical, NULL, Slot, kind};
use crate::io::output::Encoded;
use crate::value::number::{self, Digits, Room, SHORT_ROOM};
use crate::value::{Datum, DecimalMark, date, print_datum};

/// No byte of UTF-8 text, and no length or tag of a short slot, has this value.
const NEVER: u8 = 0xFF;

/// More columns than the processor keeps track of pages for.
const WIDE: usize = 64;

/// For each length of text, a slot with a space at both ends of it.
static SPACES_AT_ENDS: [[u8; 16]; Slot::INLINE + 1] = {
    let mut patterns = [[NEVER; 16]; Slot::INLINE + 1];
    let mut length = 1;
    while length <= Slot::INLINE {
        patterns[length][0] = b' ';
        patterns[length][length - 1] = b' ';
        length += 1;
    }
    patterns
};

/// Encodes batches as CSV or TSV.
pub struct Delimited {
    pub separator: u8,
    pub digits: Digits,
}

/// The next cell to write.
#[derive(Clone, Copy, Default)]
struct Place {
    row: usize,
    column: usize,
}

/// Bytes being written. The buffer runs ahead of the position, which the caller keeps.
#[derive(Default)]
struct Page {
    encoded: Encoded,
    scratch: Vec<u8>,
}

impl Delimited {
    pub fn encode(&self, batch: &Batch) -> Encoded {
        let mut columns: Vec<Cells> =
            (0..batch.columns.len()).map(|index| batch.column(index).cells()).collect();
        let mut gathered = Vec::new();
        if columns.len() > WIDE && batch.rows > 0 {
            gather_numbers(&mut columns, batch.rows, &mut gathered);
        }
        let mut page = Page::default();
        if columns.is_empty() {
            return page.encoded;
        }
        page.encoded.bytes.reserve(batch.rows * columns.len() * 10);
        page.encoded.has_decimal_comma =
            self.separator == b',' && columns.iter().any(starts_with_decimal_commas);
        let (mut place, mut at) = (Place::default(), 0);
        while place.row < batch.rows {
            let room = page.span_from(at);
            at += self.put_common(&columns, batch.rows, &mut place, room);
            if place.row < batch.rows {
                at = self.put_any(&columns, place, &mut page, at);
                place = place.next(columns.len());
            }
        }
        page.encoded.bytes.truncate(at);
        page.encoded
    }

    /// Writes cells from `place` on, until one is not common or `out` is full. Gives the length written.
    #[inline(never)]
    fn put_common(&self, columns: &[Cells], rows: usize, place: &mut Place, out: &mut [u8]) -> usize {
        let (separator, separators) = (self.separator, pattern(self.separator, NEVER));
        let Place { mut row, mut column } = *place;
        let size = out.len();
        let mut rest = out;
        while row < rows
            && let Some(room) = rest.first_chunk_mut()
        {
            let length = match &columns[column] {
                Cells::Numbers(numbers) => self.put_number(numbers[row], room),
                Cells::Integers(Logical::Integer, integers) if integers[row].unsigned_abs() < 1 << 53 => {
                    number::print_short(integers[row] as f64, room)
                }
                Cells::Integers(logical, integers) => put_moment(*logical, integers[row], room),
                Cells::Slots(slots, _) => self.put_slot(&slots[row], separators, room),
            };
            let Some(length) = length.filter(|&length| length > 0 || column > 0) else { break };
            Place { row, column } = Place { row, column }.next(columns.len());
            room[length] = if column == 0 { b'\n' } else { separator };
            rest = &mut rest[length + 1..];
        }
        *place = Place { row, column };
        size - rest.len()
    }

    #[inline(always)]
    fn put_number(&self, number: f64, room: &mut Room) -> Option<usize> {
        let length =
            if matches!(self.digits, Digits::Usual) { number::print_short(number, room) } else { None };
        length.or_else(|| number::is_empty(number).then_some(0))
    }

    #[inline(always)]
    fn put_slot(&self, slot: &Slot, separators: u8x16, room: &mut Room) -> Option<usize> {
        let length = slot.inline_length()?;
        let bytes = u8x16::from_array(slot.0);
        let mut formula = [NEVER; 16];
        formula[0] = b'=';
        // Two of the comparisons also look at the tag, for slots that hold no text.
        let uncommon = bytes.simd_eq(separators)
            | bytes.simd_eq(pattern(b'"', NEVER))
            | bytes.simd_eq(pattern(b'\n', kind::NUMBER))
            | bytes.simd_eq(pattern(b'\r', kind::INTEGER))
            | bytes.simd_eq(u8x16::from_array(SPACES_AT_ENDS[length]))
            | bytes.simd_eq(u8x16::from_array(formula));
        if uncommon.to_bitmask() == 0 {
            room[..16].copy_from_slice(&slot.0);
            Some(length)
        } else if slot.kind() == kind::NUMBER && length > 0 {
            self.put_number(f64::from_bits(slot.bits() as u64), room)
        } else {
            None
        }
    }

    /// Writes any cell and what ends it, and gives the position after them.
    fn put_any(&self, columns: &[Cells], place: Place, page: &mut Page, at: usize) -> usize {
        let end = match columns[place.column].get(place.row) {
            // Without quotes, a row of empty cells would pass for a blank line, which readers skip.
            Datum::Empty
                if place.column == 0 && columns.iter().all(|cells| cells.get(place.row) == Datum::Empty) =>
            {
                page.put(at, b"\"\"")
            }
            Datum::Text(text) | Datum::Cell(text, _) => {
                page.encoded.has_formula |= text.starts_with(b"=");
                if self.needs_quotes(text) { page.put_quoted(at, text) } else { page.put(at, text) }
            }
            datum => page.put_printed(at, datum, self.digits),
        };
        page.put(end, &[if place.column + 1 == columns.len() { b'\n' } else { self.separator }])
    }

    fn needs_quotes(&self, text: &[u8]) -> bool {
        let special = [self.separator, b'"', b'\n', b'\r'];
        let has_special = |bytes: &[u8; 16]| {
            let [a, b, c, d] = special.map(|byte| u8x16::from_array(*bytes).simd_eq(u8x16::splat(byte)));
            (a | b | c | d).to_bitmask() != 0
        };
        let inside = match text.last_chunk() {
            Some(last) => has_special(last) || text.as_chunks().0.iter().any(has_special),
            None => text.iter().any(|byte| special.contains(byte)),
        };
        inside || text.starts_with(b" ") || text.ends_with(b" ")
    }
}

/// Writes a date or a time. A boolean or a long integer is not common.
#[inline(never)]
fn put_moment(logical: Logical, integer: i64, room: &mut Room) -> Option<usize> {
    match logical {
        _ if integer == NULL => Some(0),
        Logical::Time => date::spell_time(integer, b'T', room.first_chunk_mut()?),
        Logical::Date => {
            *room.first_chunk_mut()? = date::spell(integer as i32)?;
            Some("yyyy-mm-dd".len())
        }
        Logical::Integer | Logical::Boolean => None,
    }
}

/// A column of such numbers shows it in its first cells.
fn starts_with_decimal_commas(cells: &Cells) -> bool {
    let Cells::Slots(slots, bytes) = cells else { return false };
    let is_one = |slot: &Slot| {
        slot.text(bytes).contains(&b',') && crate::value::scalar::number_if_any(slot.decode(bytes)).is_some()
    };
    slots.iter().take(64).filter(|slot| slot.style().decimal == DecimalMark::Comma).any(is_one)
}

/// Copies the columns of numbers next to each other, since each may lie on a page of its own.
fn gather_numbers<'a>(columns: &mut [Cells<'a>], rows: usize, gathered: &'a mut Vec<f64>) {
    gathered.reserve(rows * columns.len());
    for cells in columns.iter() {
        if let Cells::Numbers(numbers) = cells {
            gathered.extend_from_slice(numbers);
        }
    }
    let of_numbers = columns.iter_mut().filter(|cells| matches!(cells, Cells::Numbers(_)));
    of_numbers.zip(gathered.chunks(rows)).for_each(|(cells, copy)| *cells = Cells::Numbers(copy));
}

/// A slot to compare with: `byte` throughout its text, no possible length, and `tag`.
#[inline(always)]
fn pattern(byte: u8, tag: u8) -> u8x16 {
    let mut bytes = [byte; 16];
    bytes[Slot::INLINE..].copy_from_slice(&[NEVER, tag]);
    u8x16::from_array(bytes)
}

impl Place {
    #[inline(always)]
    fn next(self, columns: usize) -> Place {
        match self.column + 1 {
            column if column < columns => Place { column, ..self },
            _ => Place { row: self.row + 1, column: 0 },
        }
    }
}

impl Page {
    /// All of the buffer from `at` on, which is room for at least one common cell.
    fn span_from(&mut self, at: usize) -> &mut [u8] {
        self.span(at, SHORT_ROOM);
        &mut self.encoded.bytes[at..]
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
