//! Columns for the markup formats, which can align a cell to the right but not on its point.
//!
//! A number is therefore followed by a *filler*: what it lacks of the longest ending in its column.
//! Beside `1.25`, the filler of `30` is `.00`. Each format has its own way to leave that much room.

use std::ops::Range;

use super::display::{self, ColumnFormatter};
use crate::io::output::whole_table::WholeTable;

pub struct TypesetColumn<'a> {
    formatter: ColumnFormatter<'a>,
    pub heading: String,
    /// The most that any cell has from its point on, with zeros for digits.
    longest_ending: Vec<char>,
}

/// A cell on one line, not yet escaped for any markup.
pub struct TypesetCell {
    pub text: String,
    pub filler: String,
}

impl<'a> TypesetColumn<'a> {
    pub fn all(table: &WholeTable<'a>) -> Vec<Self> {
        Self::for_rows(table, 0..table.height())
    }

    /// For a page that has only these rows.
    pub fn for_rows(table: &WholeTable<'a>, rows: Range<usize>) -> Vec<Self> {
        (0..table.width()).map(|index| Self::new(table, index, rows.clone())).collect()
    }

    fn new(table: &WholeTable<'a>, index: usize, rows: Range<usize>) -> Self {
        let (formatter, mut text) = (table.formatter(index), Vec::new());
        let mut longest_ending = Vec::new();
        for row in rows.take_while(|_| formatter.numeric) {
            let after = formatter.show(row, &mut text).after;
            if after > longest_ending.len() {
                let zeroed = |character: char| if character.is_ascii_digit() { '0' } else { character };
                longest_ending =
                    String::from_utf8_lossy(&text).chars().rev().take(after).map(zeroed).collect();
                longest_ending.reverse();
            }
        }
        text.clear();
        if table.has_header {
            display::escape(table.name(index).as_bytes(), &mut text);
        }
        Self { formatter, heading: String::from_utf8_lossy(&text).into_owned(), longest_ending }
    }

    pub fn is_numeric(&self) -> bool {
        self.formatter.numeric
    }

    pub fn cell(&self, row: usize) -> TypesetCell {
        let mut text = Vec::new();
        let after = self.formatter.show(row, &mut text).after;
        let filler = self.longest_ending.iter().skip(after).filter(|_| !text.is_empty()).collect();
        TypesetCell { text: String::from_utf8_lossy(&text).into_owned(), filler }
    }
}

/// Pads a column's markup to one width, so that the source reads as a table too.
pub struct Padding {
    pub width: usize,
    pub to_the_right: bool,
}

impl Padding {
    pub fn fitting(column: &TypesetColumn, texts: impl Iterator<Item = String>) -> Self {
        let width = texts.map(|text| display::width(text.as_bytes())).max().unwrap_or(0);
        Self { width, to_the_right: column.is_numeric() }
    }

    pub fn pad(&self, text: &str) -> String {
        let spare = " ".repeat(self.width.saturating_sub(display::width(text.as_bytes())));
        if self.to_the_right { spare + text } else { format!("{text}{spare}") }
    }
}
