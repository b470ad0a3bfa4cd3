//! The values of a running program: strings, lists and tables, counted and changed in place when unique.

mod list;
pub mod region;
mod sharing;
mod spare;
mod table;
mod text;
mod value;

pub use list::{Integers, LENGTH_OFFSET, List, ROOM_OFFSET, START_OFFSET, check_size};
pub use sharing::{Frozen, PlainValues, ThreadBound};
pub use table::{Row, Table};
pub use text::{Lent, Text, TextBuffer, as_str, check_length, concatenate};
pub use value::{ADDRESS_MASK, BODY_OFFSET, Boxed, OBJECT_TAG, Object, ObjectKind, Ref, TAG_SHIFT, Value};

use crate::base::fault::{Fault, Outcome, counted};
use crate::base::origin::Origin;
use crate::column::Column;
use crate::column::{ColumnBuilder, spell_typed};
use crate::value::Datum;
use crate::value::spell_boolean;

/// A value whose 64 bits leave no room for a tag.
#[derive(Clone, Copy)]
pub enum Wide {
    /// One that a float cannot hold.
    Integer(i64),
    Time(i64),
}

impl Object for Wide {
    const KIND: ObjectKind = ObjectKind::Wide;
}

/// A fault that is kept until the value that it stands for is used.
pub struct Failure(pub Fault);

impl Object for Failure {
    const KIND: ObjectKind = ObjectKind::Failure;
}

/// Appends values to a column. None may be a list or a table.
pub fn extend_column(column: &mut ColumnBuilder, values: &[Value]) {
    for value in values {
        match value.datum().unwrap_or(Datum::Empty) {
            cell @ Datum::Cell(..) => column.push(cell, value.origin()),
            computed => column.push(computed, Origin::UNKNOWN),
        }
    }
}

impl Value {
    pub fn text(bytes: &[u8]) -> Value {
        Value::from_datum(Datum::from_text(bytes), Origin::UNKNOWN)
    }

    pub fn list(items: Vec<Value>) -> Value {
        Value::new(List::new(items))
    }

    #[inline]
    pub fn from_datum(datum: Datum, origin: Origin) -> Value {
        match datum {
            Datum::Empty => Value::EMPTY,
            Datum::Number(number) => Value::number(number),
            Datum::Integer(integer) => Value::integer(integer),
            Datum::Boolean(truth) => Value::boolean(truth),
            Datum::Date(days) => Value::date(days),
            Datum::Time(time) => Value::time(time),
            Datum::Text(bytes) => Value::new(Text::new(bytes, None, origin)),
            Datum::Cell(bytes, style) => Value::new(Text::new(bytes, Some(style), origin)),
            Datum::Failed(_) => Value::number(crate::value::number::UNREADABLE),
        }
    }

    /// A copy of a column's cell. Taking a cell that failed raises its error.
    pub fn from_column(column: &Column, row: usize) -> Outcome<Value> {
        Value::from_cell(column.get(row), || column.origin(row))
    }

    pub fn from_cell(datum: Datum, origin: impl FnOnce() -> Origin) -> Outcome<Value> {
        match datum {
            Datum::Failed(encoded) => Err(Fault::decode(encoded)),
            datum @ Datum::Cell(..) => Ok(Value::from_datum(datum, origin())),
            datum @ (Datum::Empty | Datum::Text(_)) => Ok(Value::from_datum(datum, Origin::UNKNOWN)),
            datum => {
                let (origin, mut text) = (origin(), Vec::new());
                Ok(match spell_typed(datum, || origin, &mut text) {
                    Some(Datum::Failed(encoded)) => return Err(Fault::decode(encoded)),
                    Some(cell) => Value::from_datum(cell, origin),
                    None => Value::from_datum(datum, Origin::UNKNOWN),
                })
            }
        }
    }

    /// A number, if a float holds the integer exactly.
    #[inline]
    pub fn integer(integer: i64) -> Value {
        if integer.unsigned_abs() < 1 << 53 {
            Value::number(integer as f64)
        } else {
            Value::new(Wide::Integer(integer))
        }
    }

    /// The value, unless it is a list, a table or a row.
    #[inline(always)]
    pub fn datum(&self) -> Option<Datum<'_>> {
        if let Some(immediate) = self.immediate() {
            Some(immediate)
        } else if let Some(lent) = self.get::<Lent>() {
            Some(lent.datum())
        } else if let Some(text) = self.get::<Text>() {
            Some(text.datum())
        } else {
            self.get::<Wide>().map(|wide| match *wide {
                Wide::Integer(integer) => Datum::Integer(integer),
                Wide::Time(time) => Datum::Time(time),
            })
        }
    }

    /// The value itself, or the item of a list of one.
    #[inline]
    pub fn single(&self) -> &Value {
        match self.get::<List>().map(List::items) {
            Some([item]) => item,
            _ => self,
        }
    }

    /// The one value that this stands for.
    #[inline(always)]
    pub fn scalar(&self) -> Outcome<Datum<'_>> {
        self.datum().map_or_else(|| self.only_item(), Ok)
    }

    #[inline(never)]
    fn only_item(&self) -> Outcome<Datum<'_>> {
        self.single().datum().ok_or_else(|| {
            let fault = Fault::error(format!("one value is needed here, but this is {}", self.describe()));
            match self.get::<List>() {
                Some(_) => fault.hint("take one item, as in `xs.0`, or combine them, as in `_sum(xs)`"),
                None => fault,
            }
        })
    }

    /// The bytes of a string, a cell or a boolean; none for anything else.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self.datum() {
            Some(Datum::Text(bytes) | Datum::Cell(bytes, _)) => bytes,
            Some(Datum::Boolean(truth)) => spell_boolean(truth),
            _ => &[],
        }
    }

    pub fn origin(&self) -> Origin {
        let value = self.single();
        let lent = value.get::<Lent>().map(Lent::origin);
        lent.or(value.get::<Text>().map(Text::origin)).unwrap_or(Origin::UNKNOWN)
    }

    /// The items of a list. Any other value is a list of one.
    pub fn items(&self) -> &[Value] {
        self.get::<List>().map_or(std::slice::from_ref(self), List::items)
    }

    /// What the value is, for a message.
    pub fn describe(&self) -> String {
        match self.datum() {
            Some(datum) => crate::value::scalar::describe(datum),
            None if self.get::<Table>().is_some() => "a table".to_owned(),
            None if self.get::<Row>().is_some() => "a row".to_owned(),
            None => format!("a list of {}", counted(self.items().len(), "item")),
        }
    }

    /// The value as it is now, proof against later changes. Only references can change.
    pub fn snapshot(&self) -> Value {
        match (self.get::<List>(), self.get::<Integers>()) {
            (Some(list), _) if list.is_reference => Value::new(list.map(Value::snapshot)),
            (_, Some(integers)) => Value::new(integers.clone()),
            _ => self.clone(),
        }
    }
}
