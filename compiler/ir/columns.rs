//! What the compiler knows of a table's columns, which is part of the table's type.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::{self, Name};

use super::Type;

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
    /// The columns of the program's read with this number: none known, and all of them cells.
    pub fn of_file(source: usize) -> Self {
        Self { known: Vec::new(), others: Some(Others { ty: Type::Cell, source: Some(source) }) }
    }

    /// The columns of a table of which nothing is known.
    pub fn unknown() -> Self {
        Self { known: Vec::new(), others: Some(Others { ty: Type::Any, source: None }) }
    }

    /// The known column with exactly this name.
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

    /// The columns of a value that may be either table.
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
