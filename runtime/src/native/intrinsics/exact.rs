//! Reading values as numbers without losing the digits of a long one, and warning where they are lost.

use std::cmp::Ordering;

use super::values::number_of;
use crate::base::fault::{Outcome, Span};
use crate::base::origin::Origin;
use crate::io::input::{ReadOptions, Spellings};
use crate::native::Frame;
use crate::native::abi::functions;
use crate::native::heap::{Ref, Value};
use crate::value::long::{self, Long};
use crate::value::{Datum, DecimalMark, number, scalar};

functions! {
    /// A value as a float, or as a long number if it is one.
    Pure fn to_exact(value: Ref) -> Value { exact_of(&value)? }

    /// A value as the nearest float, for a use in which rounding a long number changes nothing.
    Pure fn to_nearest(value: Ref) -> f64 { number_of(&value)? }

    /// As `to_exact`, and a string is read as the files so far would be.
    Pure fn text_to_exact[frame](value: Ref) -> Value {
        read_text(&value, &frame.state.spellings, &frame.settings().read)?
    }

    /// As `to_exact`, and a string is read with a decimal point.
    Pure fn own_text_to_exact(value: Ref) -> Value {
        read_text(&value, &Spellings::default(), &ReadOptions::default())?
    }

    /// -1, 0 or 1 as two values order when both are read as numbers; empty if either is.
    Pure fn order_as_numbers(left: Ref, right: Ref) -> f64 {
        let found = match number_of(&left)?.partial_cmp(&number_of(&right)?) {
            Some(Ordering::Equal) => scalar::order(left.scalar()?, right.scalar()?)?,
            other => other,
        };
        found.map_or(number::EMPTY, |found| f64::from(found as i8))
    }

    /// Warns if a list that is about to be calculated with holds a long number.
    Pure fn check_items[frame, span](list: Ref) -> () {
        list.items().iter().for_each(|item| warn_if_long(frame, item, span));
    }

    /// As `check_items`, for the two sides of `+` or `-`. Joining text is no arithmetic.
    Pure fn check_operands[frame, span](left: Ref, right: Ref) -> () {
        let sides = [left.single(), right.single()];
        if !sides.iter().any(|side| matches!(side.datum(), Some(Datum::Text(_)))) {
            sides.into_iter().for_each(|side| warn_if_long(frame, side, span));
        }
    }
}

/// A value as a float, or as a long number if it is one.
pub fn exact_of(value: &Value) -> Outcome<Value> {
    Ok(exact_value(number_of(value)?, value.scalar()?, || value.origin()))
}

/// `nearest`, which `datum` reads as, unless that is a long number.
#[inline]
pub fn exact_value(nearest: f64, datum: Datum, origin: impl FnOnce() -> Origin) -> Value {
    match datum {
        Datum::Integer(integer) => Value::integer(integer),
        _ if long::is_in_range(nearest)
            && let Some(long) = Long::of(datum) =>
        {
            Value::from_datum(long.datum(), origin())
        }
        _ => Value::number(nearest),
    }
}

#[inline]
pub fn warn_if_long(frame: &Frame, value: &Value, span: Span) {
    if let Some(datum) = value.single().datum().filter(|&datum| Long::of(datum).is_some()) {
        long::warn_of_rounding(datum, value.origin(), span, frame.reporter());
    }
}

fn read_text(value: &Value, spellings: &Spellings, options: &ReadOptions) -> Outcome<Value> {
    let Datum::Text(text) = value.scalar()? else { return exact_of(value) };
    let nearest = spellings.number(text.trim_ascii(), options)?;
    // With this many digits, text that reads with both marks has neither in it.
    let long = [DecimalMark::Point, DecimalMark::Comma].into_iter().find_map(|mark| Long::read(text, mark));
    Ok(long.map_or(Value::number(nearest), |long| Value::from_datum(long.datum(), value.origin())))
}
