//! Dates, held as days since 1970-01-01.

use jiff::SignedDuration;
use jiff::civil::Date;

const EPOCH: Date = Date::constant(1970, 1, 1);

/// Appends a date as `2024-03-04`. Whoever makes a date keeps it within the years 1 to 9999.
pub fn print(days: i32, out: &mut Vec<u8>) {
    let Some(date) = to_civil(days) else {
        return out.extend_from_slice(b"invalid date");
    };
    let pair = |number: i16| [b'0' + (number / 10) as u8, b'0' + (number % 10) as u8];
    let mut text = *b"yyyy-mm-dd";
    text[0..2].copy_from_slice(&pair(date.year() / 100));
    text[2..4].copy_from_slice(&pair(date.year() % 100));
    text[5..7].copy_from_slice(&pair(date.month().into()));
    text[8..10].copy_from_slice(&pair(date.day().into()));
    out.extend_from_slice(&text);
}

/// The calendar date, if it lies in the years 1 to 9999.
pub fn to_civil(days: i32) -> Option<Date> {
    EPOCH.checked_add(SignedDuration::from_hours(i64::from(days) * 24)).ok().filter(|date| date.year() >= 1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_print_in_iso_form_over_their_whole_range() {
        for (days, expected) in [
            (0, "1970-01-01"),
            (-1, "1969-12-31"),
            (54 * 365 + 13 + 31 + 28, "2024-02-29"),
            (-719_162, "0001-01-01"),
            (2_932_896, "9999-12-31"),
            (-719_163, "invalid date"),
            (i32::MAX, "invalid date"),
        ] {
            let mut out = Vec::new();
            super::print(days, &mut out);
            assert_eq!(out, expected.as_bytes());
        }
    }
}
