//! What one value means as a number, as a condition, and next to another value.
//!
//! Generated code decides these inline where it knows the types. These are the same rules for the
//! values whose type is known only when the program runs.

mod compare;

pub use compare::{equal, order, order_exactly, order_integer, warn_if_other_mark, warn_if_text_date};

use super::number::{self, Digits, Reading};
use super::{Datum, Style, date, print_datum};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::report::Reporter;

/// A value as a number. A cell is read as one, but a string is not.
#[inline]
pub fn to_number(datum: Datum) -> Outcome<f64> {
    match datum {
        Datum::Number(number) => Ok(number),
        Datum::Integer(integer) => Ok(integer as f64),
        Datum::Boolean(truth) => Ok(f64::from(truth)),
        Datum::Empty => Ok(number::EMPTY),
        Datum::Cell(text, style) => read_number(text, style),
        Datum::Failed(encoded) => Err(Fault::decode(encoded)),
        Datum::Text(_) => Err(needed("a number", datum).hint("`_num(x)` reads text as a number")),
        Datum::Date(_) | Datum::Time(_) => Err(needed("a number", datum)),
    }
}

/// A cell's text as a number, which is the empty one if the cell is missing.
#[inline]
pub fn read_number(text: &[u8], style: Style) -> Outcome<f64> {
    match number::read(text, style.decimal) {
        Reading::Number(number) => Ok(number),
        Reading::Missing => Ok(number::EMPTY),
        Reading::Invalid => Err(why_no_number(text, style.decimal)),
    }
}

/// The error for a cell that is no number. If nothing else explains it, it may be the file's word for empty.
#[cold]
fn why_no_number(text: &[u8], mark: super::DecimalMark) -> Fault {
    let fault = number::why_unreadable(text, mark);
    if fault.0.hint.is_some() || !fault.0.message.ends_with("not a number") {
        return fault;
    }
    fault.hint(format!("if it stands for an empty cell, pass `--na {}`", quoted(text)))
}

/// The days since 1970, or `None` for an empty date.
#[inline]
pub fn to_date(datum: Datum) -> Outcome<Option<i32>> {
    match datum {
        Datum::Date(days) => Ok(Some(days)),
        Datum::Time(time) => Ok(Some(date::day_of(time))),
        Datum::Empty => Ok(None),
        Datum::Cell(text, style) => date::read(text, style.dates),
        Datum::Failed(encoded) => Err(Fault::decode(encoded)),
        Datum::Text(text) if date::has_time(text) => Err(needed("a date", datum).hint(TEXT_AS_TIME)),
        Datum::Text(_) => Err(needed("a date", datum).hint("`_date(x)` reads text as a date")),
        Datum::Number(_) | Datum::Integer(_) | Datum::Boolean(_) => Err(needed("a date", datum)),
    }
}

/// The microseconds since 1970, or `None` for an empty time. A date is its midnight.
#[inline]
pub fn to_time(datum: Datum) -> Outcome<Option<i64>> {
    match datum {
        Datum::Time(time) => Ok(Some(time)),
        Datum::Cell(text, style) => date::read_time(text, style.dates),
        Datum::Text(_) => Err(needed("a time", datum).hint(TEXT_AS_TIME)),
        Datum::Number(_) | Datum::Integer(_) | Datum::Boolean(_) => {
            Err(needed("a time", datum).hint("`_unix_time(x)` and `_excel_time(x)` make a time of a number"))
        }
        Datum::Date(_) | Datum::Empty | Datum::Failed(_) => Ok(to_date(datum)?.map(date::midnight)),
    }
}

const TEXT_AS_TIME: &str = "`_time(x)` reads text as a time";

/// Whether this is a time, or a cell that spells one with its time of day.
pub fn has_time(datum: Datum) -> bool {
    matches!(datum, Datum::Time(_)) || matches!(datum, Datum::Cell(text, _) if date::has_time(text))
}

/// A date or a time by a pattern, or `None` if it is empty. A cell is read as a time if the pattern shows the clock.
pub fn format_moment(datum: Datum, pattern: &str) -> Outcome<Option<String>> {
    match date::shows_clock(pattern) {
        true => to_time(datum)?.map(|time| date::format_time(time, pattern)).transpose(),
        false => to_date(datum)?.map(|days| date::format(days, pattern)).transpose(),
    }
}

