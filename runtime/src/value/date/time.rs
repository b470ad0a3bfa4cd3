//! Times: a date with a time of day, to the microsecond and with no zone.

use std::ops::RangeInclusive;

use jiff::civil::DateTime;

use super::{RANGE, out_of_range, two_digits};
use crate::base::fault::Outcome;

/// The microseconds in a second.
pub const SECOND: i64 = 1_000_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// The years 1 to 9999.
pub const TIMES: RangeInclusive<i64> = *RANGE.start() as i64 * DAY..=(*RANGE.end() as i64 + 1) * DAY - 1;

/// The time at which a day starts.
#[inline]
pub fn midnight(days: i32) -> i64 {
    i64::from(days) * DAY
}

/// The day that a time falls on.
#[inline]
pub fn day_of(time: i64) -> i32 {
    time.div_euclid(DAY) as i32
}

/// The time `count` times `length` microseconds later, to the nearest microsecond.
#[inline]
pub fn shift(time: i64, count: f64, length: i64) -> Outcome<i64> {
    // The whole part is multiplied as an integer, since a float has too few digits for centuries of microseconds.
    let whole = count as i64;
    let rest = ((count - whole as f64) * length as f64).round() as i64;
    let end = whole.saturating_mul(length).saturating_add(rest).saturating_add(time);
    if TIMES.contains(&end) && !count.is_nan() { Ok(end) } else { Err(out_of_range()) }
}

/// The time as jiff has it.
pub(super) fn civil_time(time: i64) -> Outcome<DateTime> {
    let (date, clock) = (super::to_civil(day_of(time)).ok_or_else(out_of_range)?, time.rem_euclid(DAY));
    let [hours, minutes, seconds] =
        [clock / HOUR, clock / MINUTE % 60, clock / SECOND % 60].map(|part| part as i8);
    Ok(date.at(hours, minutes, seconds, (clock % SECOND) as i32 * 1000))
}

/// Appends a time as `2024-03-04T09:30:00`, with `separator` for the `T` and a fraction if it has one.
pub fn print_time(time: i64, separator: u8, out: &mut Vec<u8>) {
    let mut text = [0; 26];
    match spell_time(time, separator, &mut text) {
        Some(length) => out.extend_from_slice(&text[..length]),
        None => out.extend_from_slice(b"invalid time"),
    }
}

/// As `print_time`, into a buffer. Gives the length, if the time lies in the years 1 to 9999.
#[inline]
pub fn spell_time(time: i64, separator: u8, text: &mut [u8; 26]) -> Option<usize> {
    text[..10].copy_from_slice(&super::spell(day_of(time))?);
    let (seconds, fraction) = ((time.rem_euclid(DAY) / SECOND) as u32, time.rem_euclid(SECOND) as u32);
    let [[h0, h1], [m0, m1], [s0, s1]] = [seconds / 3600, seconds / 60 % 60, seconds % 60].map(two_digits);
    text[10..20].copy_from_slice(&[separator, h0, h1, b':', m0, m1, b':', s0, s1, b'.']);
    if fraction == 0 {
        return Some(19);
    }
    text[20..].copy_from_slice(
        [fraction / 10_000, fraction / 100 % 100, fraction % 100].map(two_digits).as_flattened(),
    );
    text.iter().rposition(|&digit| digit != b'0').map(|last| last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_prints_with_only_the_fraction_that_it_has() {
        for (time, expected) in [
            (0, "1970-01-01T00:00:00"),
            (DAY + 61_250_000, "1970-01-02T00:01:01.25"),
            (-1, "1969-12-31T23:59:59.999999"),
        ] {
            let mut text = Vec::new();
            print_time(time, b'T', &mut text);
            assert_eq!(String::from_utf8(text).unwrap(), expected);
        }
    }
}
