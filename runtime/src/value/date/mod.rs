//! Dates, as days since 1970-01-01, and times, as microseconds since then.

mod clock;
mod pattern;
mod read;
mod text_order;
mod time;
mod unit;
mod zone;

use std::ops::RangeInclusive;

pub use clock::{
    has_offset, has_time, loses_time_as_date, read_duration, read_time, try_read_time, try_read_time_of_day,
};
use jiff::civil::Date;
pub use pattern::{
    check_pattern, format, format_digits, format_time, is_pattern, read_by_pattern, read_time_by_pattern,
    shows_clock,
};
pub use read::{is_moment, is_unsortable, looks_like_date, read, try_read};
pub use text_order::{Layout, order_if_iso, warn_if_misordered, warn_if_unsortable};
pub use time::{DAY, HOUR, MINUTE, SECOND, TIMES, day_of, midnight, print_time, shift, spell_time};
pub use unit::Unit;
pub use zone::{check_zone, from_utc, to_utc};

use crate::base::fault::Fault;

/// The years 1 to 9999.
pub const RANGE: RangeInclusive<i32> = -719_162..=2_932_896;

/// Appends a date as `2024-03-04`. Whoever makes a date keeps it within the years 1 to 9999.
pub fn print(days: i32, out: &mut Vec<u8>) {
    match spell(days) {
        Some(text) => out.extend_from_slice(&text),
        None => out.extend_from_slice(b"invalid date"),
    }
}

/// A date as `2024-03-04`, if it lies in the years 1 to 9999.
#[inline]
pub fn spell(days: i32) -> Option<[u8; 10]> {
    let (year, month, day) = RANGE.contains(&days).then(|| to_parts(days))?;
    let [[y0, y1], [y2, y3], [m0, m1], [d0, d1]] =
        [year / 100, year % 100, month, day].map(|part| two_digits(part as u32));
    Some([y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1])
}

#[inline(always)]
fn two_digits(number: u32) -> [u8; 2] {
    [b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]
}

/// The calendar date, if it lies in the years 1 to 9999.
pub fn to_civil(days: i32) -> Option<Date> {
    let (year, month, day) = RANGE.contains(&days).then(|| to_parts(days))?;
    Date::new(year as i16, month as i8, day as i8).ok()
}

/// The year, month and day of a date in `RANGE`.
#[inline]
fn to_parts(days: i32) -> (i32, i32, i32) {
    // Years are counted from March of the year 0, which puts each leap day at a year's end.
    let quarter_days = 4 * days.wrapping_add(719_468) as u32 + 3;
    let (century, in_century) = (quarter_days / 146_097, (quarter_days % 146_097) | 3);
    let (year, in_year) = (century * 100 + in_century / 1461, in_century % 1461 / 4);
    // From March on, each five months have 153 days.
    let (month, day) = ((5 * in_year + 2) / 153, (5 * in_year + 2) % 153 / 5 + 1);
    let (year, month) = if month < 10 { (year, month + 3) } else { (year + 1, month - 9) };
    (year as i32, month as i32, day as i32)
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
        for days in super::RANGE.step_by(3) {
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
