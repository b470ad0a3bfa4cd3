//! Reaches into a cell that holds JSON text, as `address.city` and `tags.0` do.

use std::borrow::Cow;

use super::values::number_of;
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::names;
use crate::native::heap::{Text, Value};
use crate::value::{Datum, DecimalMark, Style, json, number, scalar};

/// The part of `cell` that `place` names, which is empty if the cell lacks it. `None` leaves an index into a
/// cell that is not nested to the rule for lists, by which one value is a list of one.
pub fn part_of(cell: &Value, place: &Value) -> Outcome<Option<Value>> {
    let (text, style) = match cell.scalar()? {
        Datum::Empty => return Ok(Some(Value::EMPTY)),
        Datum::Cell(text, style) => (text.trim_ascii(), style),
        Datum::Text(text) => (text.trim_ascii(), Style::default()),
        _ => return Ok(None),
    };
    let named = place.scalar()?;
    let is_key = matches!(named, Datum::Text(_) | Datum::Cell(..)) && scalar::number_if_any(named).is_none();
    let mut members = Vec::new();
    let part = if text.starts_with(b"{") && json::parse_object(text, &mut members).ok() == Some(text.len()) {
        member(members, &scalar::to_string(named))
    } else if let Some(items) = (!is_key && text.starts_with(b"[")).then(|| json::parse_array(text)).flatten()
    {
        items.into_iter().nth(scalar::to_index(number_of(place)?, "an index")?)
    } else if !is_key {
        return Ok(None);
    } else if number::is_missing(text) {
        None
    } else {
        return Err(not_an_object(text, &scalar::to_string(named)).in_cell(cell.origin()));
    };
    let Some(part) = part else { return Ok(Some(Value::EMPTY)) };
    let half =
        |_| Fault::error("a `\\u` escape in this cell is only half of a character").in_cell(cell.origin());
    let style = Style { decimal: DecimalMark::Point, stated: json::stated(&part), ..style };
    Ok(Some(match json::cell_text(&part).map_err(half)?.as_bytes() {
        [] => Value::EMPTY,
        text => Value::new(Text::new(text, Some(style), cell.origin())),
    }))
}

/// A key is found as a column is: by its exact spelling, or else by one that only it nearly has.
fn member<'a>(mut members: Vec<json::Member<'a>>, key: &str) -> Option<Cow<'a, str>> {
    let nearly = || {
        let mut near = (0..members.len()).filter(|&index| names::are_alike(&members[index].0, key));
        near.next().filter(|_| near.next().is_none())
    };
    let index = members.iter().position(|(known, _)| known == key).or_else(nearly)?;
    Some(members.swap_remove(index).1)
}

fn not_an_object(text: &[u8], key: &str) -> Fault {
    let fault = Fault::error(format!("{} is not a JSON object, so it has no member `{key}`", quoted(text)));
    if text.starts_with(b"[") {
        fault.hint(format!("take an item of the array first, as in `x.0.{key}`"))
    } else {
        fault
    }
}
