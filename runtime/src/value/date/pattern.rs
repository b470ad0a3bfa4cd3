//! Reads and writes dates and times by `strftime` patterns, such as `%d/%m/%Y`.

use jiff::Timestamp;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::TimeZone;

use super::time::{HOUR, MINUTE, SECOND, civil_time, day_of, midnight, shift};
use super::{from_parts, to_civil};
use crate::base::fault::{Fault, Outcome, quoted};

/// Whether a pattern is for dates rather than numbers. In a number pattern a `%` comes after the digits; in a date
/// pattern it starts a field.
pub fn is_pattern(pattern: &str) -> bool {
    pattern.split_once('%').is_some_and(|(before, after)| {
        let field = after.trim_start_matches(['-', '_', '^', '0']);
        !before.contains(['0', '#']) && field.starts_with(|letter: char| letter.is_ascii_alphabetic())
    })
}

/// Checks a pattern to read by, which may have a time and an offset in it.
pub fn check_pattern(pattern: &str) -> Outcome {
    if is_pattern(pattern) { example(pattern).map(drop) } else { Err(bad_pattern(pattern)) }
}

/// Whether a pattern has a field that a date cannot fill, such as the hour.
pub fn shows_clock(pattern: &str) -> bool {
    let is_of_clock = |field: &str| {
        let letter = field.trim_start_matches(|mark: char| !mark.is_ascii_alphabetic());
        letter.starts_with(|letter| "HIklMSfNpPRrTXcs".contains(letter))
    };
    pattern.split("%%").any(|part| part.split('%').skip(1).any(is_of_clock))
}

/// Formats a time by a pattern that starts with a field, and has only fields that are a few digits. It gives `None`
/// for any other pattern, and if the pattern shows the clock but `has_clock` is false.
#[inline]
pub fn format_digits<B: Default + Extend<u8>>(time: i64, has_clock: bool, pattern: &[u8]) -> Option<B> {
    let ([y0, y1, y2, y3, _, m0, m1, _, d0, d1], mut text) = (super::spell(day_of(time))?, B::default());
    let clock = |unit: i64, count: i64| {
        has_clock.then(|| super::two_digits((time.rem_euclid(unit * count) / unit) as u32))
    };
    let mut signs = pattern.starts_with(b"%").then_some(pattern)?.iter();
    while let Some(&sign) = signs.next() {
        match if sign == b'%' { signs.next()? } else { &0 } {
            0 if sign != b'%' => text.extend([sign]),
            b'Y' => text.extend([y0, y1, y2, y3]),
            b'm' => text.extend([m0, m1]),
            b'd' => text.extend([d0, d1]),
            b'H' => text.extend(clock(HOUR, 24)?),
            b'M' => text.extend(clock(MINUTE, 60)?),
            b'S' => text.extend(clock(SECOND, 60)?),
            _ => return None,
        }
    }
    Some(text)
}

/// A date as text, by a pattern that shows no clock.
pub fn format(days: i32, pattern: &str) -> Outcome<String> {
    strtime::format(pattern, to_civil(days).ok_or_else(super::out_of_range)?).or_else(|_| {
        format_time(0, pattern)?;
        Err(Fault::error(format!(
            "{} asks for a time, which a date does not have",
            quoted(pattern.as_bytes())
        ))
        .hint("`_time(x)` reads a cell with its time of day"))
    })
}

/// A time as text, by a pattern. `%s` takes the time to be in UTC.
pub fn format_time(time: i64, pattern: &str) -> Outcome<String> {
    let mut fields = BrokenDownTime::from(civil_time(time)?);
    fields.set_timestamp(Timestamp::from_second(time.div_euclid(SECOND)).ok());
    fields.to_string(pattern).or_else(|_| {
        check_pattern(pattern)?;
        Err(Fault::error(format!(
            "{} asks for a zone, which a time does not have",
            quoted(pattern.as_bytes())
        ))
        .hint("if the time is in UTC, write a plain `Z` or `+0000` in the pattern"))
    })
}

/// The start of 2024-12-31 in UTC, by this pattern.
fn example(pattern: &str) -> Outcome<String> {
    let instant = Timestamp::constant(1_735_603_200, 0).to_zoned(TimeZone::UTC);
    strtime::format(pattern, &instant).map_err(|_| bad_pattern(pattern))
}

/// The date as written, or `None` for a missing one. A pattern that stops at the month or year gives its first day.
pub fn read_by_pattern(text: &[u8], pattern: &str) -> Outcome<Option<i32>> {
    Ok(read(text, pattern, "date")?.map(|(time, _)| day_of(time)))
}

/// As `read_by_pattern`, with the time of day. An offset gives the time in UTC.
pub fn read_time_by_pattern(text: &[u8], pattern: &str) -> Outcome<Option<i64>> {
    read(text, pattern, "time")?.map(|(time, offset)| shift(time, (-offset).into(), SECOND)).transpose()
}

