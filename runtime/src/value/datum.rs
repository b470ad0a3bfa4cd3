//! One value, borrowed from wherever it is stored.

use super::date;
use super::number::{self, Digits};

/// A value of any kind. Text is always valid UTF-8 and never of length zero. It is kept as bytes so that hot loops
/// need not check that again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Datum<'a> {
    Empty,
    /// A computed number.
    Number(f64),
    /// A whole number that keeps all of its 64 bits, which a float would not.
    Integer(i64),
    Boolean(bool),
    /// Days since 1970-01-01.
    Date(i32),
    /// Microseconds since the start of 1970-01-01, on a clock with no zone.
    Time(i64),
    /// A string that the program made. It is never read as a number unasked.
    Text(&'a [u8]),
    /// Text as it stood in a file. What it means depends on how the program uses it.
    Cell(&'a [u8], Style),
    /// An encoded fault: computing this cell failed, which matters only if the cell is used.
    Failed(&'a [u8]),
}

impl<'a> Datum<'a> {
    /// A number as generated code holds it, which may be the empty one.
    #[inline(always)]
    pub fn from_number(value: f64) -> Self {
        if number::is_empty(value) { Datum::Empty } else { Datum::Number(value) }
    }

    /// A number from outside the program. Any NaN is empty, since its bits could pass for another value's.
    #[inline(always)]
    pub fn from_foreign_number(value: f64) -> Self {
        if value.is_nan() { Datum::Empty } else { Datum::Number(value) }
    }

    /// A cell as a string, and anything else as it is.
    #[inline(always)]
    pub fn as_text(self) -> Self {
        if let Datum::Cell(text, _) = self { Datum::Text(text) } else { self }
    }

    pub fn from_text(text: &'a [u8]) -> Self {
        if text.is_empty() { Datum::Empty } else { Datum::Text(text) }
    }
}

/// How a cell's file spells numbers and dates. Every cell carries it, since one column can hold
/// cells of several files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub decimal: DecimalMark,
    pub dates: DateOrder,
    pub stated: Stated,
}

/// What JSON or a workbook itself calls a cell. It matters only when the cell is written with a type again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stated {
    #[default]
    Nothing,
    Text,
    /// Anything but text. Its decimal mark is the point.
    Value,
    /// As `Value`, and spelt as JSON spells it: a number, `true`, `false`, an array or an object.
    Json,
}

/// What sets off a number's decimals in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DecimalMark {
    #[default]
    Point,
    Comma,
    /// The point, but nothing in the file confirms it, so `1,234` and `1.234` are refused.
    Doubtful,
}

/// How to read a date like `03/04/2024`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DateOrder {
    #[default]
    Unknown,
    DayFirst,
    MonthFirst,
}

impl Style {
    /// The style of a cell that its file calls something other than text.
    pub const OF_VALUE: Style =
        Style { decimal: DecimalMark::Point, dates: DateOrder::Unknown, stated: Stated::Value };

    /// The style in five bits. A stated value takes the decimal mark's spare code.
    #[inline(always)]
    pub fn to_bits(self) -> u8 {
        let decimal =
            if matches!(self.stated, Stated::Value | Stated::Json) { 3 } else { self.decimal as u8 };
        decimal | (self.dates as u8) << 2 | u8::from(matches!(self.stated, Stated::Text | Stated::Json)) << 4
    }

    #[inline(always)]
    pub fn from_bits(bits: u8) -> Self {
        use {DateOrder::*, DecimalMark::*};
        Self {
            decimal: [Point, Comma, Doubtful, Point][usize::from(bits & 3)],
            dates: [Unknown, DayFirst, MonthFirst, Unknown][usize::from(bits >> 2 & 3)],
            stated: match (bits & 3 == 3, bits & 16 != 0) {
                (false, false) => Stated::Nothing,
                (false, true) => Stated::Text,
                (true, false) => Stated::Value,
                (true, true) => Stated::Json,
            },
        }
    }
}

/// Appends a value as plain text, with no quotes or escapes.
#[inline]
pub fn print_datum(datum: Datum, digits: Digits, out: &mut Vec<u8>) {
    match datum {
        Datum::Number(number) => number::print(number, digits, out),
        Datum::Integer(integer) => out.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes()),
        Datum::Boolean(truth) => out.extend_from_slice(spell_boolean(truth)),
        Datum::Date(days) => date::print(days, out),
        Datum::Time(microseconds) => date::print_time(microseconds, b'T', out),
        Datum::Text(text) | Datum::Cell(text, _) => out.extend_from_slice(text),
        Datum::Empty | Datum::Failed(_) => {}
    }
}

/// As `print_datum`, with every digit that tells a number from its neighbours.
#[inline]
pub fn print_exactly(datum: Datum, out: &mut Vec<u8>) {
    // The usual printing is the quickest, and is exact for whole millionths.
    let is_short =
        |number: f64| number.abs() < 1e9 && (number.abs() * 1e6 + 0.5) as i64 as f64 / 1e6 == number.abs();
    let is_exact = matches!(datum, Datum::Number(number) if is_short(number));
    print_datum(datum, if is_exact { Digits::Usual } else { Digits::Exact }, out);
}

pub fn spell_boolean(truth: bool) -> &'static [u8] {
    if truth { b"true" } else { b"false" }
}
