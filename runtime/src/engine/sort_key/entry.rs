//! The order of any two cells: numbers, then dates and times, then text, then empties.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::EMPTY_KEY;
use crate::column::Slot;
use crate::value::number::{self, Reading};
use crate::value::{Datum, Style, date, scalar};

/// A cell, ready to compare.
#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// With the cell or the integer that it was rounded from, which settles a tie.
    Number(f64, Datum<'a>),
    /// A time, or a date as its midnight.
    Time(i64),
    /// The first eight bytes decide most comparisons without a look at the rest.
    Text(u64, &'a [u8]),
    Marker(&'a [u8]),
    Empty,
}

impl<'a> Entry<'a> {
    pub fn new(datum: Datum<'a>) -> Self {
        match datum {
            Datum::Empty | Datum::Failed(_) => Entry::Empty,
            Datum::Number(number) => Entry::Number(number + 0.0, datum),
            Datum::Integer(integer) => Entry::Number(integer as f64, datum),
            Datum::Boolean(truth) => Entry::Number(f64::from(truth), Datum::Integer(truth.into())),
            Datum::Date(days) => Entry::Time(date::midnight(days)),
            Datum::Time(time) => Entry::Time(time),
            Datum::Text(text) => Entry::text(text),
            Datum::Cell(text, style) => match number::read(text, style.decimal) {
                Reading::Number(number) => Entry::Number(number + 0.0, datum),
                Reading::Missing => Entry::Marker(text),
                Reading::Invalid => Entry::text(text),
            },
        }
    }

    fn text(text: &'a [u8]) -> Self {
        let mut prefix = [0; 8];
        prefix[..text.len().min(8)].copy_from_slice(&text[..text.len().min(8)]);
        Entry::Text(u64::from_be_bytes(prefix), text)
    }

    /// Whether it is text that makes markers such as `NA` text too. Dates do not.
    pub fn is_text(&self) -> bool {
        matches!(self, Entry::Text(_, text) if !date::looks_like_date(text))
    }

    /// A marker as text or as empty, and anything else as it is.
    pub fn settled(self, has_text: bool) -> Self {
        match self {
            Entry::Marker(text) if has_text => Entry::text(text),
            Entry::Marker(_) => Entry::Empty,
            other => other,
        }
    }

    /// Its class in two bits, and then the start of its value.
    pub fn prefix(&self) -> u64 {
        let start = match *self {
            Entry::Number(number, _) => float_key(number),
            Entry::Time(time) => time as u64 ^ 1 << 63,
            Entry::Text(start, _) => start,
            Entry::Marker(_) | Entry::Empty => return EMPTY_KEY,
        };
        u64::from(self.class()) << 62 | start >> 2
    }

    pub fn compare(&self, other: &Entry) -> Ordering {
        match (self, other) {
            (Entry::Text(a, a_text), Entry::Text(b, b_text)) => a.cmp(b).then_with(|| a_text.cmp(b_text)),
            (Entry::Number(x, a), Entry::Number(y, b)) => x.total_cmp(y).then_with(|| {
                let is_short = |datum: &Datum| {
                    matches!(datum, Datum::Number(_))
                        || matches!(datum, Datum::Cell(text, _) if text.len() <= Slot::INLINE)
                };
                if a == b || (is_short(a) && is_short(b)) {
                    return Ordering::Equal;
                }
                // A computed number is exactly what it prints as, which keeps the order total.
                let ((a, a_style), (b, b_style)) = (spelling(*a), spelling(*b));
                if x.is_finite() {
                    scalar::order_exactly((*x, &a, a_style), (*y, &b, b_style))
                } else {
                    Ordering::Equal
                }
            }),
            (Entry::Time(a), Entry::Time(b)) => a.cmp(b),
            _ => self.class().cmp(&other.class()),
        }
    }

    fn class(&self) -> u8 {
        match self {
            Entry::Number(..) => 0,
            Entry::Time(_) => 1,
            Entry::Text(..) => 2,
            Entry::Marker(_) | Entry::Empty => 3,
        }
    }
}

fn spelling(number: Datum<'_>) -> (Cow<'_, [u8]>, Style) {
    match number {
        Datum::Cell(text, style) => (text.into(), style),
        computed => (scalar::to_string(computed).into_bytes().into(), Style::default()),
    }
}

#[inline]
pub fn float_key(number: f64) -> u64 {
    // Adding zero makes -0 into 0. Flipping as below makes the bits order as the numbers do.
    let bits = (number + 0.0).to_bits();
    if number.is_nan() { EMPTY_KEY } else { bits ^ ((bits as i64 >> 63) as u64 | 1 << 63) }
}
