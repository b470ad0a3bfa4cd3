//! Making dates and taking them apart. Each function reads a cell as a date, and gives empty for empty.

use jiff::civil::Date;
use smallvec::SmallVec;

use super::text::as_str;
use crate::base::fault::{Fault, Outcome};
use crate::native::abi::{
    DateArgument, DatePatternArgument, DateResult, ListArgument, MomentResult, TextArgument, functions,
};
use crate::native::heap::{Ref, Value};
use crate::native::intrinsics::dates::{date_of, made, moment, read_date, time_of};
use crate::value::date::Unit;
use crate::value::{Datum, date, number, scalar};

functions! {
    /// Text or a cell as a date, in any of the usual spellings.
    Pure fn date[frame](text: Ref) -> DateResult {
        made(read_date(frame, &text)?)
    }

    /// Text or a cell as a date, read by a pattern such as `"%d/%m/%Y"`.
    Pure fn date_2(text: TextArgument, pattern: DatePatternArgument) -> DateResult {
        made(match text.0.scalar()? {
            Datum::Date(_) | Datum::Time(_) => date_of(&text.0)?,
            _ => date::read_by_pattern(text.0.bytes(), as_str(&pattern.0)).map_err(|fault| fault.in_cell(text.0.origin()))?,
        })
    }

    /// The date with these parts, which must be in the calendar.
    Pure fn date_3(y: f64, m: f64, d: f64) -> DateResult {
        let parts = [y, m, d];
        if parts.into_iter().any(number::is_empty) {
            return Ok(made(None));
        }
        made(Some(day_with(parts, "_date(year, month, day)")?))
    }

    /// The year, from 1 to 9999.
    Pure fn year(d: DateArgument) -> f64 { part(&d, Date::year)? }

    /// The month, from 1 to 12.
    Pure fn month(d: DateArgument) -> f64 { part(&d, Date::month)? }

    /// The quarter, from 1 to 4.
    Pure fn quarter(d: DateArgument) -> f64 { part(&d, |civil| (civil.month() + 2) / 3)? }

    /// The ISO week, from 1 to 53. Week 1 is the one with the year's first Thursday.
    Pure fn week(d: DateArgument) -> f64 { part(&d, |civil| civil.iso_week_date().week())? }

    /// The day of the month, from 1.
    Pure fn day(d: DateArgument) -> f64 { part(&d, Date::day)? }

    /// The day of the week: Monday is 1 and Sunday 7.
    Pure fn weekday(d: DateArgument) -> f64 { part(&d, |civil| civil.weekday().to_monday_one_offset())? }

    /// The same day that many months on, or the last day of a month that is too short. A time keeps its clock.
    Pure fn add_months(d: DateArgument, months: f64) -> MomentResult {
        let is_date = !matches!(d.0.scalar()?, Datum::Time(_));
        let start = if is_date { date_of(&d.0)?.map(date::midnight) } else { time_of(&d.0)? };
        let end = start.filter(|_| !number::is_empty(months)).map(|start| Unit::Months(1).add(start, months));
        MomentResult(end.transpose()?.map_or(Value::EMPTY, |end| moment(end, is_date)))
    }

    /// The days from Monday to Friday, both ends counted, less the holidays. It is negative if `to` is earlier.
    Pure fn workdays[frame](from: DateArgument, to: DateArgument, holidays: ListArgument) -> f64 {
        let holidays = holidays.0.items().iter().filter_map(|item| read_date(frame, item).transpose());
        count_workdays(&from, &to, holidays)?
    }

    /// The same, with no holidays.
    Pure fn workdays_2(from: DateArgument, to: DateArgument) -> f64 { count_workdays(&from, &to, std::iter::empty())? }
}

fn count_workdays(
    from: &DateArgument,
    to: &DateArgument,
    holidays: impl Iterator<Item = Outcome<i32>>,
) -> Outcome<f64> {
    let Some((from, to)) = date_of(&from.0)?.zip(date_of(&to.0)?) else { return Ok(number::EMPTY) };
    // Day 0 was a Thursday, so this counts from the Monday three days before it.
    let before = |end: i32| (end + 3).div_euclid(7) * 5 + (end + 3).rem_euclid(7).min(5);
    let (days, mut lost) = (from.min(to)..=from.max(to), SmallVec::<[i32; 32]>::new());
    for holiday in holidays {
        lost.extend(Some(holiday?).filter(|off| days.contains(off) && before(off + 1) > before(*off)));
    }
    lost.sort_unstable();
    lost.dedup();
    let count = before(days.end() + 1) - before(*days.start()) - lost.len() as i32;
    Ok(f64::from(if to < from { -count } else { count }))
}

fn civil(argument: &DateArgument) -> Outcome<Option<Date>> {
    Ok(date_of(&argument.0)?.and_then(date::to_civil))
}

fn part<T: Into<f64>>(argument: &DateArgument, take: impl Fn(Date) -> T) -> Outcome<f64> {
    Ok(civil(argument)?.map_or(number::EMPTY, |civil| take(civil).into()))
}

/// The date with this year, month and day. `usage` shows the call, for an error.
pub(super) fn day_with(parts @ [y, m, d]: [f64; 3], usage: &str) -> Outcome<i32> {
    let are_whole = parts.iter().all(|part| part.fract() == 0.0);
    date::from_parts(y as i32, m as i32, d as i32).filter(|_| are_whole).ok_or_else(|| {
        let [y, m, d] = parts.map(|part| scalar::to_string(Datum::Number(part)));
        Fault::error(format!("the calendar has no day {d} in month {m} of the year {y}"))
            .hint(format!("the order is `{usage}`, and years run from 1 to 9999"))
    })
}
