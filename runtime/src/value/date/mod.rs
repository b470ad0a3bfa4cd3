//! Dates, as days since 1970-01-01, and times, as microseconds since then.

mod pattern;
mod read;
mod time;

use std::ops::RangeInclusive;

use jiff::SignedDuration;
use jiff::civil::Date;
pub use pattern::{check_pattern, format, is_pattern, read_by_pattern};
pub use read::{is_unsortable, looks_like_date, read, try_read};
pub use time::{DAY, day_of, midnight, print_time};

use crate::base::fault::Fault;

/// The years 1 to 9999.
pub const RANGE: RangeInclusive<i32> = -719_162..=2_932_896;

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

/// The date, if the calendar has it. This is on the path of every cell read as a date.
#[inline]
pub fn from_parts(year: i32, month: i32, day: i32) -> Option<i32> {
    const DAYS_BEFORE: [i32; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
    if !(1..=9999).contains(&year) || !(1..=12).contains(&month) {
        return None;
    }
    let is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0));
    let before = |month: i32| DAYS_BEFORE[month as usize - 1] + i32::from(is_leap & (month > 2));
    let past = year as u32 - 1;
    let year_start = RANGE.start() + (past * 365 + past / 4 - past / 100 + past / 400) as i32;
    (1..=before(month + 1) - before(month)).contains(&day).then(|| year_start + before(month) + day - 1)
}

pub fn out_of_range() -> Fault {
    Fault::error("this date falls outside the years 1 to 9999")
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_is_printed_reads_back() {
        for days in super::RANGE.step_by(97) {
            let mut out = Vec::new();
            super::print(days, &mut out);
            assert_eq!(super::try_read(&out, Default::default()), Some(days));
        }
    }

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
