//! Strings and cells on the heap.
#![allow(unsafe_code)]

use smallvec::SmallVec;

use super::{Object, ObjectKind, Value};
use crate::base::fault::{Fault, Outcome};
use crate::base::limits;
use crate::base::origin::Origin;
use crate::column::{Column, Slot, kind};
use crate::value::{Datum, Style};

/// Text in the making. Most is short enough to need no allocation of its own.
pub type TextBuffer = SmallVec<[u8; 32]>;

/// Text of at least one byte; text of none is [`Value::EMPTY`].
#[derive(Clone)]
pub struct Text {
    bytes: TextBuffer,
    /// Present if this is a cell of a file rather than a string.
    style: Option<Style>,
    origin: Origin,
}

impl Object for Text {
    const KIND: ObjectKind = ObjectKind::Text;
}

impl Text {
    pub fn new(bytes: &[u8], style: Option<Style>, origin: Origin) -> Self {
        Self { bytes: SmallVec::from_slice(bytes), style, origin }
    }

    #[inline]
    pub fn datum(&self) -> Datum<'_> {
        match self.style {
            Some(style) => Datum::Cell(&self.bytes, style),
            None => Datum::Text(&self.bytes),
        }
    }

    pub fn origin(&self) -> Origin {
        self.origin
    }
}

impl From<TextBuffer> for Value {
    #[inline]
    fn from(bytes: TextBuffer) -> Value {
        if bytes.is_empty() {
            Value::EMPTY
        } else {
            Value::new(Text { bytes, style: None, origin: Origin::UNKNOWN })
        }
    }
}

/// Joins two texts, in place if `left` is unique, so that building a string in a loop is linear.
#[inline]
pub fn concatenate(mut left: Value, right: &[u8]) -> Outcome<Value> {
    let Some(text) = left.get_unique::<Text>() else { return joined(&left, right) };
    check_length(text.bytes.len() + right.len())?;
    // For a few bytes, the calls that a copy makes cost more than the bytes do.
    if right.len() <= 4 {
        right.iter().for_each(|&byte| text.bytes.push(byte));
    } else {
        text.bytes.extend_from_slice(right);
    }
    (text.style, text.origin) = (None, Origin::UNKNOWN);
    Ok(left)
}

#[inline(never)]
fn joined(left: &Value, right: &[u8]) -> Outcome<Value> {
    check_length(left.bytes().len() + right.len())?;
    let mut text = Text::new(left.bytes(), None, Origin::UNKNOWN);
    text.bytes.extend_from_slice(right);
    Ok(if text.bytes.is_empty() { Value::EMPTY } else { Value::new(text) })
}

#[inline]
pub fn check_length(bytes: usize) -> Outcome {
    if bytes > limits::TEXT_BYTES {
        return Err(Fault::error(format!("this text would be longer than {} MiB", limits::TEXT_BYTES >> 20)));
    }
    Ok(())
}

/// A cell that a row loop reads straight from its column, with no copy and no allocation.
pub struct Lent {
    column: *const Column,
    slot: *const Slot,
    row: u32,
    /// Whether the cell stands for a string, as it does where a language declares the column's type.
    is_text: bool,
}

impl Object for Lent {
    const KIND: ObjectKind = ObjectKind::Lent;
}

impl Lent {
    /// `slot` is that of the column's `row`.
    ///
    /// # Safety
    /// `column` must stay where it is for as long as the result is used.
    #[inline]
    pub unsafe fn new(column: &Column, slot: &Slot, row: usize, is_text: bool) -> Self {
        Self { column, slot, row: row as u32, is_text }
    }

    #[inline(always)]
    pub fn datum(&self) -> Datum<'_> {
        // SAFETY: the slot lies in the column, which the caller of `new` keeps.
        let slot = unsafe { &*self.slot };
        match slot.inline_length() {
            Some(length) if slot.kind() == kind::CELL && !self.is_text => {
                Datum::Cell(&slot.0[..length], slot.style())
            }
            _ => self.any_datum(),
        }
    }

    #[inline(never)]
    fn any_datum(&self) -> Datum<'_> {
        let datum = self.column().get(self.row as usize);
        if self.is_text { datum.as_text() } else { datum }
    }

    pub fn origin(&self) -> Origin {
        self.column().origin(self.row as usize)
    }

    #[inline]
    fn column(&self) -> &Column {
        // SAFETY: promised by the caller of `new`.
        unsafe { &*self.column }
    }
}

/// Text as a string, without decoding it if it is ASCII.
#[inline]
pub fn as_str(text: &Value) -> &str {
    match text.bytes() {
        // SAFETY: ASCII is UTF-8.
        bytes if bytes.is_ascii() => unsafe { std::str::from_utf8_unchecked(bytes) },
        bytes => std::str::from_utf8(bytes).expect("text is always UTF-8"),
    }
}