/// The time as written, and the seconds by which that is ahead of UTC. `noun` is what an error calls it.
fn read(text: &[u8], pattern: &str, noun: &str) -> Outcome<Option<(i64, i32)>> {
    if super::read::is_missing(text) {
        return Ok(None);
    }
    let text = text.trim_ascii();
    // jiff's `%Y` also takes `24`, as the year 24.
    let is_year_whole = |fields: &BrokenDownTime| {
        !(pattern.contains("%Y") || pattern.contains("%F"))
            || fields.year().is_none_or(|year| {
                year >= 1000 || text.windows(4).any(|part| part == format!("{year:04}").as_bytes())
            })
    };
    let fields = parse(text, pattern).filter(is_year_whole);
    if let Some(found) = fields.as_ref().and_then(time_in) {
        return Ok(Some(found));
    }
    check_pattern(pattern)?;
    let (example, shown) = (example(pattern)?, quoted(pattern.as_bytes()));
    let has_no_day = parse(example.as_bytes(), pattern).is_some_and(|fields| time_in(&fields).is_none());
    Err(if has_no_day && ["%U", "%V", "%W"].iter().any(|week| pattern.contains(week)) {
        Fault::error(format!("{shown} names a week, but no one day"))
            .hint(format!("add the weekday: `_{noun}(week + \"-1\", \"%G-W%V-%u\")`"))
    } else if has_no_day && fields.is_some_and(|fields| fields.year().is_none()) {
        Fault::error(format!("{shown} has no year, which a {noun} needs"))
            .hint("put one before the text and `%Y` before the pattern; `_duration(x)` reads a clock alone")
    } else {
        Fault::error(format!("{} is not a {noun} of the form {shown}", quoted(text)))
            .hint(format!("in that form, 2024-12-31 is {}", quoted(example.as_bytes())))
    })
}

/// Reads the fields as `strptime` does, where that takes more than jiff.
fn parse(text: &[u8], pattern: &str) -> Option<BrokenDownTime> {
    if pattern.contains("%C") && pattern.contains("%y") {
        // jiff lets `%y` overwrite the century, so that is read into a spare field of two digits.
        let mut fields = parse(text, &pattern.replace("%C", "%g"))?;
        fields.set_year(Some(fields.iso_week_year()? % 100 * 100 + fields.year()? % 100)).ok()?;
        fields.set_iso_week_year(None).ok()?;
        return Some(fields);
    }
    if pattern.contains("%Z") {
        // Any other short name could be that of several zones.
        return ["UTC", "GMT"].into_iter().find_map(|name| parse(text, &pattern.replace("%Z", name)));
    }
    strtime::parse(pattern, text).ok().or_else(|| {
        // jiff's `%z` takes only `+0100`, and not `+01:00`, `+01` or `Z`.
        let mut others = ["%:z", "%:::z", "Z"].into_iter().filter(|_| pattern.contains("%z"));
        others.find_map(|offset| strtime::parse(pattern.replace("%z", offset), text).ok())
    })
}

fn time_in(fields: &BrokenDownTime) -> Option<(i64, i32)> {
    let fraction = i64::from(fields.subsec_nanosecond().unwrap_or(0) / 1000);
    if let Some(instant) = fields.timestamp() {
        let time = instant.as_microsecond() + if instant.as_second() < 0 { -fraction } else { fraction };
        return super::TIMES.contains(&time).then_some((time, 0));
    }
    let names_week =
        fields.iso_week().or(fields.sunday_based_week()).or(fields.monday_based_week()).is_some();
    let names_day = fields.day().is_some() || fields.day_of_year().is_some() || fields.weekday().is_some();
    let days = match fields.to_date() {
        Ok(date) => from_parts(date.year().into(), date.month().into(), date.day().into()),
        Err(_) if names_week || names_day => None,
        Err(_) => from_parts(fields.year()?.into(), fields.month().unwrap_or(1).into(), 1),
    };
    let parts = [(fields.hour(), HOUR), (fields.minute(), MINUTE), (fields.second(), SECOND)];
    let clock: i64 = parts.iter().map(|(part, length)| i64::from(part.unwrap_or(0)) * length).sum();
    Some((midnight(days?) + clock + fraction, fields.offset().map_or(0, |offset| offset.seconds())))
}

fn bad_pattern(pattern: &str) -> Fault {
    Fault::error(format!("{} is not a date pattern", quoted(pattern.as_bytes())))
        .hint("write `%Y` for the year, `%m` or `%b` for the month and `%d` for the day, as in \"%d/%m/%Y\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_digits_are_those_of_the_full_formatter() {
        let mut random = fastrand::Rng::with_seed(1);
        for time in (0..2000).map(|_| random.i64(super::super::TIMES)) {
            for pattern in ["%Y-%m", "%d.%m.%Y à %H:%M:%S", "%H"] {
                let quick = format_digits::<Vec<u8>>(time, true, pattern.as_bytes());
                assert_eq!(quick, Some(format_time(time, pattern).unwrap().into_bytes()));
            }
        }
        assert_eq!(
            ["%H", "%b", "%", "0%Y", "%%"].map(|pattern| format_digits::<Vec<u8>>(
                0,
                false,
                pattern.as_bytes()
            )),
            [const { None }; 5]
        );
    }
}
