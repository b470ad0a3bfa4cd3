//! Arithmetic on dates and times, and on values that may turn out to be those.

use super::values::number_of;
use crate::base::fault::{Fault, Outcome};
use crate::native::Frame;
use crate::native::abi::{DateResult, functions};
use crate::native::heap::{Ref, Value};
use crate::native::library::math::{finite, outside};
use crate::value::decimal;
use crate::value::{Datum, date, number, scalar};

functions! {
    /// Each item as a date, so that a verb need not read them again for each row.
    Pure fn read_dates[frame](list: Ref) -> Value {
        Value::list(list.items().iter().map(|item| Ok(made(read_date(frame, item)?).0)).collect::<Outcome<_>>()?)
    }

    Pure fn add_days(start: Ref, days: f64) -> Value { shifted(&start, days)? }

    /// `left - right` in days. Dates and times are compared by this too.
    Pure fn days_between(left: Ref, right: Ref) -> f64 { difference(&left, &right)? }

    /// `left + right`, where `left` may be a date.
    Pure fn add_number(left: Ref, right: f64) -> Value {
        if is_moment(&left) { shifted(&left, right)? } else { Value::number(finite(decimal::add(number_of(&left)?, right))?) }
    }

    Pure fn subtract(left: Ref, right: Ref) -> Value {
        match (left.scalar()?, right.scalar()?) {
            (Datum::Date(_) | Datum::Time(_), Datum::Number(days)) => shifted(&left, -days)?,
            _ if is_moment(&left) || is_moment(&right) => Value::number(difference(&left, &right)?),
            _ => Value::number(finite(decimal::add(number_of(&left)?, -number_of(&right)?))?),
        }
    }

    /// A cell as a date, and any other value as it is.
    Pure fn cell_as_date(value: Ref) -> Value { with_cell_as_date(&value)? }

    /// A cell as a time, and any other value as it is.
    Pure fn cell_as_time(value: Ref) -> Value { with_cell_as_time(&value)? }

    /// `_date`, for a result that is sorted or subtracted. It warns if a time of day is dropped.
    Pure fn date_to_order[frame](text: Ref) -> DateResult {
        let drops_time = match text.scalar()? {
            Datum::Text(text) | Datum::Cell(text, _) => text.len() > "yyyy-mm-dd".len() && date::loses_time_as_date(text),
            _ => false,
        };
        if drops_time {
            let warning = Fault::warning("`_date` dropped the time of day from cells that were then sorted or subtracted")
                .hint("`_time(x)` keeps it; if only the day is meant, write `_start_of(x, \"day\")`");
            frame.reporter().show_once("time dropped", &warning);
        }
        made(read_date(frame, &text)?)
    }

    /// Whether text is the same as a literal that spells a date. It warns if only their spelling differs.
    Pure fn same_date_text[frame](text: Ref, literal: Ref) -> bool {
        let is_same = text.bytes() == literal.bytes();
        let order = frame.state.spellings.order(&frame.settings().read);
        let [found, wanted] = [&text, &literal].map(|side| date::try_read_time(side.bytes(), order));
        if !is_same && found.is_some() && found == wanted {
            let reader = if date::has_time(literal.bytes()) { "_time" } else { "_date" };
            let warning = Fault::warning("dates were compared as text, and the same one in another spelling did not match");
            frame.reporter().show_once(reader, &warning.hint(format!("wrap the quoted one in `{reader}`")));
        }
        is_same
    }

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

#[inline]
pub fn time_of(value: &Value) -> Outcome<Option<i64>> {
    scalar::to_time(value.scalar()?).map_err(|fault| fault.in_cell(value.origin()))
}

/// As `date_of`, but it reads the program's own text too.
#[inline]
pub fn read_date(frame: &Frame, value: &Value) -> Outcome<Option<i32>> {
    match value.scalar()? {
        Datum::Text(text) => date::read(text, frame.state.spellings.order(&frame.settings().read)),
        datum => scalar::to_date(datum).map_err(|fault| fault.in_cell(value.origin())),
    }
}

/// A time, or the date that it falls on.
#[inline]
pub fn moment(time: i64, is_date: bool) -> Value {
    if is_date { Value::date(date::day_of(time)) } else { Value::time(time) }
}

/// Whether the value is a date or a time.
#[inline]
pub fn is_moment(value: &Value) -> bool {
    matches!(value.single().datum(), Some(Datum::Date(_) | Datum::Time(_)))
}

#[inline]
pub fn is_time(value: &Value) -> bool {
    value.as_date().is_none() && matches!(value.single().datum(), Some(Datum::Time(_)))
}

pub fn with_cell_as_time(value: &Value) -> Outcome<Value> {
    let is_cell = matches!(value.datum(), Some(Datum::Cell(..)));
    Ok(if is_cell { time_of(value)?.map_or(Value::EMPTY, Value::time) } else { value.clone() })
}

pub fn with_cell_as_date(value: &Value) -> Outcome<Value> {
    Ok(if matches!(value.datum(), Some(Datum::Cell(..))) { made(date_of(value)?).0 } else { value.clone() })
}

/// A date moved by whole days, or a time by any number of them.
pub fn shifted(start: &Value, days: f64) -> Outcome<Value> {
    if let Datum::Time(time) = start.scalar()?
        && !number::is_empty(days)
    {
        return date::shift(time, days, date::DAY).map(Value::time);
    }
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

/// Next to a time, a cell is read as a time and a date is its midnight.
pub fn difference(left: &Value, right: &Value) -> Outcome<f64> {
    if is_time(left) || is_time(right) {
        let days = |(left, right): (i64, i64)| (left - right) as f64 / date::DAY as f64;
        return Ok(time_of(left)?.zip(time_of(right)?).map_or(number::EMPTY, days));
    }
    Ok(date_of(left)?.zip(date_of(right)?).map_or(number::EMPTY, |(left, right)| f64::from(left - right)))
}
