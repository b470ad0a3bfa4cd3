//! Reads and writes dates by `strftime` patterns, such as `%d/%m/%Y`.

use jiff::fmt::strtime::{self, BrokenDownTime};

use super::{from_parts, to_civil};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::value::number;

/// In a number pattern a `%` comes after the digits; in a date pattern it starts a field.
pub fn is_pattern(pattern: &str) -> bool {
    pattern.split_once('%').is_some_and(|(before, after)| {
        let field = after.trim_start_matches(['-', '_', '^', '0']);
        !before.contains(['0', '#']) && field.starts_with(|letter: char| letter.is_ascii_alphabetic())
    })
}

/// For a pattern to read by, which may have a time in it.
pub fn check_pattern(pattern: &str) -> Outcome {
    if is_pattern(pattern) { at_midnight(0, pattern).map(drop) } else { Err(bad_pattern(pattern)) }
}

pub fn format(days: i32, pattern: &str) -> Outcome<String> {
    strtime::format(pattern, to_civil(days).ok_or_else(super::out_of_range)?).or_else(|_| {
        check_pattern(pattern)?;
        Err(Fault::error(format!(
            "{} asks for a time, which a date does not have",
            quoted(pattern.as_bytes())
        ))
        .hint("take a cell's time as text, as in `_slice(stamp, 11, 5)`"))
    })
}

fn at_midnight(days: i32, pattern: &str) -> Outcome<String> {
    let date = to_civil(days).ok_or_else(super::out_of_range)?;
    strtime::format(pattern, date.at(0, 0, 0, 0)).map_err(|_| bad_pattern(pattern))
}

/// The date, or `None` for a missing one. A pattern that stops at the month or year gives its first day.
pub fn read_by_pattern(text: &[u8], pattern: &str) -> Outcome<Option<i32>> {
    let text = text.trim_ascii();
    if text.is_empty() || number::is_missing_marker(text) {
        return Ok(None);
    }
    // jiff's `%Y` also takes `24`, as the year 24.
    let is_year_whole = |fields: &BrokenDownTime| {
        !(pattern.contains("%Y") || pattern.contains("%F"))
            || fields.year().is_none_or(|year| {
                year >= 1000 || text.windows(4).any(|part| part == format!("{year:04}").as_bytes())
            })
    };
    let days =
        strtime::parse(pattern, text).ok().filter(is_year_whole).and_then(|fields| match fields.to_date() {
            Ok(date) => from_parts(date.year().into(), date.month().into(), date.day().into()),
            Err(_)
                if fields
                    .iso_week()
                    .or(fields.sunday_based_week())
                    .or(fields.monday_based_week())
                    .is_some() =>
            {
                None
            }
            Err(_)
                if fields.day().is_some() || fields.day_of_year().is_some() || fields.weekday().is_some() =>
            {
                None
            }
            Err(_) => from_parts(fields.year()?.into(), fields.month().unwrap_or(1).into(), 1),
        });
    if days.is_none() {
        check_pattern(pattern)?;
        let example = at_midnight(from_parts(2024, 12, 31).unwrap_or(0), pattern)?;
        if ["%U", "%V", "%W"].iter().any(|week| pattern.contains(week))
            && strtime::parse(pattern, &example).is_ok_and(|fields| fields.to_date().is_err())
        {
            let fault = Fault::error(format!("{} names a week, but no one day", quoted(pattern.as_bytes())));
            return Err(fault.hint("add the weekday: `_date(week + \"-1\", \"%G-W%V-%u\")`"));
        }
        let message = format!("{} is not a date of the form {}", quoted(text), quoted(pattern.as_bytes()));
        return Err(
            Fault::error(message).hint(format!("in that form, 2024-12-31 is {}", quoted(example.as_bytes())))
        );
    }
    Ok(days)
}

fn bad_pattern(pattern: &str) -> Fault {
    Fault::error(format!("{} is not a date pattern", quoted(pattern.as_bytes())))
        .hint("write `%Y` for the year, `%m` or `%b` for the month and `%d` for the day, as in \"%d/%m/%Y\"")
}
