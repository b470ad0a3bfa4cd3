//! Conversions and operators for values whose type generated code does not know, or that need the heap.

use std::cmp::Ordering;

use super::dates::{is_moment, shifted};
use super::exact::{exact_of, warn_if_long};
use crate::base::fault::{Fault, Outcome};
use crate::native::Frame;
use crate::native::abi::functions;
use crate::native::heap::{self, Ref, Value};
use crate::native::library::math::finite;
use crate::native::module::value_of;
use crate::value::decimal;
use crate::value::number::{self, Digits};
use crate::value::{Datum, date, print_datum, scalar};

functions! {
    Pure fn release(value: Value) -> () { drop(value) }

    Ordered fn parameter[frame](index: i64) -> Value {
        value_of(&frame.run().parameters[index as usize])
    }

    /// A value as a float, for arithmetic.
    Pure fn to_number[frame, span](value: Ref) -> f64 {
        let number = number_of(&value)?;
        if crate::value::long::is_in_range(number) {
            warn_if_long(frame, &value, span);
        }
        number
    }

    /// A cell as a number, and any other value as it is.
    Pure fn cell_as_number(value: Ref) -> Value {
        if matches!(value.datum(), Some(Datum::Cell(..))) { exact_of(&value)? } else { value.clone() }
    }

    /// A string as it is, and a cell as a string.
    Pure fn to_text(value: Ref) -> Value {
        match value.scalar()? {
            Datum::Empty | Datum::Text(_) => value.single().clone(),
            Datum::Cell(text, _) => Value::text(text),
            Datum::Boolean(_) => Value::text(value.single().bytes()),
            other => Err(not_text(other))?,
        }
    }

    /// The one value of a list of one, and an error for a longer list or a table.
    Pure fn to_scalar(value: Ref) -> Value {
        value.scalar()?;
        if value.single().is_unwritten() { Value::EMPTY } else { value.single().clone() }
    }

    Pure fn to_condition(value: Ref) -> bool {
        match value.single().datum() {
            Some(datum) => scalar::to_condition(datum).map_err(|fault| fault.in_cell(value.origin()))?,
            None => true,
        }
    }

    Pure fn is_blank(value: Ref) -> bool { value.single().datum() == Some(Datum::Empty) }

    Pure fn concatenate(left: Value, right: Ref) -> Value { heap::concatenate(left, right.bytes())? }

    Pure fn same_text(left: Ref, right: Ref) -> bool { left.bytes() == right.bytes() }

    Pure fn add[frame](left: Value, right: Ref) -> Value {
        match (left.scalar()?, right.scalar()?) {
            (Datum::Text(_), other @ (Datum::Number(_) | Datum::Integer(_) | Datum::Date(_) | Datum::Time(_)))
            | (other @ (Datum::Number(_) | Datum::Integer(_) | Datum::Date(_) | Datum::Time(_)), Datum::Text(_)) => Err(not_text(other))?,
            (Datum::Text(_), _) | (_, Datum::Text(_)) => {
                let left = if left.datum().is_some() { left } else { left.single().clone() };
                heap::concatenate(left, right.single().bytes())?
            }
            (Datum::Date(_) | Datum::Time(_), _) => shifted(&left, number_of(&right)?)?,
            (_, Datum::Date(_) | Datum::Time(_)) => shifted(&right, number_of(&left)?)?,
            _ if frame.program().has_decimals => Value::number(finite(decimal::add(number_of(&left)?, number_of(&right)?))?),
            _ => Value::number(finite(number_of(&left)? + number_of(&right)?)?),
        }
    }

    Pure fn equal(left: Ref, right: Ref) -> bool {
        match (left.datum(), right.datum()) {
            (Some(Datum::Text(a) | Datum::Cell(a, _)), Some(Datum::Text(b))) => a == b,
            _ => are_equal(&left, &right)?,
        }
    }

    /// -1, 0 or 1 as `left` is less than, equal to or greater than `right`; empty if they have no order.
    Pure fn order[frame](left: Ref, right: Ref) -> f64 { sign_of_order(frame, &left, &right)? }

    /// As `order`, but two cells that spell dates or times are read as such, as in a lookup.
    Pure fn order_in_join[frame](left: Ref, right: Ref) -> f64 {
        let (first, second) = (left.scalar()?, right.scalar()?);
        match (first, second) {
            (Datum::Cell(a, _), Datum::Cell(b, _)) if date::order_if_iso(a, b).is_none() && date::is_moment(a) && date::is_moment(b) => {
                let [a, b] = [(first, &left), (second, &right)].map(|(cell, value)| scalar::to_time(cell).map_err(|fault| fault.in_cell(value.origin())));
                f64::from(a?.cmp(&b?) as i8)
            }
            _ => sign_of_order(frame, &left, &right)?,
        }
    }

    Pure fn remainder(left: f64, right: f64) -> f64 {
        // The division instruction is many times faster than `fmod`.
        let (whole_left, whole_right) = (left as i64, right as i64);
        if whole_left as f64 == left && whole_right as f64 == right && whole_right > 0 && left.abs() < 9e15 {
            (whole_left % whole_right) as f64
        } else if number::is_empty(left) || number::is_empty(right) {
            number::EMPTY
        } else {
            left % right
        }
    }

    /// The items of a list as they would print.
    Pure fn values_to_text[frame](values: Ref) -> Value { Value::text(&line_of(frame, values.items())?) }

    /// Prints the items of a list on one line.
    Ordered fn print_values[frame, span](values: Ref) -> () { frame.run().output.borrow_mut().print_line(frame, &line_of(frame, values.items())?, span)? }
}

