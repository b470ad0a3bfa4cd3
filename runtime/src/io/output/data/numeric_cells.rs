//! Decides whether cells from a file can be written as numbers, in the formats that have types.
//!
//! The whole column must qualify, so that in a column of postcodes `10115` stays text like `01067`.

use wide::u8x16;

use crate::column::{Cells, Column, Slot, kind};
use crate::value::number::{self, Reading};
use crate::value::{Datum, DecimalMark, Stated, Style};

/// Any decimal of this many digits survives being held as an `f64`.
const MOST_DIGITS: usize = 15;

/// A workbook's error for a value that is missing.
const NOT_AVAILABLE: &[u8] = b"#N/A";

/// Whether every cell that came from a file is a plain number, or is stated to be missing.
pub fn cells_are_numbers(column: &Column) -> bool {
    let suits = |datum| !matches!(datum, Datum::Cell(..)) || is_number(datum) || is_not_available(datum);
    short_plain_numbers(column).is_some() || column.iter().all(suits)
}

/// A quick look at a column of delimited text. If its filled cells are all short plain numbers with a point for
/// their mark, it tells whether any has that mark.
pub fn short_plain_numbers(column: &Column) -> Option<bool> {
    let Cells::Slots(slots, _) = column.cells() else { return None };
    let first = slots.iter().find(|slot| !slot.is_empty())?;
    let Style { stated: Stated::Nothing, decimal: DecimalMark::Point, .. } = first.style() else {
        return None;
    };
    (first.kind() == kind::CELL).then_some(())?;
    slots.iter().filter(|slot| !slot.is_empty()).try_fold(false, |has_marks, slot| {
        (slot.tag() == first.tag()).then_some(())?;
        Some(has_marks | plain_slot_has_mark(slot)?)
    })
}

/// As `is_plain_number`, with a bit for each byte. Nothing means that it is no such number.
#[inline(always)]
fn plain_slot_has_mark(slot: &Slot) -> Option<bool> {
    let (bytes, text) = (u8x16::from_array(slot.0), (1u32 << slot.inline_length()?) - 1);
    let equal = |byte: u8| bytes.simd_eq(u8x16::splat(byte)).to_bitmask() & text;
    let values = bytes - u8x16::splat(b'0');
    let digits = values.min(u8x16::splat(9)).simd_eq(values).to_bitmask() & text;
    let (minus, marks) = (equal(b'-') & 1, equal(b'.'));
    let (first, last) = (1 << minus, text ^ text >> 1);
    let has_leading_zero = (equal(b'0') & first) << 1 & digits != 0;
    let is_plain = (digits | marks | minus == text) & (digits & first != 0) & (digits & last != 0);
    (is_plain & (marks & marks.wrapping_sub(1) == 0) & !has_leading_zero).then_some(marks != 0)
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

/// Whether any cell has a leading zero, as postcodes and ids do and quantities don't.
pub fn has_codes(column: &Column) -> bool {
    column.iter().any(|datum| matches!(datum, Datum::Cell([b'0', b'0'..=b'9', ..], _)))
}

pub fn is_not_available(datum: Datum) -> bool {
    matches!(datum, Datum::Cell(NOT_AVAILABLE, style) if style.stated == Stated::Value)
}

/// The column with an empty cell for each `#N/A` of a workbook.
pub fn without_not_available(column: &Column) -> Column {
    let may_have_any = matches!(column.cells(), Cells::Slots(..))
        && !matches!(
            column.iter().find(|datum| *datum != Datum::Empty),
            Some(Datum::Cell(_, Style { stated: Stated::Nothing, .. }))
        );
    if !may_have_any || !column.iter().any(is_not_available) {
        return column.clone();
    }
    Column::from_data(column.iter().map(|datum| if is_not_available(datum) { Datum::Empty } else { datum }))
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
    fn the_quick_look_agrees_with_the_plain_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text = Vec::from_iter((0..random.usize(1..7)).map(|_| b"00199.-/:"[random.usize(..9)]));
            let expected = is_plain_number(&text, DecimalMark::Point).then(|| text.contains(&b'.'));
            assert_eq!(plain_slot_has_mark(&Slot::short(&text, kind::CELL)), expected, "{text:?}");
        }
    }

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
