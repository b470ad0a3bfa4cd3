//! Arithmetic on dates, and on values that may turn out to be dates.

use super::values::number_of;
use crate::base::fault::Outcome;
use crate::native::abi::{DateResult, functions};
use crate::native::heap::{Ref, Value};
use crate::native::library::math::{finite, outside};
use crate::value::decimal;
use crate::value::{Datum, date, number, scalar};

functions! {
    Pure fn add_days(start: Ref, days: f64) -> DateResult { DateResult(shifted(&start, days)?) }

    /// `left - right` in days. Dates are compared by this too.
    Pure fn days_between(left: Ref, right: Ref) -> f64 { difference(&left, &right)? }

    /// `left + right`, where `left` may be a date.
    Pure fn add_number(left: Ref, right: f64) -> Value {
        if is_date(&left) { shifted(&left, right)? } else { Value::number(finite(decimal::add(number_of(&left)?, right))?) }
    }

    Pure fn subtract(left: Ref, right: Ref) -> Value {
        match (left.scalar()?, right.scalar()?) {
            (Datum::Date(_), Datum::Number(days)) => shifted(&left, -days)?,
            (Datum::Date(_), _) | (_, Datum::Date(_)) => Value::number(difference(&left, &right)?),
            _ => Value::number(finite(decimal::add(number_of(&left)?, -number_of(&right)?))?),
        }
    }

    /// A cell as a date, and any other value as it is.
    Pure fn cell_as_date(value: Ref) -> Value { with_cell_as_date(&value)? }

    /// A cell as a number, or else as a date, and any other value as it is.
    Pure fn cell_as_quantity(value: Ref) -> Value {
        match value.datum() {
            Some(Datum::Cell(..)) => number_of(&value).map(Value::number).or_else(|fault| with_cell_as_date(&value).or(Err(fault)))?,
            _ => value.clone(),
        }
    }
}

#[inline]
pub fn date_of(value: &Value) -> Outcome<Option<i32>> {
    if let Some(days) = value.as_date() {
        return Ok(Some(days));
    }
    scalar::to_date(value.scalar()?).map_err(|fault| fault.in_cell(value.origin()))
}

#[inline]
pub fn made(days: Option<i32>) -> DateResult {
    DateResult(days.map_or(Value::EMPTY, Value::date))
}

pub fn is_date(value: &Value) -> bool {
    value.single().as_date().is_some()
}

pub fn with_cell_as_date(value: &Value) -> Outcome<Value> {
    Ok(if matches!(value.datum(), Some(Datum::Cell(..))) { made(date_of(value)?).0 } else { value.clone() })
}

pub fn shifted(start: &Value, days: f64) -> Outcome<Value> {
    let Some(start) = date_of(start)?.filter(|_| !number::is_empty(days)) else { return Ok(Value::EMPTY) };
    let whole = number::floor(days);
    if whole != days && whole != number::ceil(days) {
        return Err(
            outside("a date moves by whole days", days).hint("round it first, with `_round` or `_floor`")
        );
    }
    let end = start.saturating_add(whole as i32);
    if date::RANGE.contains(&end) { Ok(Value::date(end)) } else { Err(date::out_of_range()) }
}

fn difference(left: &Value, right: &Value) -> Outcome<f64> {
    Ok(date_of(left)?.zip(date_of(right)?).map_or(number::EMPTY, |(left, right)| f64::from(left - right)))
}
