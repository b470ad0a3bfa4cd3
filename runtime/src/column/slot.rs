//! One cell of a column in sixteen bytes.
//!
//! ```text
//! byte   0 ........ 7  8 .. 11  12 13   14       15
//! short  the text, padded with zeros    length   kind and style
//! long   offset        length   0  0    LONG     kind and style
//! number the bits      0        0  0    8        kind
//! others the integer   logical  0  0    8        kind
//! ```
//!
//! Nearly all cells of real files are short, so they are hashed, compared, parsed and copied as two
//! words, without following a pointer. Long text lies in a buffer that belongs to the column.
//! A slot whose length is zero is empty, whatever its kind.

use super::Logical;
use crate::value::{Datum, Style};

/// A cell of any kind, laid out as above.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(pub [u8; 16]);

const LENGTH: usize = 14;
const TAG: usize = 15;
const LONG: u8 = 0xFF;

/// What a slot holds: the low three bits of its tag. A cell's [`Style`] takes the others.
pub mod kind {
    pub const NUMBER: u8 = 1;
    /// A 64-bit integer, with its [`Logical`](super::Logical) type.
    pub const INTEGER: u8 = 2;
    pub const TEXT: u8 = 3;
    pub const CELL: u8 = 4;
    pub const FAILED: u8 = 5;
    pub const MASK: u8 = 7;
}