fn sign_of_order(frame: &Frame, left: &Value, right: &Value) -> Outcome<f64> {
    let (a, b) = (left.scalar()?, right.scalar()?);
    if let (Datum::Text(a) | Datum::Cell(a, _), Datum::Text(b) | Datum::Cell(b, _)) = (a, b)
        && let Some(found) = date::order_if_iso(a, b)
    {
        return Ok(f64::from(found as i8));
    }
    let found = scalar::order(a, b).map_err(|fault| blame(fault, left, right))?;
    if let (Datum::Text(a), Datum::Text(b)) = (a.as_text(), b.as_text()) {
        date::warn_if_misordered(a, b, frame.reporter());
    }
    scalar::warn_if_other_mark(&[a, b], frame.reporter());
    Ok(found.map_or(number::EMPTY, |found: Ordering| f64::from(found as i8)))
}

#[inline]
pub fn number_of(value: &Value) -> Outcome<f64> {
    if value.single().is_unwritten() {
        return Err(Fault::error("this cell of the sheet was never written")
            .hint("`_default([row, column], 0)` gives a value for that case"));
    }
    scalar::to_number(value.scalar()?).map_err(|fault| fault.in_cell(value.origin()))
}

/// Lists are equal when their items are.
pub fn are_equal(left: &Value, right: &Value) -> Outcome<bool> {
    if let (Some(a), Some(b)) = (left.datum(), right.datum()) {
        return scalar::equal(a, b).map_err(|fault| blame(fault, left, right));
    }
    if left.get::<heap::List>().is_none() && right.get::<heap::List>().is_none() {
        return left.scalar().and(right.scalar()).map(|_| false);
    }
    let mut pairs = left.items().iter().zip(right.items());
    pairs.try_fold(left.items().len() == right.items().len(), |same, (a, b)| Ok(same && are_equal(a, b)?))
}

/// Points a failed comparison at whichever of its cells is no number, or no date if it stands next to one.
fn blame(fault: Fault, left: &Value, right: &Value) -> Fault {
    let is_at_fault = |value: &&Value| {
        is_moment(left) || is_moment(right) || value.scalar().and_then(scalar::to_number).is_err()
    };
    [left, right].into_iter().filter(is_at_fault).map(Value::origin).fold(fault, Fault::in_cell)
}

fn not_text(found: Datum) -> Fault {
    scalar::needed("text", found).hint("`_str(x)` makes text of any value")
}

fn line_of(frame: &Frame, values: &[Value]) -> Outcome<Vec<u8>> {
    let (mut line, digits): (_, Digits) = (Vec::new(), frame.settings().digits);
    for (index, value) in values.iter().enumerate() {
        value.as_number().map_or(Ok(()), scalar::check_finite)?;
        line.extend((index > 0).then_some(b' '));
        print_datum(value.scalar()?, digits, &mut line);
    }
    Ok(line)
}
