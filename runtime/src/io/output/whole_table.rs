//! A whole table, as the formats that cannot stream are given it.

use super::Layout;
use super::text::display::ColumnFormatter;
use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::value::number::Digits;

/// Takes the next piece of a format's text.
pub type Sink<'a> = &'a mut dyn FnMut(&str) -> Outcome;

pub struct WholeTable<'a> {
    pub layout: &'a Layout,
    pub rows: &'a Batch,
    pub has_header: bool,
    pub digits: Digits,
    pub threads: usize,
}

impl<'a> WholeTable<'a> {
    pub fn width(&self) -> usize {
        self.rows.columns.len()
    }

    pub fn height(&self) -> usize {
        self.rows.rows
    }

    pub fn column(&self, index: usize) -> &'a Column {
        self.rows.column(index)
    }

    /// Blank for a column that has none.
    pub fn name(&self, index: usize) -> &'a str {
        self.layout.names.get(index).map_or("", String::as_str)
    }

    pub fn pattern(&self, index: usize) -> Option<&'a str> {
        self.layout.patterns.get(index).and_then(Option::as_deref)
    }

    pub fn formatter(&self, index: usize) -> ColumnFormatter<'a> {
        ColumnFormatter::new(self.column(index), self.digits).with_pattern(self.pattern(index))
    }
}