/// Masks that keep the first `n` bytes of a slot.
static KEEP: [u128; Slot::INLINE + 1] = {
    let mut masks = [0; Slot::INLINE + 1];
    let mut length = 0;
    while length <= Slot::INLINE {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

impl Slot {
    pub const EMPTY: Slot = Slot([0; 16]);
    /// The longest text that fits in the slot itself.
    pub const INLINE: usize = 14;

    /// The tag of a cell read from a file.
    pub fn cell_tag(style: Style) -> u8 {
        kind::CELL | style.to_bits() << 3
    }

    /// A slot for the `length` bytes at `start` of `bytes`, which must be the column's own buffer.
    /// It is quickest when sixteen bytes can be read from `start`.
    #[inline(always)]
    pub fn from_buffer(bytes: &[u8], start: usize, length: usize, tag: u8) -> Slot {
        if length > Self::INLINE {
            return Self::long(start, length, tag);
        }
        match bytes.get(start..).and_then(<[u8]>::first_chunk) {
            Some(window) => Self::pack(u128::from_le_bytes(*window) & KEEP[length], length as u8, tag),
            None => Self::short(&bytes[start..start + length], tag),
        }
    }

    /// A slot for `datum`. Long text is appended to `bytes`.
    #[inline]
    pub fn encode(datum: Datum, bytes: &mut Vec<u8>) -> Slot {
        let (text, tag) = match datum {
            Datum::Empty => return Slot::EMPTY,
            Datum::Number(number) => return Self::pack(number.to_bits().into(), 8, kind::NUMBER),
            Datum::Integer(integer) => return Self::integer(Logical::Integer, integer),
            Datum::Boolean(truth) => return Self::integer(Logical::Boolean, truth.into()),
            Datum::Date(days) => return Self::integer(Logical::Date, days.into()),
            Datum::Time(time) => return Self::integer(Logical::Time, time),
            Datum::Text(text) => (text, kind::TEXT),
            Datum::Cell(text, style) => (text, Self::cell_tag(style)),
            Datum::Failed(fault) => (fault, kind::FAILED),
        };
        if text.len() <= Self::INLINE {
            return Self::short(text, tag);
        }
        bytes.extend_from_slice(text);
        Self::long(bytes.len() - text.len(), text.len(), tag)
    }

    /// What the slot holds. `bytes` is its column's buffer.
    #[inline(always)]
    pub fn decode<'a>(&'a self, bytes: &'a [u8]) -> Datum<'a> {
        match self.kind() {
            _ if self.is_empty() => Datum::Empty,
            kind::CELL => Datum::Cell(self.text(bytes), self.style()),
            kind::TEXT => Datum::Text(self.text(bytes)),
            kind::NUMBER => Datum::Number(f64::from_bits(self.bits() as u64)),
            kind::INTEGER => Logical::ALL[usize::from(self.0[8] & 3)].decode(self.bits() as i64),
            _ => Datum::Failed(self.text(bytes)),
        }
    }

    /// The text of a slot that holds some.
    #[inline(always)]
    pub fn text<'a>(&'a self, bytes: &'a [u8]) -> &'a [u8] {
        match self.inline_length() {
            Some(length) => &self.0[..length],
            None => &bytes[self.bits() as u64 as usize..][..(self.bits() >> 64) as u32 as usize],
        }
    }

    /// A cell as a string, and anything else as it is.
    #[inline(always)]
    pub fn as_text(&self) -> Slot {
        let tag = if self.kind() == kind::CELL { kind::TEXT } else { self.tag() };
        Slot((self.bits() & u128::MAX >> 8 | u128::from(tag) << (8 * TAG)).to_le_bytes())
    }

    /// Appends slots and their text in few bytes: of each, its length, its tag, and only what is in use.
    pub(super) fn write_packed(slots: &[Slot], bytes: &[u8], out: &mut Vec<u8>) {
        // Each slot is stored whole, and the next one overwrites what it did not need.
        let mut end = out.len();
        out.resize(end + size_of_val(slots), 0);
        for slot in slots {
            if let Some(length) = slot.inline_length() {
                out[end..end + 16].copy_from_slice(&slot.bits().rotate_left(16).to_le_bytes());
                end += 2 + length + usize::from(slot.kind() == kind::INTEGER);
            } else {
                let text = slot.text(bytes);
                out.resize(out.len() + text.len(), 0);
                out[end..end + 2].copy_from_slice(&slot.0[LENGTH..]);
                out[end + 2..end + 6].copy_from_slice(&(text.len() as u32).to_le_bytes());
                out[end + 6..][..text.len()].copy_from_slice(text);
                end += 6 + text.len();
            }
        }
        out.truncate(end);
    }

    /// Takes from `packed` what `write_packed` wrote, which sixteen bytes must follow. Long text goes to `bytes`.
    #[inline(always)]
    pub(super) fn read_packed(packed: &mut &[u8], bytes: &mut Vec<u8>) -> Slot {
        let window: [u8; 16] = *packed.first_chunk().expect("the padding is this long");
        let (length, tag, rest) = (window[0], window[1], u128::from_le_bytes(window) >> 16);
        if length == LONG {
            let text;
            (text, *packed) = packed[6..].split_at(rest as u32 as usize);
            bytes.extend_from_slice(text);
            return Self::long(bytes.len() - text.len(), text.len(), tag);
        }
        let used = usize::from(length) + usize::from(tag & kind::MASK == kind::INTEGER);
        *packed = &packed[2 + used..];
        Self::pack(rest & KEEP[used], length, tag)
    }

    /// The length of short text, or `None` for long text.
    #[inline(always)]
    pub fn inline_length(&self) -> Option<usize> {
        Some(usize::from(self.0[LENGTH])).filter(|&length| length <= Self::INLINE)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0[LENGTH] == 0
    }

    #[inline(always)]
    pub fn tag(&self) -> u8 {
        self.0[TAG]
    }

    #[inline(always)]
    pub fn kind(&self) -> u8 {
        self.tag() & kind::MASK
    }

    #[inline(always)]
    pub fn style(&self) -> Style {
        Style::from_bits(self.tag() >> 3)
    }

    /// The slot as one little-endian number.
    #[inline(always)]
    pub fn bits(&self) -> u128 {
        u128::from_le_bytes(self.0)
    }

    /// A slot for text of at most [`Slot::INLINE`] bytes.
    #[inline]
    pub fn short(text: &[u8], tag: u8) -> Slot {
        // Two loads that overlap cover any length in their range, with no loop and no call.
        let ends = |first: u128, last: u128, width: usize| first | last << (8 * (text.len() - width));
        let payload = if let (Some(&first), Some(&last)) = (text.first_chunk(), text.last_chunk()) {
            ends(u64::from_le_bytes(first).into(), u64::from_le_bytes(last).into(), 8)
        } else if let (Some(&first), Some(&last)) = (text.first_chunk(), text.last_chunk()) {
            ends(u32::from_le_bytes(first).into(), u32::from_le_bytes(last).into(), 4)
        } else {
            text.iter().rev().fold(0u32, |payload, &byte| payload << 8 | u32::from(byte)).into()
        };
        Self::pack(payload, text.len() as u8, tag)
    }

    #[inline(always)]
    fn integer(logical: Logical, integer: i64) -> Slot {
        Self::pack(u128::from(integer as u64) | (logical as u128) << 64, 8, kind::INTEGER)
    }

    /// Rows and computed text are both capped far below the 4 GiB that the length field holds.
    #[inline(always)]
    fn long(start: usize, length: usize, tag: u8) -> Slot {
        Self::pack(start as u128 | u128::from(length as u32) << 64, LONG, tag)
    }

    #[inline(always)]
    fn pack(payload: u128, length: u8, tag: u8) -> Slot {
        Slot((payload | u128::from(length) << (8 * LENGTH) | u128::from(tag) << (8 * TAG)).to_le_bytes())
    }
}
