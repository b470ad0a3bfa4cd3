//! Decides whether cells from a file can be written as numbers, in the formats that have types.
//!
//! The whole column must qualify, so that in a column of postcodes `10115` stays text like `01067`.

use crate::column::Column;
use crate::value::number::{self, Reading};
use crate::value::{Datum, DecimalMark, Stated};

/// Any decimal of this many digits survives being held as an `f64`.
const MOST_DIGITS: usize = 15;

/// A workbook's error for a value that is missing.
const NOT_AVAILABLE: &[u8] = b"#N/A";

/// Whether every cell that came from a file is a plain number, or is stated to be missing.
pub fn cells_are_numbers(column: &Column) -> bool {
    column
        .iter()
        .all(|datum| !matches!(datum, Datum::Cell(..)) || is_number(datum) || is_not_available(datum))
}

/// Whether this is a cell that loses nothing as a number.
pub fn is_number(datum: Datum) -> bool {
    let Datum::Cell(text, style) = datum else { return false };
    match style.stated {
        Stated::Text => false,
        Stated::Value | Stated::Json if is_float(text) => true,
        Stated::Value | Stated::Json | Stated::Nothing => is_plain_number(text, style.decimal),
    }
}

pub fn is_not_available(datum: Datum) -> bool {
    matches!(datum, Datum::Cell(NOT_AVAILABLE, style) if style.stated == Stated::Value)
}

/// The boolean that a value is, or that its file says it is.
pub fn boolean(datum: Datum) -> Option<bool> {
    match datum {
        Datum::Boolean(truth) => Some(truth),
        Datum::Cell(text @ (b"true" | b"false"), style)
            if matches!(style.stated, Stated::Value | Stated::Json) =>
        {
            Some(text == b"true")
        }
        _ => None,
    }
}

/// A stated number with a fraction or an exponent was a float already. A long whole one may be an id.
fn is_float(text: &[u8]) -> bool {
    text.iter().any(|byte| b".eE".contains(byte))
        && matches!(number::read(text, DecimalMark::Point), Reading::Number(_))
}

fn is_plain_number(text: &[u8], mark: DecimalMark) -> bool {
    let point = if mark == DecimalMark::Comma { b',' } else { b'.' };
    let mut parts = text.strip_prefix(b"-").unwrap_or(text).splitn(2, |&byte| byte == point);
    let (whole, fraction) = (parts.next().unwrap_or_default(), parts.next());
    let is_digits = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    let counted = whole.strip_prefix(b"0").unwrap_or(whole);
    is_digits(whole)
        && fraction.is_none_or(is_digits)
        && (whole == b"0" || counted == whole)
        && counted.len() + fraction.map_or(0, <[u8]>::len) <= MOST_DIGITS
        // Where the file's mark is in doubt, `1.234` has no one value.
        && (mark != DecimalMark::Doubtful || matches!(number::read(text, mark), Reading::Number(_)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_number_has_only_a_minus_digits_and_the_mark() {
        for text in "0 -7 4.50 0.5 123456789012345 0.123456789012345".split(' ') {
            assert!(is_plain_number(text.as_bytes(), DecimalMark::Point), "{text}");
        }
        for text in "007 00.5 +7 .5 5. - 1e6 1,234 $5 5% NA 1.2.3 1234567890123456".split(' ') {
            assert!(!is_plain_number(text.as_bytes(), DecimalMark::Point), "{text}");
        }
        assert!(is_plain_number(b"2,5", DecimalMark::Comma));
        assert!(!is_plain_number(b"1.234", DecimalMark::Comma));
        assert!(!is_plain_number(b"1.234", DecimalMark::Doubtful));
    }
}
