//! Reads times: a date in any spelling, then a clock reading, then perhaps an offset from UTC.

use super::read::{self, Problem, take};
use super::time::{DAY, HOUR, MINUTE, SECOND, TIMES, midnight};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::value::DateOrder;

/// A time of day or a length of time, as it was written.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// Since midnight, before any offset is taken off.
    pub microseconds: i64,
    pub hour_digits: usize,
    /// Whether it says AM or PM.
    pub has_meridiem: bool,
    /// How far the clock is ahead of UTC, if it says so.
    pub offset: Option<i64>,
}

/// The time, or `None` for a missing one. A bare date is its midnight, and an offset gives the time in UTC.
#[inline]
pub fn read_time(text: &[u8], order: DateOrder) -> Outcome<Option<i64>> {
    read_plain_iso(text).map_or_else(|| read_any_time(text, order), |time| Ok(Some(time)))
}

/// As `read_time`, for callers that have no use for the reason.
pub fn try_read_time(text: &[u8], order: DateOrder) -> Option<i64> {
    read_plain_iso(text).or_else(|| read_parts(text, order).ok().and_then(in_utc))
}

/// Whether this is a date with a time of day after it, be that midnight.
pub fn has_time(text: &[u8]) -> bool {
    clock_after_date(text).is_some()
}

/// Whether this is a time that says how far its clock is from UTC.
pub fn has_offset(text: &[u8]) -> bool {
    clock_after_date(text).is_some_and(|clock| clock.offset.is_some())
}

/// Whether reading this as a date would drop a time of day other than midnight.
pub fn loses_time_as_date(text: &[u8]) -> bool {
    clock_after_date(text).is_some_and(|clock| clock.microseconds != 0)
}

/// The microseconds in a clock reading such as `2:30 PM`, or in a length such as `-30:00:00`.
pub fn read_duration(text: &[u8]) -> Outcome<Option<i64>> {
    let trimmed = text.trim_ascii();
    let (sign, unsigned) = trimmed.strip_prefix(b"-").map_or((1, trimmed), |rest| (-1, rest));
    match read_clock(unsigned) {
        Some(clock) if clock.offset.is_none() && (sign > 0 || !clock.has_meridiem) => {
            Ok(Some(sign * clock.microseconds))
        }
        _ if read::is_missing(text) => Ok(None),
        _ => Err(Fault::error(format!("{} is not a clock reading or a length of time", quoted(text))).hint(
            if has_time(text) {
                "`_time(x)` reads it as a time"
            } else {
                "write hours and minutes, as in `9:05`, `2:30 PM` or `30:00:00`"
            },
        )),
    }
}

/// The microseconds since midnight, if this is a time of day with no date, such as `14:30`.
pub fn try_read_time_of_day(text: &[u8]) -> Option<i64> {
    let clock = read_clock(text.trim_ascii())?;
    (clock.offset.is_none() && clock.microseconds < DAY).then_some(clock.microseconds)
}

/// Reads `2024-03-04T09:30:00`, which may have a space for the `T`, a fraction and a `Z`. Every row of a log
/// comes this way.
#[inline]
fn read_plain_iso(text: &[u8]) -> Option<i64> {
    let (date, rest) = text.split_at_checked(10)?;
    let &[b'T' | b' ', h0, h1, b':', m0, m1, b':', s0, s1, ref rest @ ..] = rest else { return None };
    let [h0, h1, m0, m1, s0, s1] = [h0, h1, m0, m1, s0, s1].map(|byte| i64::from(byte.wrapping_sub(b'0')));
    let hours = h0 * 10 + h1;
    if (hours > 23) | (h1 > 9) | (m0 > 5) | (m1 > 9) | (s0 > 5) | (s1 > 9) {
        return None;
    }
    let mut rest = rest;
    let fraction = fraction(&mut rest)?;
    let seconds = hours * 3600 + (m0 * 10 + m1) * 60 + s0 * 10 + s1;
    matches!(rest, [] | [b'Z']).then_some(midnight(read::read_iso(date)?) + seconds * SECOND + fraction)
}

fn read_any_time(text: &[u8], order: DateOrder) -> Outcome<Option<i64>> {
    match read_parts(text, order) {
        Ok(parts) => in_utc(parts).map(Some).ok_or_else(super::out_of_range),
        Err(_) if read::is_missing(text) => Ok(None),
        Err(Problem::Spelling) => Err(not_a_time(text)),
        Err(problem) => Err(problem.explain(text)),
    }
}

fn in_utc((days, clock): (i32, Option<Clock>)) -> Option<i64> {
    let since_midnight = clock.map_or(0, |clock| clock.microseconds - clock.offset.unwrap_or(0));
    Some(midnight(days) + since_midnight).filter(|time| TIMES.contains(time))
}

/// The day, and the clock reading if one follows it.
pub(super) fn read_parts(text: &[u8], order: DateOrder) -> Result<(i32, Option<Clock>), Problem> {
    let iso = text.split_at_checked(10).and_then(|(date, rest)| Some((read::read_iso(date)?, rest)));
    let (days, mut rest) = iso.map_or_else(|| read::read_day(text, order, |_| true), Ok)?;
    if rest.trim_ascii().is_empty() {
        return Ok((days, None));
    }
    let is_set_off = !take(&mut rest, |byte| b"Tt, ".contains(byte)).is_empty();
    // ISO 8601 lets a day end at 24:00.
    let fits = |clock: &Clock| is_set_off && clock.hour_digits <= 2 && clock.microseconds <= DAY;
    Ok((days, Some(read_clock(rest.trim_ascii()).filter(fits).ok_or(Problem::Spelling)?)))
}

