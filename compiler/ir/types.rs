//! The types of the IR, which are also the types that the front ends check.

use std::sync::Arc;

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::column::DataType;
use tgn_runtime::native::sheet::Axis;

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

/// What the compiler knows of a table's columns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Columns {
    pub known: Vec<Column>,
    /// Present if there may be others, as there are in a file.
    pub others: Option<Others>,
}

/// A column that a table is known to have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Column {
    pub name: String,
    pub ty: Type,
    /// False if only some of the tables that a variable may hold have it, or have it in this place.
    pub is_certain: bool,
    /// The call of `_date` that made the column, if one did and its rows have not been merged since.
    pub date_call: Option<Span>,
}

/// What is known of the columns that the compiler cannot name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Others {
    pub ty: Type,
    /// The read that they come from, as an index into `Program::wanted`, if there is just one.
    pub source: Option<usize>,
}

impl Columns {
    pub fn of_file(source: usize) -> Self {
        Self { known: Vec::new(), others: Some(Others { ty: Type::Cell, source: Some(source) }) }
    }

    pub fn unknown() -> Self {
        Self { known: Vec::new(), others: Some(Others { ty: Type::Any, source: None }) }
    }

    pub fn find(&self, name: &str) -> Option<&Column> {
        self.known.iter().find(|column| column.name == name)
    }

    /// The type of the column that a program means by this name, unless it is certain that there is none.
    /// Where no column is spelt exactly so, the name finds one that is spelt nearly so.
    pub fn type_meant_by(&self, name: &str) -> Option<Type> {
        match self.find(name) {
            Some(column) if column.is_certain => Some(column.ty.clone()),
            _ => {
                let types = self.alike(name).map(|column| &column.ty).chain(self.type_of(name));
                types.cloned().reduce(|ty, more| ty.join(&more))
            }
        }
    }

    /// The known columns that are spelt exactly or nearly so.
    pub fn alike(&self, name: &str) -> impl Iterator<Item = &Column> {
        self.known.iter().filter(move |column| names::are_alike(&column.name, name))
    }

    /// The place among the known columns of the one that a program means by this name, if that can be told.
    pub fn place_meant_by(&self, name: &str) -> Option<usize> {
        let spelling = match self.alike(name).collect::<Vec<_>>()[..] {
            [only] if self.others.is_none() => &only.name,
            _ => name,
        };
        self.names().position(|known| known == spelling)
    }

    /// Notes that the columns which this name may mean, but need not, may be gone.
    pub fn doubt(&mut self, name: &str) {
        if !self.find(name).is_some_and(|column| column.is_certain) {
            let alike = self.known.iter_mut().filter(|column| names::are_alike(&column.name, name));
            alike.for_each(|column| column.is_certain = false);
        }
    }

    /// Takes out the columns that a program means by these names.
    pub fn remove<'n>(&mut self, names: impl Iterator<Item = &'n Name> + Clone) {
        let places: Vec<usize> = names.clone().filter_map(|name| self.place_meant_by(&name.text)).collect();
        names.for_each(|name| self.doubt(&name.text));
        let known = std::mem::take(&mut self.known).into_iter().enumerate();
        self.known = known.filter(|(place, _)| !places.contains(place)).map(|(_, column)| column).collect();
    }

    /// The type of the column with exactly this name, unless it is certain that there is none.
    pub fn type_of(&self, name: &str) -> Option<&Type> {
        self.find(name).map(|column| &column.ty).or(self.others.as_ref().map(|others| &others.ty))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.known.iter().map(|column| column.name.as_str())
    }

    /// Adds a column, or replaces the one of that name.
    pub fn set(&mut self, name: &str, ty: Type) {
        let column = Column { name: name.to_owned(), ty, is_certain: true, date_call: None };
        match self.known.iter_mut().find(|known| known.name == name) {
            Some(known) => *known = column,
            None => self.known.push(column),
        }
    }

    fn place_if_certain(&self, name: &str) -> Option<usize> {
        self.known.iter().position(|column| column.name == name && column.is_certain)
    }

    pub fn join(&self, other: &Columns) -> Columns {
        let added = other.names().filter(|name| self.find(name).is_none());
        let column = |name: &str| Column {
            name: name.to_owned(),
            ty: self.type_of(name).unwrap_or(&Type::Never).join(other.type_of(name).unwrap_or(&Type::Never)),
            date_call: None,
            is_certain: self.place_if_certain(name).is_some()
                && self.place_if_certain(name) == other.place_if_certain(name),
        };
        let others = match (&self.others, &other.others) {
            (Some(a), Some(b)) => {
                Some(Others { ty: a.ty.join(&b.ty), source: a.source.filter(|_| a.source == b.source) })
            }
            (a, b) => a.clone().or(b.clone()),
        };
        Columns { known: self.names().chain(added).map(column).collect(), others }
    }
}
