//! Long whole numbers: those from 2^53 up, such as ids, where one float stands for many of them.
//!
//! A long number is an integer, or a cell that is written out with no exponent. What only picks or compares
//! numbers keeps it as such. Arithmetic takes the nearest float, and warns.

use std::cmp::Ordering;

use super::number::{self, WholeDigits};
use super::{Datum, DecimalMark, Style, scalar};
use crate::base::fault::{Fault, Span};
use crate::base::held_warnings;
use crate::base::origin::Origin;
use crate::base::report::Reporter;

/// The least long number.
const LEAST: f64 = (1u64 << 53) as f64;

/// The fewest characters that spell a long number.
const SHORTEST: usize = 16;

/// Whether a long number could have been rounded to this float.
#[inline(always)]
pub fn is_in_range(number: f64) -> bool {
    number.abs() >= LEAST
}

/// Whether a float is a number, and too small to have been a long one.
#[inline(always)]
pub fn is_short(number: f64) -> bool {
    number.abs() < LEAST
}

/// A long number in its one plain spelling: digits with no zero in front, after a minus if it is negative.
#[derive(Clone, Debug, PartialEq)]
pub struct Long(WholeDigits);

impl Long {
    /// The long number that a value is, if it is one.
    #[inline]
    pub fn of(datum: Datum) -> Option<Long> {
        match datum {
            Datum::Cell(text, style) => Long::read(text, style.decimal),
            Datum::Integer(integer) if is_in_range(integer as f64) => {
                Some(Long(WholeDigits::from_slice(itoa::Buffer::new().format(integer).as_bytes())))
            }
            _ => None,
        }
    }

    /// The long number that text spells, if it spells one.
    #[inline]
    pub fn read(text: &[u8], mark: DecimalMark) -> Option<Long> {
        if text.len() < SHORTEST {
            return None;
        }
        let long = Long(number::whole_digits(text, mark)?);
        let digits = long.0.strip_prefix(b"-").unwrap_or(&long.0);
        ((digits.len(), digits) >= (SHORTEST, b"9007199254740992")).then_some(long)
    }

    /// As `read`, for a literal or a parameter. A round number such as 1000000000000000000 is left to the
    /// float that holds it exactly and prints all its significant digits.
    pub fn read_unless_round(text: &str) -> Option<Long> {
        let long = Long::read(text.as_bytes(), DecimalMark::Point)?;
        (long.spelling().trim_matches(['-', '0']).len() > 15 || long.as_float().is_none()).then_some(long)
    }

    /// The float that is exactly this number, if there is one.
    pub fn as_float(&self) -> Option<f64> {
        self.spelling().parse().ok().filter(|float: &f64| format!("{float:.0}") == self.spelling())
    }

    pub fn spelling(&self) -> &str {
        std::str::from_utf8(&self.0).expect("digits are ASCII")
    }

    /// The number as a cell, which is the form that keeps any count of digits.
    pub fn datum(&self) -> Datum<'_> {
        Datum::Cell(&self.0, Style::default())
    }
}

/// How a cell orders beside the float that it rounds to.
#[cold]
pub fn order_beside_nearest(cell: Datum, nearest: f64) -> Ordering {
    Long::of(cell).map_or(Ordering::Equal, |long| {
        let point = DecimalMark::Point;
        number::compare_exactly(&long.0, point, format!("{nearest:.0}").as_bytes(), point)
    })
}

/// Warns, once in a run, that a long number was rounded for the arithmetic at `span`.
#[cold]
pub fn warn_of_rounding(datum: Datum, origin: Origin, span: Span, reporter: &Reporter) {
    held_warnings::show_once(reporter, "long number rounded", || {
        let message =
            format!("{} has too many digits for arithmetic, and was rounded", scalar::to_string(datum));
        Fault::warning(message).at(span).in_cell(origin).hint(
            "whole numbers are exact up to 9007199254740992; longer ones can be compared, sorted and used as keys",
        )
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_long_number_gives_the_plain_one() {
        let read = |text: &str| Long::read(text.as_bytes(), DecimalMark::Point);
        for text in ["9007199254740993", " 009007199254740993", "+9,007,199,254,740,993.00"] {
            assert_eq!(read(text).unwrap().spelling(), "9007199254740993");
        }
        assert_eq!(read("(9007199254740992)").unwrap().spelling(), "-9007199254740992");
        for text in
            ["9007199254740991", "00000000000000000007", "9007199254740993.5", "1.2345678901234567e25"]
        {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
