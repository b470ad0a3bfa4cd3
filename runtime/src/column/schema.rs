//! The names and types of a table's columns, and how a program's spelling finds one.

use super::{DataType, StoredType};
use crate::base::fault::{Fault, Outcome};
use crate::base::names::{self, Name};

/// The compiler keeps intermediate results in columns whose names start with this.
pub const HIDDEN: char = '\u{1}';

/// Follows `HIDDEN` in the name of a family that has just the columns which a selector found.
pub const CHOSEN: &str = "chosen";

/// A table's columns, in order.
#[derive(Clone, Debug)]
pub struct Schema {
    pub fields: Vec<Field>,
    /// False only for a sheet without column headings.
    pub has_header: bool,
}

/// One column of a schema.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub data_type: DataType,
    /// Its type in the Parquet file that it came from.
    pub stored_type: Option<StoredType>,
    /// Whether the name is a file's, which others match though they differ in case, spaces, `_` and `-`.
    pub is_loose: bool,
    /// How the column is shown to people.
    pub pattern: Option<String>,
}

impl Field {
    pub fn new(name: impl Into<String>) -> Self {
        Self::typed(name, DataType::Any)
    }

    pub fn typed(name: impl Into<String>, data_type: DataType) -> Self {
        Self { name: name.into(), data_type, stored_type: None, is_loose: false, pattern: None }
    }

    pub fn renamed(&self, name: &str) -> Self {
        Self {
            pattern: self.pattern.clone(),
            stored_type: self.stored_type,
            ..Self::typed(name, self.data_type)
        }
    }
}

impl Schema {
    pub fn new(fields: Vec<Field>) -> Self {
        Self { fields, has_header: true }
    }

    /// The columns of a text file, whose names match loosely.
    pub fn of_file(names: &[String]) -> Self {
        Self::new(
            names.iter().map(|name| Field { is_loose: true, ..Field::typed(name, DataType::Text) }).collect(),
        )
    }

    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.fields.len()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.fields.iter().map(|field| field.name.as_str())
    }

    /// The column that is spelt exactly so.
    pub fn exactly(&self, name: &str) -> Option<usize> {
        self.names().position(|known| known == name)
    }

    /// As `exactly`, or else the only column of a file that matches loosely.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.exactly(name).or_else(|| match self.loose_matches(name)[..] {
            [only] => Some(only),
            _ => None,
        })
    }

    /// As `find_text`, with an error that points at the name.
    pub fn find(&self, name: &Name) -> Outcome<usize> {
        self.find_text(&name.text).map_err(|fault| fault.at(name.span))
    }

    /// As `find`. A selector's family stands for the columns that it found.
    pub fn find_all(&self, names: &[Name]) -> Outcome<Vec<usize>> {
        let mut all = Vec::new();
        for name in names {
            let members = self.members(&name.text);
            if members.is_empty() {
                all.push(self.find(name)?);
            }
            let original = |own| self.exactly(own).filter(|_| Self::is_chosen(&name.text));
            all.extend(members.into_iter().map(|(member, own)| original(own).unwrap_or(member)));
        }
        Ok(all)
    }

    /// The members of the family with this name, if there is one: the place of each, and its own name.
    pub fn members(&self, family: &str) -> Vec<(usize, &str)> {
        // In a turn of `_each`, the name is that of one column, which has yet to join its family.
        let is_family = family.starts_with(HIDDEN) && self.exactly(family).is_none();
        let names = self.names().enumerate().take_while(|_| is_family);
        names
            .filter_map(|(place, name)| Some((place, name.strip_prefix(family)?.strip_prefix(HIDDEN)?)))
            .collect()
    }

    /// The name of a column in a *family*: hidden columns that one expression makes, one for each of several
    /// others.
    pub fn member_name(family: &str, own: &str) -> String {
        format!("{family}{HIDDEN}{own}")
    }

    pub fn is_chosen(family: &str) -> bool {
        family.strip_prefix(HIDDEN).is_some_and(|purpose| purpose.starts_with(CHOSEN))
    }

    /// The column that a program means by a name: the one spelt exactly so, or else a file's that is spelt
    /// nearly so, or else such a one that the program made.
    pub fn find_text(&self, name: &str) -> Outcome<usize> {
        if let Some(index) = self.position(name) {
            return Ok(index);
        }
        let near: Vec<usize> =
            (0..self.len()).filter(|&index| names::are_alike(&self.fields[index].name, name)).collect();
        match near[..] {
            [] => Err(Self::unknown(name, self.names())),
            [only] => Ok(only),
            _ => Err(Fault::error(format!("`{name}` could be more than one column")).hint(format!(
                "spell it exactly, in backticks: {}",
                names::listed(near.iter().map(|&index| self.fields[index].name.as_str()))
            ))),
        }
    }

    /// Checks that a name which a verb takes as a variable is not a column as well.
    pub fn refuse_column(&self, name: &Name) -> Outcome {
        self.exactly(&name.text).map_or(Ok(()), |_| Err(Self::both_variable_and_column(name)))
    }

    fn loose_matches(&self, name: &str) -> Vec<usize> {
        let wanted = names::loosely(name);
        let matches = |field: &Field| field.is_loose && names::loosely(&field.name) == wanted;
        (0..self.len()).filter(|&index| matches(&self.fields[index])).collect()
    }

    /// Adds a column. If its name is taken, it gets `_2`, or the first higher number that is free.
    pub fn push_apart(&mut self, field: Field) {
        let free = names::unused(&field.name, |name| self.exactly(name).is_some());
        self.fields.push(Field { name: free, ..field });
    }

    /// The error for a name that no column has. The compiler raises it too where it knows the columns, as it does
    /// `repeated` and `both_variable_and_column`.
    pub fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Fault {
        let shown = known.filter(|name| !name.starts_with(HIDDEN));
        Fault::error(format!("there is no column `{name}`")).hint(names::suggestion(name, shown, "columns"))
    }

    /// The name that a fault from [`Schema::unknown`] is about.
    pub fn unknown_name(fault: &Fault) -> Option<&str> {
        fault.0.message.strip_prefix("there is no column `")?.strip_suffix('`')
    }

    pub fn repeated(name: &str) -> Fault {
        Fault::error(format!("the table already has a column `{name}`"))
            .hint("each column needs a name of its own")
    }

    pub fn both_variable_and_column(name: &Name) -> Fault {
        let text = &name.text;
        Fault::error(format!("`{text}` is both a variable and a column"))
            .at(name.span)
            .hint("rename the variable, or put the name in backticks to mean the column")
    }
}
