//! Reads text as a number.

use crate::column::{Datum, DecimalMark, Slot};

pub enum Reading {
    Number(f64),
    /// Blank, or a marker such as `NA`.
    Missing,
    Invalid,
}

pub fn read(text: &[u8], _mark: DecimalMark) -> Reading {
    match fast_float2::parse::<f64, _>(text) {
        Ok(number) if number.is_finite() => Reading::Number(number),
        _ if matches!(text, b"" | b"NA" | b"N/A" | b"#N/A" | b"NULL" | b"null" | b"NaN") => Reading::Missing,
        _ => Reading::Invalid,
    }
}

/// Every slot as a number: `EMPTY` where it is missing, and `UNREADABLE` where it is no number.
pub fn read_slots(slots: &[Slot], bytes: &[u8]) -> Vec<f64> {
    let read_slot = |slot: &Slot| match slot.decode(bytes) {
        Datum::Empty => super::EMPTY,
        Datum::Number(number) => number,
        Datum::Cell(text, style) => match read(text, style.decimal) {
            Reading::Number(number) => number,
            Reading::Missing => super::EMPTY,
            Reading::Invalid => super::UNREADABLE,
        },
        Datum::Text(_) | Datum::Date(_) | Datum::Failed(_) => super::UNREADABLE,
    };
    slots.iter().map(read_slot).collect()
}
