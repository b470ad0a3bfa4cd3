//! What one value means as a number, as a condition, and next to another value.
//!
//! Generated code decides these inline where it knows the types. These are the same rules for the
//! values whose type is known only when the program runs.

use std::cmp::Ordering;

use super::number::{self, Digits, Reading};
use super::spell_boolean;
use super::{Datum, Style, date, long, print_datum};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::report::Reporter;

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

/// Whether two values are the same. Values of different kinds are not, unless one is a cell: that
/// is read as whatever it stands next to.
pub fn equal(left: Datum, right: Datum) -> Outcome<bool> {
    use Datum::*;
    Ok(match (left, right) {
        (Cell(a, _) | Text(a), Text(b)) | (Text(a), Cell(b, _)) => a == b,
        (Cell(a, a_style), Cell(b, b_style)) => {
            (a == b && a_style == b_style)
                || order_as_numbers(a, a_style, b, b_style).map_or(a == b, Ordering::is_eq)
        }
        (Boolean(truth), Text(text)) | (Text(text), Boolean(truth)) => {
            text.eq_ignore_ascii_case(spell_boolean(truth))
        }
        (Boolean(truth), cell @ Cell(..)) | (cell @ Cell(..), Boolean(truth)) => to_condition(cell)? == truth,
        (Empty, Empty) => true,
        (Empty, _) | (_, Empty) | (Text(_), _) | (_, Text(_)) => false,
        (Number(_) | Integer(_) | Boolean(_), Date(_) | Time(_))
        | (Date(_) | Time(_), Number(_) | Integer(_) | Boolean(_)) => false,
        _ => order(left, right)? == Some(Ordering::Equal),
    })
}

/// How two values order; `None` if one is an empty number or date.
pub fn order(left: Datum, right: Datum) -> Outcome<Option<Ordering>> {
    use Datum::*;
    Ok(match (left, right) {
        (Cell(a, _) | Text(a), Text(b)) | (Text(a), Cell(b, _)) => Some(a.cmp(b)),
        (Text(_), Empty) => Some(Ordering::Greater),
        (Empty, Text(_)) => Some(Ordering::Less),
        (Empty, _) | (_, Empty) => None,
        (Cell(a, a_style), Cell(b, b_style)) => {
            match (number::read(a, a_style.decimal), number::read(b, b_style.decimal)) {
                (Reading::Missing, _) | (_, Reading::Missing) => None,
                (Reading::Invalid, Reading::Invalid) => Some(a.cmp(b)),
                (Reading::Invalid, _) => return Err(why_no_number(a, a_style.decimal)),
                (_, Reading::Invalid) => return Err(why_no_number(b, b_style.decimal)),
                (Reading::Number(x), Reading::Number(y)) => {
                    Some(order_exactly((x, a, a_style), (y, b, b_style)))
                }
            }
        }
        (Integer(a), Integer(b)) => Some(a.cmp(&b)),
        (Integer(a), Number(b)) => order_integer(a, b),
        (Integer(a), Cell(..)) => {
            order(Cell(itoa::Buffer::new().format(a).as_bytes(), Style::default()), right)?
        }
        (Number(_) | Cell(..), Integer(_)) => order(right, left)?.map(Ordering::reverse),
        (Cell(..), Number(b)) => match to_number(left)?.partial_cmp(&b) {
            Some(Ordering::Equal) if long::is_in_range(b) => Some(long::order_beside_nearest(left, b)),
            other => other,
        },
        (Number(_), Cell(..)) => order(right, left)?.map(Ordering::reverse),
        (Number(_) | Integer(_) | Boolean(_) | Cell(..), Number(_) | Integer(_) | Boolean(_) | Cell(..)) => {
            to_number(left)?.partial_cmp(&to_number(right)?)
        }
        (Date(_) | Cell(..), Date(_) | Cell(..)) => {
            to_date(left)?.zip(to_date(right)?).map(|(a, b)| a.cmp(&b))
        }
        (Time(_) | Date(_) | Cell(..), Time(_) | Date(_) | Cell(..)) => {
            to_time(left)?.zip(to_time(right)?).map(|(a, b)| a.cmp(&b))
        }
        _ => return Err(Fault::error(format!("cannot compare {} with {}", describe(left), describe(right)))),
    })
}

/// How an integer orders beside a float, with no rounding of either.
pub fn order_integer(integer: i64, number: f64) -> Option<Ordering> {
    Some((integer as f64).partial_cmp(&number)?.then_with(|| i128::from(integer).cmp(&(number as i128))))
}

fn order_as_numbers(a: &[u8], a_style: Style, b: &[u8], b_style: Style) -> Option<Ordering> {
    let Reading::Number(x) = number::read(a, a_style.decimal) else { return None };
    let Reading::Number(y) = number::read(b, b_style.decimal) else { return None };
    Some(order_exactly((x, a, a_style), (y, b, b_style)))
}

/// Two ids of twenty digits can round to one float, so a tie is settled on the digits.
pub fn order_exactly(a: (f64, &[u8], Style), b: (f64, &[u8], Style)) -> Ordering {
    match a.0.partial_cmp(&b.0) {
        Some(Ordering::Equal) | None => number::compare_exactly(a.1, a.2.decimal, b.1, b.2.decimal),
        Some(order) => order,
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

/// `NA` is also Namibia, so asking whether a bare cell is empty takes it as text, and says so.
pub fn warn_of_marker(reporter: &Reporter) {
    let warning = Fault::warning("cells such as NA or NULL were taken as text, not as empty").hint(
        "wrap the cell in `_num` to take them as empty or in `_str` to keep them as text, or pass `--na NA`",
    );
    reporter.show_once("marker as text", &warning);
}

/// Warns, once, if this value is being ordered as text and looks like a date for which that goes wrong.
#[inline]
pub fn warn_if_text_date(datum: Datum, reporter: &Reporter) {
    if let Datum::Text(text) | Datum::Cell(text, _) = datum {
        date::warn_if_unsortable(text, reporter);
    }
}

/// Warns, once, if these values are being ordered as text only because their decimal mark is not the file's.
#[inline]
pub fn warn_if_other_mark(data: &[Datum], reporter: &Reporter) {
    use super::DecimalMark::{Comma, Point};
    let is_misspelt = |datum: &Datum| {
        let (text, mark) = match *datum {
            Datum::Cell(text, style) => (text, style.decimal),
            Datum::Text(text) => (text, Point),
            _ => return false,
        };
        let reads = |mark| matches!(number::read(text, mark), Reading::Number(_));
        text.iter().any(|byte| matches!(byte, b',' | b'.')) && !reads(mark) && (reads(Point) || reads(Comma))
    };
    if data.iter().any(|datum| matches!(datum, Datum::Cell(..))) && data.iter().all(is_misspelt) {
        let warning = Fault::warning("cells that look like numbers with another decimal mark were ordered as text")
            .hint("give the mark with `--decimal comma` or `--decimal point`, or wrap them in `_str` if they are text");
        reporter.show_once("numbers as text", &warning);
    }
}

pub fn needed(what: &str, found: Datum) -> Fault {
    Fault::error(format!("{what} is needed here, but this is {}", describe(found)))
}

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
