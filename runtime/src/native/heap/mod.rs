//! The values of a running program: strings, lists and tables, counted and changed in place when unique.

pub mod census;
mod list;
mod table;
mod text;
mod value;

pub use list::{Integers, LENGTH_OFFSET, List, ROOM_OFFSET, START_OFFSET, Sequence, check_size};
pub use table::{Row, Table};
pub use text::{Lent, Text, check_length, concatenate};
pub use value::{
    ADDRESS_MASK, BODY_OFFSET, Boxed, Kept, OBJECT_TAG, Object, ObjectKind, Ref, TAG_SHIFT, Value,
};

use crate::base::fault::{Fault, Outcome, counted};
use crate::base::origin::Origin;
use crate::column::Column;
use crate::value::Datum;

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
            Datum::Date(days) => Value::date(days),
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
            datum => Ok(Value::from_datum(datum, Origin::UNKNOWN)),
        }
    }

    /// An integer too large for a float to hold is kept as a cell of its digits.
    pub fn integer(integer: i64) -> Value {
        if integer.unsigned_abs() < 1 << 53 {
            return Value::number(integer as f64);
        }
        Value::from_datum(
            Datum::Cell(itoa::Buffer::new().format(integer).as_bytes(), Default::default()),
            Origin::UNKNOWN,
        )
    }

    /// The value, unless it is a list, a table or a row.
    #[inline]
    pub fn datum(&self) -> Option<Datum<'_>> {
        if let Some(number) = self.as_number() {
            Some(Datum::from_number(number))
        } else if let Some(lent) = self.get::<Lent>() {
            Some(lent.datum())
        } else if let Some(text) = self.get::<Text>() {
            Some(text.datum())
        } else if self.is_unwritten() {
            Some(Datum::Empty)
        } else {
            self.as_date().map(Datum::Date)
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
    #[inline]
    pub fn scalar(&self) -> Outcome<Datum<'_>> {
        self.single().datum().ok_or_else(|| {
            let fault = Fault::error(format!("one value is needed here, but this is {}", self.describe()));
            match self.get::<List>() {
                Some(_) => fault.hint("take one item, as in `xs.0`, or combine them, as in `_sum(xs)`"),
                None => fault,
            }
        })
    }

    /// The bytes of a string or cell; none for anything else.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self.datum() {
            Some(Datum::Text(bytes) | Datum::Cell(bytes, _)) => bytes,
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

    /// A copy that shares no count with the original, for another thread.
    pub fn deep_copy(&self) -> Value {
        if !self.is_counted() {
            self.clone()
        } else if let Some(text) = self.get::<Text>() {
            Value::new(text.clone())
        } else if let Some(list) = self.get::<List>() {
            Value::new(list.map(Value::deep_copy))
        } else if let Some(row) = self.get::<Row>() {
            Value::new(Row { table: row.table.deep_copy(), index: row.index })
        } else if let Some(table) = self.get::<Table>() {
            Table::value(table.node())
        } else {
            Value::new(self.expect::<Integers>().clone())
        }
    }
}
