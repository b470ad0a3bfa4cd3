//! Lists that variables refer to rather than hold, and the integers that the typed languages have.
#![allow(unsafe_code)]

use super::values::number_of;
use crate::base::fault::{Fault, Outcome};
use crate::native::abi::{Never, functions};
use crate::native::heap::{Integers, List, Ref, Value, check_size};
use crate::value::{Datum, number, scalar};

functions! {
    Pure fn array_of(items: Ref) -> Value { Value::new(List::reference(items.items().to_vec())) }

    /// `count` items, each a copy of `item` of its own.
    Pure fn array_filled(count: i64, item: Ref) -> Value {
        if count <= 0 {
            return Err(Fault::error(format!("an array needs at least one element, but this asks for {count}")));
        }
        check_size(count as f64)?;
        Value::new(List::reference((0..count).map(|_| item.snapshot()).collect()))
    }

    /// Gives the new item's index.
    Ordered fn array_push(array: Ref, item: Value) -> i64 {
        // SAFETY: generated code keeps no reference into a list across a call.
        unsafe { array.edit_shared(|list: &mut List| list.push(item).map(|()| list.items().len() as i64 - 1)) }?
    }

    Pure fn integers_of(items: Ref) -> Value {
        Value::new(Integers::reference(items.items().iter().map(integer).collect::<Outcome<_>>()?))
    }

    Ordered fn integers_push(array: Ref, item: i64) -> i64 {
        // SAFETY: as in `array_push`.
        unsafe { array.edit_shared(|list: &mut Integers| list.push(item).map(|()| list.items().len() as i64 - 1)) }?
    }

    Pure fn integers_to_list(array: Ref) -> Value {
        Value::list(array.expect::<Integers>().items().iter().map(|&item| Value::integer(item)).collect())
    }

    Pure fn box_integer(value: i64) -> Value { Value::integer(value) }

    Pure fn unbox_integer(value: Ref) -> i64 { integer(&value)? }

    /// A cell of a column whose type was not known when compiling, as assignment to an int converts it.
    Pure fn cell_to_integer(value: Ref) -> i64 {
        match value.scalar()? {
            Datum::Number(number) => integer(&Value::number(number.trunc()))?,
            text @ Datum::Text(_) => Err(scalar::needed("a number", text))?,
            _ => integer(&value)?,
        }
    }

    /// For a function that gives one of its arguments back, and so must not round it.
    Pure fn exact_number(value: i64) -> f64 { exactly(value)? }

    Pure fn exact_numbers(array: Ref) -> Value {
        Value::list(array.expect::<Integers>().items().iter().map(|&item| exactly(item).map(Value::number)).collect::<Outcome<_>>()?)
    }

    /// A number from a file does not fit the member or column that it is read into.
    Pure fn fail_member(found: f64, name: Ref) -> Never {
        let name = String::from_utf8_lossy(name.bytes());
        Err(Fault::error(match number::is_empty(found) {
            true => format!("`{name}` needs a number, but its cell is empty"),
            false => format!("`{name}` needs a whole number that fits its type, but got {}", scalar::to_string(Datum::Number(found))),
        }))?
    }

    /// Reads `true`, `false`, `yes`, `no` or a number.
    Pure fn cell_to_truth(cell: Ref) -> bool {
        scalar::to_condition(match cell.scalar()? {
            Datum::Text(text) => Datum::Cell(text, Default::default()),
            other => other,
        })
        .map_err(|fault| fault.hint("it must be true, false, yes, no or a number").in_cell(cell.origin()))?
    }
}

/// Digits are read as an integer, so that all 64 bits are exact.
fn integer(value: &Value) -> Outcome<i64> {
    if let Some(Datum::Integer(exact)) = value.datum() {
        return Ok(exact);
    }
    if let Some(exact) = std::str::from_utf8(value.bytes()).ok().and_then(|text| text.parse().ok()) {
        return Ok(exact);
    }
    let number = number_of(value)?;
    if number.fract() == 0.0 && number.abs() < 2f64.powi(53) {
        return Ok(number as i64);
    }
    Err(scalar::needed("a whole number of 64 bits", value.scalar()?).in_cell(value.origin()))
}

fn exactly(value: i64) -> Outcome<f64> {
    if value.unsigned_abs() >= 1 << 53 {
        let fault = Fault::error(format!("{value} has too many digits for this function"));
        return Err(fault.hint("it is exact below 9007199254740992; a loop can use all 64 bits"));
    }
    Ok(value as f64)
}
