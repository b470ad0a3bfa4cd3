//! Makes slots of the fields in the columns that are needed.

use std::array::from_fn;
use std::borrow::Cow;
use std::ops::Range;

use super::Delimited;
use super::classify::or_and;
use super::index::Index;
use super::rows::{FoundRows, Shape};
use crate::column::Slot;
use crate::io::input::encoding;
use crate::value::Datum;

/// The slots of each column; none for those not `needed`. Long text stays in `bytes`, which is
/// changed or added to where a cell's text is not just as it stood in the file.
pub fn extract(
    file: &Delimited,
    bytes: &mut Vec<u8>,
    index: &Index,
    rows: &FoundRows,
    needed: &[bool],
) -> Vec<Vec<Slot>> {
    let stencils = &from_fn(|length| Slot::short(&[0xFF; Slot::INLINE][..length], file.tag));
    let cutter = Cutter { stencils, index, trim: file.survey.dialect.trim, tag: file.tag };
    let cut_column = |(column, &needed): (usize, &bool)| match &rows.shape {
        _ if !needed => Vec::new(),
        Shape::Regular { width, .. } if column == 0 => cutter.regular::<true>(bytes, column, *width),
        Shape::Regular { width, .. } => cutter.regular::<false>(bytes, column, *width),
        Shape::Listed(rows) => {
            let fields = rows.iter().map(|fields| fields.clone().nth(column));
            fields.map(|field| field.map_or(Slot::EMPTY, |field| cutter.exact(bytes, field))).collect()
        }
    };
    let mut columns: Vec<Vec<Slot>> = needed.iter().enumerate().map(cut_column).collect();
    if let Shape::Regular { width, .. } = rows.shape {
        for field in index.awkward.iter().map(|&field| field as usize) {
            if let Some(slot) = columns.get_mut(field % width).and_then(|slots| slots.get_mut(field / width))
            {
                *slot = cutter.exact(bytes, field);
            }
        }
    }
    if !rows.is_utf8 {
        columns.iter_mut().flatten().for_each(|slot| make_utf8(slot, bytes));
    }
    for marker in &file.missing {
        let missing = columns.iter_mut().flatten().filter(|slot| slot.text(bytes) == marker.as_bytes());
        missing.for_each(|slot| *slot = Slot::short(b"", file.tag));
    }
    columns
}

/// Cuts fields out of a chunk, as slots.
#[derive(Clone, Copy)]
struct Cutter<'a> {
    index: &'a Index,
    trim: bool,
    tag: u8,
    /// For each length, a slot whose text is all ones. Masking with it makes a slot in two vector operations.
    stencils: &'a [Slot; Slot::INLINE + 1],
}

/// Ones where a slot has its length and tag.
const NOT_TEXT: [u8; 16] = (u128::MAX << (8 * Slot::INLINE)).to_le_bytes();

impl Cutter<'_> {
    /// The hot loop. It takes a cell that starts with a quote to end with one and hold no other, so
    /// the awkward fields must be done again afterwards.
    #[inline(never)]
    fn regular<const FIRST: bool>(self, bytes: &[u8], column: usize, width: usize) -> Vec<Slot> {
        let Cutter { index, trim, tag, stencils } = self;
        let cut = move |bounds: &[u32]| {
            let (mut start, end) = (bounds[0] as usize, bounds[1] as usize - 1);
            if FIRST {
                start += usize::from((bytes[start] == b'\n') & (start < end));
            }
            let first = bytes[start];
            let (start, length) = if first == b' ' || bytes.get(end.wrapping_sub(1)) == Some(&b' ') {
                let text = content(bytes, start..end, trim).range();
                (text.start, text.len())
            } else {
                let quote = usize::from(first == b'"');
                (start + quote, end - start - 2 * quote)
            };
            match (stencils.get(length), bytes[start..].first_chunk()) {
                (Some(stencil), Some(window)) => Slot(or_and(*window, NOT_TEXT, stencil.0)),
                _ => Slot::from_buffer(bytes, start, length, tag),
            }
        };
        let starts = &index.starts()[column..];
        (0..index.rows).map(move |row| cut(&starts[row * width..row * width + 2])).collect()
    }

    /// The slot for any field. It must be called only once for each, as it unescapes in place.
    fn exact(self, bytes: &mut [u8], field: usize) -> Slot {
        let (start, length) = match content(bytes, self.index.span(field), self.trim) {
            Content::Escaped(text) => (text.start, unescape(&mut bytes[text])),
            Content::Plain(text) | Content::Malformed(text) => (text.start, text.len()),
        };
        Slot::from_buffer(bytes, start, length, self.tag)
    }
}

/// Where a field's text lies.
pub enum Content {
    Plain(Range<usize>),
    /// Every quote in it is doubled.
    Escaped(Range<usize>),
    /// Text follows the closing quote, so the quotes are kept as part of it.
    Malformed(Range<usize>),
}

impl Content {
    pub fn range(self) -> Range<usize> {
        let (Content::Plain(text) | Content::Escaped(text) | Content::Malformed(text)) = self;
        text
    }

    pub fn to_bytes<'a>(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        match self {
            Content::Plain(text) | Content::Malformed(text) => Cow::Borrowed(&bytes[text.clone()]),
            Content::Escaped(text) => {
                let mut text = bytes[text.clone()].to_vec();
                let length = unescape(&mut text);
                text.truncate(length);
                Cow::Owned(text)
            }
        }
    }
}

/// Finds a field's text, inside any spaces and quotes.
#[inline(never)]
pub fn content(bytes: &[u8], field: Range<usize>, trim: bool) -> Content {
    let Range { mut start, mut end } = field;
    // The second half of the CRLF that ended the row before.
    start += usize::from(start < end && bytes[start] == b'\n');
    if trim {
        start += bytes[start..end].iter().take_while(|&&byte| byte == b' ').count();
        end -= bytes[start..end].iter().rev().take_while(|&&byte| byte == b' ').count();
    }
    let [b'"', rest @ ..] = &bytes[start..end] else { return Content::Plain(start..end) };
    let mut quotes = memchr::memchr_iter(b'"', rest);
    let mut escaped = false;
    loop {
        match (quotes.next(), quotes.next()) {
            (Some(first), Some(second)) if second == first + 1 => escaped = true,
            (Some(last), None) if last + 1 == rest.len() => break,
            _ => return Content::Malformed(start..end),
        }
    }
    if escaped { Content::Escaped(start + 1..end - 1) } else { Content::Plain(start + 1..end - 1) }
}

/// Halves each pair of quotes, and gives the new length.
fn unescape(text: &mut [u8]) -> usize {
    let (mut from, mut to) = (0, 0);
    while from < text.len() {
        let kept = memchr::memchr(b'"', &text[from..]).map_or(text.len() - from, |quote| quote + 1);
        text.copy_within(from..from + kept, to);
        from += kept + 1;
        to += kept;
    }
    to
}

fn make_utf8(slot: &mut Slot, bytes: &mut Vec<u8>) {
    let text = slot.text(bytes);
    if !text.is_ascii()
        && let Cow::Owned(decoded) = encoding::decode_cell(text)
    {
        *slot = Slot::encode(Datum::Cell(decoded.as_bytes(), slot.style()), bytes);
    }
}
