//! A whole table, as the formats that cannot stream are given it.

use super::Layout;
use super::look::Total;
use super::marks::Marks;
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
    /// Present once the totals are among the rows.
    marks: Option<Marks<'a>>,
}

impl<'a> WholeTable<'a> {
    /// With its header if it has one, for one thread.
    pub fn plain(layout: &'a Layout, rows: &'a Batch, digits: Digits) -> Self {
        Self { layout, rows, has_header: layout.has_header, digits, threads: 1, marks: None }
    }

    /// The table as it is shown. `rows` are from [`Look::with_totals`](super::Look::with_totals).
    pub fn with_totals(&self, rows: &'a Batch) -> Self {
        Self { rows, marks: Some(Marks::new(&self.layout.look, self.rows)), ..*self }
    }

    pub fn marks(&self) -> Option<&Marks<'a>> {
        self.marks.as_ref()
    }

    /// The total that this row is, if it is one.
    pub fn total(&self, row: usize) -> Option<&'a Total> {
        self.marks()?.total(row)
    }

    pub fn is_highlighted(&self, row: usize, column: usize) -> bool {
        self.marks().is_some_and(|marks| marks.is_highlighted(row, column))
    }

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
        let labels = self.marks().map_or(Vec::new(), |marks| marks.labels(index));
        ColumnFormatter::new(self.column(index), self.digits)
            .with_pattern(self.pattern(index))
            .with_labels(labels)
            .with_count_rows(self.marks().map_or(Vec::new(), |marks| marks.count_rows(index)))
    }
}
