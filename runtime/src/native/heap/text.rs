//! Strings and cells on the heap.
#![allow(unsafe_code)]

use smallvec::SmallVec;

use super::{Object, ObjectKind, Value};
use crate::base::fault::{Fault, Outcome};
use crate::base::limits;
use crate::base::origin::Origin;
use crate::column::Column;
use crate::value::{Datum, Style};

/// Text of at least one byte; text of none is [`Value::EMPTY`].
#[derive(Clone)]
pub struct Text {
    bytes: SmallVec<[u8; 24]>,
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

/// Joins two texts, in place if `left` is unique, so that building a string in a loop is linear.
pub fn concatenate(mut left: Value, right: &[u8]) -> Outcome<Value> {
    check_length(left.bytes().len() + right.len())?;
    if let Some(text) = left.get_unique::<Text>() {
        text.bytes.extend_from_slice(right);
        (text.style, text.origin) = (None, Origin::UNKNOWN);
        return Ok(left);
    }
    let mut text = Text::new(left.bytes(), None, Origin::UNKNOWN);
    text.bytes.extend_from_slice(right);
    Ok(if text.bytes.is_empty() { Value::EMPTY } else { Value::new(text) })
}

pub fn check_length(bytes: usize) -> Outcome {
    if bytes > limits::TEXT_BYTES {
        return Err(Fault::error(format!("this text would be longer than {} MiB", limits::TEXT_BYTES >> 20)));
    }
    Ok(())
}

/// A cell that a row loop reads straight from its column, with no copy and no allocation.
pub struct Lent {
    column: *const Column,
    row: u32,
    /// Whether the cell stands for a string, as it does where a language declares the column's type.
    is_text: bool,
}

impl Object for Lent {
    const KIND: ObjectKind = ObjectKind::Lent;
}

impl Lent {
    /// # Safety
    /// `column` must stay where it is for as long as the result is used.
    #[inline]
    pub unsafe fn new(column: &Column, row: usize, is_text: bool) -> Self {
        Self { column, row: row as u32, is_text }
    }

    #[inline]
    pub fn datum(&self) -> Datum<'_> {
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
