//! The types of the IR, which are also the types that the front ends check.

use std::sync::Arc;

use tgn_runtime::base::names::Name;
use tgn_runtime::column::DataType;
use tgn_runtime::native::sheet::Axis;

use super::Columns;

/// The type of a value.
///
/// `Bool` and `Int` are bare machine values. Every other type is one of the runtime's words, so making it
/// `Any`, or putting it in a list, costs nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The type of what never has a value: a call that does not return, or an expression with an error.
    /// It fits everywhere, so one mistake gets one message.
    Never,
    /// The type of a call that returns nothing.
    Unit,
    /// Only the empty value. `Number`, `Date`, `Time`, `Moment`, `Quantity`, `Text` and `Cell` include it.
    Empty,
    Bool,
    Int,
    Number,
    /// A number that keeps all its digits: a float, or a long whole number on the heap.
    Exact,
    /// Not on the heap, but no float either: its word is a tagged NaN.
    Date,
    /// A date with a time of day. It is on the heap if its word cannot hold it.
    Time,
    /// A date or a time.
    Moment,
    /// A number, a date or a time, as the sum of a value of unknown type and a number is.
    Quantity,
    Text,
    /// Text from a file, which means whatever its use calls for.
    Cell,
    Any,
    /// A list that variables hold: changing one copy leaves the others alone.
    List(Arc<Type>),
    /// A list that variables refer to: a change shows through all of them.
    Array(Arc<Type>),
    /// A reference too, with one word for each member.
    Record(Arc<Record>),
    /// A table whose rows are such records.
    Records(Arc<Record>),
    Table(Arc<Columns>),
    Row(Arc<Columns>),
    /// All the rows, or all the columns, of the sheet.
    Lines(Axis),
    /// One row or column of the sheet, by its number.
    Line(Axis),
}

impl Type {
    pub fn list(item: Type) -> Type {
        Type::List(Arc::new(item))
    }

    pub fn table(columns: Columns) -> Type {
        Type::Table(Arc::new(columns))
    }

    /// Whether a value is one of the runtime's 64-bit words, rather than a bare machine value.
    pub fn is_word(&self) -> bool {
        !matches!(self, Type::Bool | Type::Int)
    }

    /// Whether a value may refer to the heap.
    pub fn is_counted(&self) -> bool {
        use Type::*;
        !matches!(self, Never | Unit | Empty | Bool | Int | Number | Date | Lines(_) | Line(_))
    }

    /// Whether every value is a number or empty, so that a column of floats can hold it.
    pub fn is_number(&self) -> bool {
        !self.is_counted() && *self != Type::Date
    }

    /// Whether every value is a date or a time, or is empty.
    pub fn is_moment(&self) -> bool {
        matches!(self, Type::Date | Type::Time | Type::Moment)
    }

    /// The type as the rules of a language see it, to which a long number is a number like any other.
    pub fn plain(&self) -> &Type {
        if *self == Type::Exact { &Type::Number } else { self }
    }

    /// The type of a column of such values.
    pub fn data_type(&self) -> DataType {
        match self {
            _ if self.is_number() => DataType::Float,
            Type::Date => DataType::Date,
            Type::Time => DataType::Time,
            Type::Text => DataType::Text,
            _ => DataType::Any,
        }
    }

    /// The type of the items, where a single value counts as a list of one.
    pub fn item(&self) -> Type {
        match self {
            Type::List(item) | Type::Array(item) => (**item).clone(),
            Type::Bool => Type::Number,
            Type::Line(_) | Type::Lines(_) | Type::Row(_) => Type::Any,
            other => other.clone(),
        }
    }

    /// The narrowest type that can hold the values of both.
    pub fn join(&self, other: &Type) -> Type {
        use Type::*;
        match (self, other) {
            (a, b) if a == b => a.clone(),
            (Never, only) | (only, Never) => only.clone(),
            (Bool, only) | (only, Bool) => Number.join(only),
            (Empty, only @ (Number | Date | Text | Cell)) | (only @ (Number | Date | Text | Cell), Empty) => {
                only.clone()
            }
            (Exact, Empty | Number) | (Empty | Number, Exact) => Exact,
            (Empty, only @ (Time | Moment)) | (only @ (Time | Moment), Empty) => only.clone(),
            (a, b) if a.is_moment() && b.is_moment() => Moment,
            (Quantity, Empty | Number | Date | Time | Moment)
            | (Empty | Number | Date | Time | Moment, Quantity) => Quantity,
            (Table(a), Table(b)) => Table(Arc::new(a.join(b))),
            (Row(a), Row(b)) => Row(Arc::new(a.join(b))),
            (Any | Table(_) | Row(_), _) | (_, Any | Table(_) | Row(_)) => Any,
            (List(_) | Line(_) | Lines(_), _) | (_, List(_) | Line(_) | Lines(_)) => {
                Type::list(self.item().join(&other.item()))
            }
            _ => Any,
        }
    }
}

/// A declared type with named members. Records are the same type only if they are one declaration.
#[derive(Debug)]
pub struct Record {
    /// Which declaration it is, in the front end's own numbering.
    pub id: usize,
    pub name: String,
    pub members: Vec<(Name, Type)>,
}

impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Record {}

impl std::hash::Hash for Record {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}