/// The number, where being none is no error.
pub fn number_if_any(datum: Datum) -> Option<f64> {
    match datum {
        Datum::Number(number) => Some(number),
        Datum::Integer(integer) => Some(integer as f64),
        Datum::Cell(text, style) if let Reading::Number(number) = number::read(text, style.decimal) => {
            Some(number)
        }
        _ => None,
    }
}

/// A value as true or false. A cell must spell a number or a word such as `yes`.
pub fn to_condition(datum: Datum) -> Outcome<bool> {
    let Datum::Cell(text, style) = datum else {
        return Ok(!matches!(
            datum,
            Datum::Empty | Datum::Number(0.0) | Datum::Integer(0) | Datum::Boolean(false)
        ));
    };
    let is = |word: &str| text.eq_ignore_ascii_case(word.as_bytes());
    match number::read(text, style.decimal) {
        Reading::Number(number) => Ok(number != 0.0),
        Reading::Missing => Ok(false),
        Reading::Invalid if is("true") || is("yes") => Ok(true),
        Reading::Invalid if is("false") || is("no") => Ok(false),
        Reading::Invalid => Err(Fault::error(format!("{} is not a condition", quoted(text))).hint(
            "a condition is a number, true, false, yes or no; to test for any text, write `x != \"\"`",
        )),
    }
}

/// Refuses the infinite and invalid results that an overflow leaves.
#[inline]
pub fn check_finite(number: f64) -> Outcome {
    if number.is_finite() || number::is_empty(number) { Ok(()) } else { Err(too_large()) }
}

#[cold]
pub fn too_large() -> Fault {
    Fault::error("a result is too large to be a number").hint("numbers reach up to about 1.8e308")
}

/// An index from 0, which must be whole.
#[inline]
pub fn to_index(number: f64, what: &str) -> Outcome<usize> {
    // Signed conversions are single instructions, and unsigned ones are not.
    let index = number as i64;
    if index as f64 == number && index >= 0 { Ok(index as usize) } else { large_index(number, what) }
}

#[cold]
fn large_index(number: f64, what: &str) -> Outcome<usize> {
    if number.is_finite() && number > i64::MAX as f64 {
        return Ok(usize::MAX);
    }
    let shown = describe(Datum::from_number(number));
    Err(Fault::error(format!("{what} must be a whole number from 0 up, but this is {shown}")))
}

/// Warns, once, that a marker was not taken as empty. `NA` is also Namibia, so asking whether a bare cell is empty
/// takes it as text, and says so.
pub fn warn_of_marker(reporter: &Reporter) {
    let warning = Fault::warning("cells such as NA or NULL were taken as text, not as empty").hint(
        "wrap the cell in `_num` to take them as empty or in `_str` to keep them as text, or pass `--na NA`",
    );
    reporter.show_once("marker as text", &warning);
}

/// The error for a value of the wrong kind. `what` is such as "a number".
pub fn needed(what: &str, found: Datum) -> Fault {
    Fault::error(format!("{what} is needed here, but this is {}", describe(found)))
}

/// A value for a message, such as "the number 3".
pub fn describe(datum: Datum) -> String {
    match datum {
        Datum::Empty | Datum::Failed(_) => "empty".to_owned(),
        Datum::Number(_) | Datum::Integer(_) => format!("the number {}", to_string(datum)),
        Datum::Boolean(truth) => format!("the value {truth}"),
        Datum::Time(_) => format!("the time {}", to_string(datum)),
        Datum::Date(_) => format!("the date {}", to_string(datum)),
        Datum::Text(text) | Datum::Cell(text, _) => format!("the text {}", quoted(text)),
    }
}

/// The value as it prints in `csv`, without quotes.
pub fn to_string(datum: Datum) -> String {
    let mut text = Vec::new();
    print_datum(datum, Digits::Usual, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

pub fn check_probability(p: f64) -> Outcome {
    if (0.0..=1.0).contains(&p) {
        return Ok(());
    }
    let found = describe(Datum::from_number(p));
    Err(Fault::error(format!("a quantile needs a share from 0 to 1, but this is {found}"))
        .hint("the 90th percentile is `_quantile(x, 0.9)`"))
}
