//! Making times, taking them apart, and counting in units and zones. Each function gives empty for empty.

use super::math::outside;
use super::text::as_str;
use crate::base::fault::{Fault, Outcome};
use crate::native::abi::{
    DatePatternArgument, DateResult, MomentResult, MomentsResult, TextArgument, TimeArgument, TimeResult,
    UnitArgument, ZoneArgument, functions,
};
use crate::native::heap::{Ref, Value, check_size};
use crate::native::intrinsics::dates::{date_of, made, moment, time_of};
use crate::value::date::{DAY, HOUR, MINUTE, SECOND, Unit};
use crate::value::{Datum, date, number, scalar};

functions! {
    /// Text or a cell as a time: a date in any of the usual spellings, then the clock. With `Z` or an offset, the time in UTC.
    Pure fn time[frame](text: Ref) -> TimeResult {
        made_time(match text.scalar()? {
            Datum::Text(text) => date::read_time(text, frame.state.spellings.order(&frame.settings().read))?,
            _ => time_of(&text)?,
        })
    }

    /// Text or a cell as a time, read by a pattern such as `"%d/%m/%Y %H%M"`.
    Pure fn time_2(text: TextArgument, pattern: DatePatternArgument) -> TimeResult {
        made_time(match text.0.scalar()? {
            Datum::Date(_) | Datum::Time(_) => time_of(&text.0)?,
            _ => date::read_time_by_pattern(text.0.bytes(), as_str(&pattern.0)).map_err(|fault| fault.in_cell(text.0.origin()))?,
        })
    }

    /// The time with these parts. Only the seconds may have a fraction.
    Pure fn time_6(y: f64, m: f64, d: f64, h: f64 = 0.0, min: f64 = 0.0, s: f64 = 0.0) -> TimeResult {
        if [y, m, d, h, min, s].into_iter().any(number::is_empty) {
            return Ok(made_time(None));
        }
        for (part, limit, rule) in [(h, 24.0, "the hour must be whole, from 0 to 23"), (min, 60.0, "the minute must be whole, from 0 to 59")] {
            if part.fract() != 0.0 || !(0.0..limit).contains(&part) {
                Err(outside(rule, part))?;
            }
        }
        if !(0.0..60.0).contains(&s) {
            Err(outside("the seconds must be from 0 to below 60", s))?;
        }
        let start = date::midnight(super::dates::day_with([y, m, d], "_time(year, month, day, hour, minute, second)")?);
        made_time(Some(date::shift(start + h as i64 * HOUR + min as i64 * MINUTE, s, SECOND)?))
    }

    /// The hour, from 0 to 23.
    Pure fn hour(t: TimeArgument) -> f64 { part(&t, HOUR, 24)? }

    /// The minute, from 0 to 59.
    Pure fn minute(t: TimeArgument) -> f64 { part(&t, MINUTE, 60)? }

    /// The whole second, from 0 to 59.
    Pure fn second(t: TimeArgument) -> f64 { part(&t, SECOND, 60)? }

    /// The units from one time to another: with a fraction up to `"week"`, and whole from `"month"` on.
    Pure fn elapsed(from: TimeArgument, to: TimeArgument, unit: UnitArgument) -> f64 {
        let unit = unit_of(&unit)?;
        time_of(&from.0)?.zip(time_of(&to.0)?).map_or(number::EMPTY, |(from, to)| unit.between(from, to))
    }

    /// The date or time `n` units later. A date stays a date if the unit is a day or more.
    Pure fn add_3(t: TimeArgument, n: f64, unit: UnitArgument) -> MomentResult {
        let unit = unit_of(&unit)?;
        let Some(start) = time_of(&t.0)?.filter(|_| !number::is_empty(n)) else { return Ok(MomentResult(Value::EMPTY)) };
        MomentResult(moved(start, n, unit, gives_dates(&t, unit)?)?)
    }

    /// The start of the unit that `t` is in: a date for a day or more, and otherwise a time. Weeks start on Monday.
    Pure fn start_of(t: TimeArgument, unit: UnitArgument) -> MomentResult {
        bound(&t, unit_of(&unit)?, |unit, within| Ok(unit.start(within)))?
    }

    /// The last day of the unit that `t` is in, or the last microsecond of a unit shorter than a day.
    Pure fn end_of(t: TimeArgument, unit: UnitArgument) -> MomentResult { bound(&t, unit_of(&unit)?, Unit::end)? }

    /// The dates or times from `first` to `last`, `step` units apart. The step may be left out for 1, and the unit for `"day"`.
    Pure fn range_4(first: TimeArgument, last: TimeArgument, step: f64, unit: UnitArgument) -> MomentsResult {
        let unit = unit_of(&unit)?;
        let Some((start, end)) = time_of(&first.0)?.zip(time_of(&last.0)?) else {
            return Err(Fault::error("a range needs a first and a last date, but one is empty"));
        };
        MomentsResult(Value::list(steps(start, end, step, unit, gives_dates(&first, unit)?)?))
    }

    /// What the clocks in a zone such as `"Europe/Oslo"` show at the UTC time `t`.
    Pure fn in_zone(t: TimeArgument, zone: ZoneArgument) -> TimeResult {
        convert(&t, &zone, date::from_utc)?
    }

    /// The UTC time at which the clocks in a zone show `t`. It is an error if they skip it, or show it twice.
    Pure fn to_utc(t: TimeArgument, zone: ZoneArgument) -> TimeResult {
        if let Datum::Cell(text, _) = t.0.scalar()? && date::has_offset(text) {
            let fault = Fault::error(format!("{} has its own offset", crate::base::fault::quoted(text)));
            Err(fault.hint("`_time(x)` alone gives it in UTC").in_cell(t.0.origin()))?;
        }
        convert(&t, &zone, date::to_utc)?
    }

    /// The days in a clock reading such as `"9:05"` or `"2:30 PM"`, or in a length such as `"30:00:00"`.
    Pure fn duration(text: TextArgument) -> f64 {
        let length = date::read_duration(text.0.bytes()).map_err(|fault| fault.in_cell(text.0.origin()))?;
        length.map_or(number::EMPTY, |length| length as f64 / DAY as f64)
    }

    /// The UTC time that many seconds after the start of 1970.
    Pure fn unix_time(seconds: f64) -> TimeResult {
        let hint = |fault: Fault| fault.hint("this takes seconds: divide milliseconds by 1000");
        made_time((!number::is_empty(seconds)).then(|| date::shift(0, seconds, SECOND).map_err(hint)).transpose()?)
    }

    /// The time that Excel stores as this number, to the millisecond.
    Pure fn excel_time(serial: f64) -> TimeResult {
        made_time((!number::is_empty(serial)).then(|| from_serial(serial)).transpose()?)
    }

    /// The date on this machine's clock. It is the same all through a run.
    Pure fn today[frame]() -> DateResult { made(Some(date::day_of(frame.state.invocation.now()))) }

    /// The time on this machine's clock, to the second. It is the same all through a run.
    Pure fn now[frame]() -> TimeResult { made_time(Some(Unit::Fixed(SECOND).start(frame.state.invocation.now()))) }
}

