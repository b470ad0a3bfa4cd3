//! The units of the clock and the calendar: moving by them, rounding down to them and counting them.

use super::time::{DAY, HOUR, MINUTE, SECOND, day_of, midnight, shift};
use super::{from_parts, out_of_range, to_parts};
use crate::base::fault::{Fault, Outcome, quoted};

/// A length of time that has a name.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// A second, a minute, an hour, a day or a week, in microseconds.
    Fixed(i64),
    /// A month, a quarter or a year, in months.
    Months(i32),
}

impl Unit {
    /// The unit with this name, which may be in the plural.
    pub fn named(name: &[u8]) -> Outcome<Unit> {
        Ok(match name.strip_suffix(b"s").unwrap_or(name) {
            b"second" => Unit::Fixed(SECOND),
            b"minute" => Unit::Fixed(MINUTE),
            b"hour" => Unit::Fixed(HOUR),
            b"day" => Unit::Fixed(DAY),
            b"week" => Unit::Fixed(7 * DAY),
            b"month" => Unit::Months(1),
            b"quarter" => Unit::Months(3),
            b"year" => Unit::Months(12),
            _ => {
                return Err(Fault::error(format!("{} is not a unit of time", quoted(name))).hint(
                    r#"the units are "second", "minute", "hour", "day", "week", "month", "quarter" and "year""#,
                ));
            }
        })
    }

    /// Whether it is less than a day, so that only a time can be counted in it.
    pub fn is_of_clock(self) -> bool {
        matches!(self, Unit::Fixed(length) if length < DAY)
    }

    /// The time `count` units later. A month that is too short gives its last day.
    pub fn add(self, time: i64, count: f64) -> Outcome<i64> {
        let months = match self {
            Unit::Fixed(length) => return shift(time, count, length),
            Unit::Months(months) => count * f64::from(months),
        };
        if months.fract() != 0.0 {
            let count = crate::value::scalar::to_string(crate::value::Datum::Number(months));
            return Err(Fault::error(format!("the number of months must be whole, but this is {count}")));
        }
        add_months(time, months as i32).ok_or_else(out_of_range)
    }

    /// The first moment of the unit that holds this time. Weeks start on Monday.
    pub fn start(self, time: i64) -> i64 {
        match self {
            // The calendar's first day is a Monday, so one rule serves for weeks too.
            Unit::Fixed(length) => time - (time - super::TIMES.start()).rem_euclid(length),
            Unit::Months(months) => {
                let (year, month, _) = to_parts(day_of(time));
                from_parts(year, month - (month - 1) % months, 1).map_or(time, midnight)
            }
        }
    }

    /// The last microsecond of the unit that holds this time.
    pub fn end(self, time: i64) -> Outcome<i64> {
        let start = self.start(time);
        match self {
            Unit::Fixed(length) => shift(start, 1.0, length - 1),
            // Only the calendar's last month, quarter and year have none after them.
            Unit::Months(months) => {
                Ok(add_months(start, months).map_or(*super::TIMES.end(), |next| next - 1))
            }
        }
    }

    /// How many units lie between two times: with a fraction, or in whole months, quarters or years.
    pub fn between(self, from: i64, to: i64) -> f64 {
        match self {
            Unit::Fixed(length) => (to - from) as f64 / length as f64,
            Unit::Months(months) if from <= to => f64::from(whole_months(from, to) / months),
            Unit::Months(months) => f64::from(-whole_months(to, from) / months),
        }
    }
}

fn add_months(time: i64, months: i32) -> Option<i64> {
    let (year, month, day) = to_parts(day_of(time));
    let count = (year * 12 + month - 1).saturating_add(months);
    let on = |day| from_parts(count.div_euclid(12), count.rem_euclid(12) + 1, day);
    Some(midnight((1..=day).rev().find_map(on)?) + time.rem_euclid(DAY))
}

/// The most months that can be added to `from` without passing `to`.
fn whole_months(from: i64, to: i64) -> i32 {
    let [(from_year, from_month, _), (to_year, to_month, _)] = [from, to].map(|time| to_parts(day_of(time)));
    let months = (to_year - from_year) * 12 + to_month - from_month;
    months - i32::from(add_months(from, months).is_none_or(|reached| reached > to))
}