/// The clock reading after a date, whichever way round its day and month are.
pub(super) fn clock_after_date(text: &[u8]) -> Option<Clock> {
    [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().find_map(|order| read_parts(text, order).ok())?.1
}

/// Reads all of `9:30`, `09:30:15.25`, `2 PM` or `09:30+01:00`. There may be more hours than a day has.
pub(super) fn read_clock(mut rest: &[u8]) -> Option<Clock> {
    let hour_digits = take(&mut rest, u8::is_ascii_digit);
    let mut hours = matches!(hour_digits.len(), 1..=7).then(|| value_of(hour_digits))?;
    let mut microseconds = 0;
    let minutes = after_colon(&mut rest);
    if let Some(minutes) = minutes {
        microseconds = (minutes < 60).then_some(minutes * MINUTE)?;
        if let Some(seconds) = after_colon(&mut rest) {
            // No clock here has leap seconds, so one is the second before it.
            microseconds += (seconds <= 60).then_some(seconds.min(59) * SECOND)? + fraction(&mut rest)?;
        }
    }
    rest = rest.trim_ascii_start();
    // Newer systems put a narrow no-break space before AM and PM.
    rest = rest.strip_prefix("\u{202F}".as_bytes()).unwrap_or(rest);
    let is_morning = skip_word(&mut rest, &["am", "a.m."]);
    let has_meridiem = is_morning || skip_word(&mut rest, &["pm", "p.m."]);
    if has_meridiem {
        hours = (hours <= 12).then_some(hours % 12 + if is_morning { 0 } else { 12 })?;
    } else if minutes.is_none() {
        return None;
    }
    let offset = if rest.is_empty() { None } else { Some(read_offset(rest.trim_ascii_start())?) };
    Some(Clock {
        microseconds: hours * HOUR + microseconds,
        hour_digits: hour_digits.len(),
        has_meridiem,
        offset,
    })
}

/// Reads all of `Z`, `UTC`, `+02`, `-0330` or `GMT+02:00`.
fn read_offset(mut rest: &[u8]) -> Option<i64> {
    if skip_word(&mut rest, &["z", "utc", "gmt"]) && rest.is_empty() {
        return Some(0);
    }
    let (sign, mut rest) = match rest {
        [b'+', rest @ ..] => (1, rest),
        [b'-', rest @ ..] => (-1, rest),
        _ => return None,
    };
    let digits = take(&mut rest, u8::is_ascii_digit);
    let (hours, minutes) = match digits.len() {
        1 | 2 => (value_of(digits), after_colon(&mut rest).unwrap_or(0)),
        4 => (value_of(&digits[..2]), value_of(&digits[2..])),
        _ => return None,
    };
    (rest.is_empty() && hours < 24 && minutes < 60).then_some(sign * (hours * HOUR + minutes * MINUTE))
}

/// Takes a colon and two digits, if they come next.
fn after_colon(rest: &mut &[u8]) -> Option<i64> {
    let &[b':', tens @ b'0'..=b'9', ones @ b'0'..=b'9', ref after @ ..] = *rest else { return None };
    *rest = after;
    Some(value_of(&[tens, ones]))
}

/// Takes the fraction of a second, which is zero if none comes next. Digits after the sixth are dropped.
#[inline]
fn fraction(rest: &mut &[u8]) -> Option<i64> {
    let [b'.' | b',', after @ ..] = *rest else { return Some(0) };
    *rest = after;
    let digits = take(rest, u8::is_ascii_digit);
    let kept = &digits[..digits.len().min(6)];
    (!kept.is_empty()).then(|| value_of(kept) * [0, 100_000, 10_000, 1000, 100, 10, 1][kept.len()])
}

/// Takes one of the words, in any case, if it comes next.
fn skip_word(rest: &mut &[u8], words: &[&str]) -> bool {
    let starts = |word: &&&str| {
        rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
    };
    let found = words.iter().find(starts);
    *rest = &rest[found.map_or(0, |word| word.len())..];
    found.is_some()
}

#[inline]
fn value_of(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'))
}

#[cold]
fn not_a_time(text: &[u8]) -> Fault {
    let trimmed = text.trim_ascii();
    let last_word = trimmed.rsplit(|&byte| byte == b' ').next().unwrap_or_default();
    let names_zone = last_word.len() > 2
        && last_word.iter().all(u8::is_ascii_uppercase)
        && has_time(&trimmed[..trimmed.len() - last_word.len()]);
    Fault::error(format!("{} is not a time", quoted(text))).hint(if read_clock(trimmed).is_some() {
        "a time has a date too; `_duration(x)` reads a clock alone, as a part of a day"
    } else if names_zone {
        "such a short name can stand for several zones; cut it off, and write `_to_utc(_time(x), \"America/Chicago\")`"
    } else {
        "a time is like `2024-03-04 09:30`; for an unusual spelling, give its pattern: `_time(x, \"%Y%m%d %H%M\")`"
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::date::print_time;

    #[test]
    fn what_is_printed_reads_back_by_both_readers() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let (time, mut text) = (random.i64(TIMES), Vec::new());
            let time = time - time.rem_euclid(10i64.pow(random.u32(0..7)));
            print_time(time, b'T', &mut text);
            assert_eq!(read_plain_iso(&text), Some(time));
            assert_eq!(read_any_time(&text, DateOrder::Unknown).unwrap(), Some(time));
        }
    }

    #[test]
    fn a_clock_that_cannot_be_is_refused() {
        for clock in [
            "25:00",
            "24:00:01",
            "9:60",
            "9:5",
            "9",
            "13:00 PM",
            "09:30:61",
            "09:30:00.",
            "9:30 EST",
            "9:30+24",
        ] {
            assert!(
                read_time(format!("2024-03-04 {clock}").as_bytes(), DateOrder::Unknown).is_err(),
                "{clock}"
            );
        }
    }
}