#[inline]
fn made_time(microseconds: Option<i64>) -> TimeResult {
    TimeResult(microseconds.map_or(Value::EMPTY, Value::time))
}

fn unit_of(name: &UnitArgument) -> Outcome<Unit> {
    Unit::named(name.0.bytes()).map_err(|fault| fault.in_cell(name.0.origin()))
}

/// A part of the clock, which counts up to `limit`. A cell may hold a clock reading with no date.
fn part(t: &TimeArgument, length: i64, limit: i64) -> Outcome<f64> {
    let found = time_of(&t.0)
        .or_else(|fault| date::try_read_time_of_day(t.0.single().bytes()).map(Some).ok_or(fault))?;
    Ok(found.map_or(number::EMPTY, |found| (found.rem_euclid(DAY) / length % limit) as f64))
}

/// Whether moving this value by this unit gives a date rather than a time.
fn gives_dates(t: &TimeArgument, unit: Unit) -> Outcome<bool> {
    Ok(!unit.is_of_clock() && !scalar::has_time(t.0.scalar()?))
}

fn moved(start: i64, count: f64, unit: Unit, is_date: bool) -> Outcome<Value> {
    let end = unit.add(start, count)?;
    if is_date && end % DAY != 0 {
        let fault = outside("a date moves by whole days", (end - start) as f64 / DAY as f64);
        return Err(fault.hint("make it a time first, with `_time`"));
    }
    Ok(moment(end, is_date))
}

/// The start or the end of a unit. For a day or more, a cell's day is the one written, as in `_month`.
fn bound(t: &TimeArgument, unit: Unit, find: fn(Unit, i64) -> Outcome<i64>) -> Outcome<MomentResult> {
    let within = if unit.is_of_clock() { time_of(&t.0)? } else { date_of(&t.0)?.map(date::midnight) };
    let found = within.map(|within| find(unit, within)).transpose()?;
    Ok(MomentResult(found.map_or(Value::EMPTY, |found| moment(found, !unit.is_of_clock()))))
}

/// Each item is counted from the start, so a short month does not move the days of those after it.
fn steps(start: i64, end: i64, step: f64, unit: Unit, are_dates: bool) -> Outcome<Vec<Value>> {
    if step == 0.0 || !step.is_finite() {
        return Err(outside("a range needs a step that is not zero", step));
    }
    let estimate = (unit.between(start, end) / step).floor();
    check_size(estimate.max(0.0) + 1.0)?;
    // The estimate may be one short, by rounding or for a short month.
    let mut items = Vec::new();
    for index in 0..(estimate + 2.0) as usize {
        let count = index as f64 * step;
        let is_past = match unit.add(start, count) {
            Ok(reached) => {
                if step > 0.0 {
                    reached > end
                } else {
                    reached < end
                }
            }
            // A step out of the calendar is past the end too.
            Err(_) => index as f64 > estimate,
        };
        if is_past {
            break;
        }
        items.push(moved(start, count, unit, are_dates)?);
    }
    Ok(items)
}

fn convert(t: &TimeArgument, zone: &ZoneArgument, by: fn(i64, &str) -> Outcome<i64>) -> Outcome<TimeResult> {
    let (given, name) = (time_of(&t.0)?, as_str(&zone.0));
    let converted = given.filter(|_| !name.is_empty()).map(|given| by(given, name));
    Ok(made_time(converted.transpose()?))
}

/// Excel counts from 1900-01-01 as 1, and takes 1900 for a leap year.
fn from_serial(serial: f64) -> Outcome<i64> {
    const EPOCH: f64 = 25_569.0;
    if serial < 1.0 || (60.0..61.0).contains(&serial) {
        return Err(outside("this number must be that of a real day in Excel, from 1 up", serial));
    }
    let days = serial - EPOCH + f64::from(serial < 60.0);
    date::shift(0, (days * 86_400_000.0).round(), SECOND / 1000)
}
