//! Equality and order between two values of any kinds, and the warnings for an order that may mislead.

use std::cmp::Ordering;

use super::{describe, to_condition, to_date, to_number, to_time, why_no_number};
use crate::base::fault::{Fault, Outcome};
use crate::base::report::Reporter;
use crate::value::number::{self, Reading};
use crate::value::{Datum, Style, date, long, spell_boolean};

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

/// Orders two cells, each given as its number, its text and its style. Two ids of twenty digits can round to one
/// float, so a tie is settled on the digits.
pub fn order_exactly(a: (f64, &[u8], Style), b: (f64, &[u8], Style)) -> Ordering {
    match a.0.partial_cmp(&b.0) {
        Some(Ordering::Equal) | None => number::compare_exactly(a.1, a.2.decimal, b.1, b.2.decimal),
        Some(order) => order,
    }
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
    use crate::value::DecimalMark::{Comma, Point};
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
