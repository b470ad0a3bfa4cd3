//! Making dates and taking them apart. Each function reads a cell as a date, and gives empty for empty.

use jiff::civil::Date;

use super::math::outside;
use super::text::as_str;
use crate::base::fault::{Fault, Outcome};
use crate::native::abi::{DateArgument, DatePatternArgument, DateResult, TextArgument, functions};
use crate::native::heap::Ref;
use crate::native::intrinsics::dates::{date_of, made};
use crate::value::{Datum, date, number, scalar};

functions! {
    /// Text or a cell as a date, in any of the usual spellings.
    Pure fn date[frame](text: Ref) -> DateResult {
        made(match text.scalar()? {
            Datum::Text(text) => frame.state.spellings.date(text, &frame.settings().read)?,
            _ => date_of(&text)?,
        })
    }

    /// Text or a cell as a date, read by a pattern such as `"%d/%m/%Y"`.
    Pure fn date_2(text: TextArgument, pattern: DatePatternArgument) -> DateResult {
        made(match text.0.scalar()? {
            Datum::Date(days) => Some(days),
            _ => date::read_by_pattern(text.0.bytes(), as_str(&pattern.0)).map_err(|fault| fault.in_cell(text.0.origin()))?,
        })
    }

    /// The date with these parts, which must be in the calendar.
    Pure fn date_3(y: f64, m: f64, d: f64) -> DateResult {
        let parts = [y, m, d];
        if parts.into_iter().any(number::is_empty) {
            return Ok(made(None));
        }
        let are_whole = parts.iter().all(|part| part.fract() == 0.0);
        let days = date::from_parts(y as i32, m as i32, d as i32).filter(|_| are_whole);
        made(Some(days.ok_or_else(|| no_such_day(parts))?))
    }

    /// The year, from 1 to 9999.
    Pure fn year(d: DateArgument) -> f64 { part(&d, Date::year)? }

    /// The month, from 1 to 12.
    Pure fn month(d: DateArgument) -> f64 { part(&d, Date::month)? }

    /// The day of the month, from 1.
    Pure fn day(d: DateArgument) -> f64 { part(&d, Date::day)? }

    /// The day of the week: Monday is 1 and Sunday 7.
    Pure fn weekday(d: DateArgument) -> f64 { part(&d, |civil| civil.weekday().to_monday_one_offset())? }

    /// The same day that many months on, or the last day of a month that is too short.
    Pure fn add_months(d: DateArgument, months: f64) -> DateResult {
        let Some(start) = civil(&d)?.filter(|_| !number::is_empty(months)) else { return Ok(made(None)) };
        if months.fract() != 0.0 {
            Err(outside("the number of months must be whole", months))?;
        }
        let count = (i32::from(start.year()) * 12 + i32::from(start.month()) - 1).saturating_add(months as i32);
        let on = |number: i8| date::from_parts(count.div_euclid(12), count.rem_euclid(12) + 1, number.into());
        made(Some((1..=start.day()).rev().find_map(on).ok_or_else(date::out_of_range)?))
    }
}

fn civil(argument: &DateArgument) -> Outcome<Option<Date>> {
    Ok(date_of(&argument.0)?.and_then(date::to_civil))
}

fn part<T: Into<f64>>(argument: &DateArgument, take: impl Fn(Date) -> T) -> Outcome<f64> {
    Ok(civil(argument)?.map_or(number::EMPTY, |civil| take(civil).into()))
}

fn no_such_day(parts: [f64; 3]) -> Fault {
    let [y, m, d] = parts.map(|part| scalar::to_string(Datum::Number(part)));
    Fault::error(format!("the calendar has no day {d} in month {m} of the year {y}"))
        .hint("the order is `_date(year, month, day)`, and years run from 1 to 9999")
}
