//! The `table` format: plain text in aligned columns.
//!
//! Each cell is formatted twice, to measure it and to write it, so no copy of the table is held.

use super::display::{self, ColumnFormatter, Extent};
use super::fit;
use crate::base::fault::{Fault, Outcome};
use crate::column::Batch;
use crate::value::number::Digits;

const GAP: usize = 2;

/// With a `window`, the table is fitted to that width, and the result says what was left out.
pub fn write(
    names: Option<&[String]>,
    patterns: &[Option<String>],
    rows: &Batch,
    digits: Digits,
    window: Option<usize>,
    to: &mut dyn FnMut(&[u8]) -> Outcome,
) -> Outcome<Option<Fault>> {
    let measure = |index: usize| {
        let name = names.and_then(|names| names.get(index)).map_or("", String::as_str);
        let pattern = patterns.get(index).and_then(Option::as_deref);
        Measured::new(ColumnFormatter::new(rows.column(index), digits).with_pattern(pattern), name, rows.rows)
    };
    let mut columns: Vec<Measured> = (0..rows.columns.len()).map(measure).collect();
    if columns.is_empty() {
        return Ok(None);
    }
    let note = window.and_then(|window| {
        let natural: Vec<_> =
            columns.iter().map(|column| (column.width, !column.formatter.numeric)).collect();
        let widths = fit::widths(&natural, GAP, window);
        columns.truncate(widths.len());
        columns.iter_mut().zip(&widths).for_each(|(column, &width)| column.narrow(width));
        let has_cut = widths.iter().zip(&natural).any(|(width, natural)| *width < natural.0);
        fit::note(has_cut, natural.len() - widths.len(), names)
    });
    let mut line = Line::default();
    if names.is_some() {
        columns.iter().for_each(|column| column.put_heading(&mut line));
        line.end(to)?;
        columns.iter().for_each(|column| line.put(0, &b"-".repeat(column.width), 0));
        line.end(to)?;
    }
    let mut text = Vec::new();
    for row in 0..rows.rows {
        columns.iter().for_each(|column| column.put_cell(row, &mut text, &mut line));
        line.end(to)?;
    }
    Ok(note)
}

struct Measured<'a> {
    formatter: ColumnFormatter<'a>,
    heading: Vec<u8>,
    width: usize,
    /// How far into the column its cells are aligned.
    anchor: usize,
}

impl<'a> Measured<'a> {
    fn new(formatter: ColumnFormatter<'a>, name: &str, rows: usize) -> Self {
        let mut heading = Vec::new();
        display::escape(name.as_bytes(), &mut heading);
        let Extent { before, after } = formatter.extent(rows);
        let width = display::width(&heading).max(before + after);
        let anchor = if formatter.numeric { width - after } else { 0 };
        Self { formatter, heading, width, anchor }
    }

    fn narrow(&mut self, width: usize) {
        self.width = width;
        if display::width(&self.heading) > width {
            fit::cut(&mut self.heading, width);
        }
    }

    fn put_heading(&self, line: &mut Line) {
        let spare = self.width - display::width(&self.heading);
        let left = if self.formatter.numeric { spare } else { 0 };
        line.put(left, &self.heading, spare - left);
    }

    fn put_cell(&self, row: usize, text: &mut Vec<u8>, line: &mut Line) {
        let mut extent = self.formatter.show(row, text);
        if extent.after > self.width {
            fit::cut(text, self.width);
            extent.after = display::width(text);
        }
        line.put(self.anchor - extent.before, text, self.width - self.anchor - extent.after);
    }
}

/// Padding is owed until text follows it, so a line never ends in any.
#[derive(Default)]
struct Line {
    bytes: Vec<u8>,
    owed: usize,
}

impl Line {
    fn put(&mut self, left: usize, text: &[u8], right: usize) {
        self.owed += left;
        if !text.is_empty() {
            self.bytes.resize(self.bytes.len() + std::mem::take(&mut self.owed), b' ');
            self.bytes.extend_from_slice(text);
        }
        self.owed += right + GAP;
    }

    fn end(&mut self, to: &mut dyn FnMut(&[u8]) -> Outcome) -> Outcome {
        self.bytes.push(b'\n');
        to(&self.bytes)?;
        self.bytes.clear();
        self.owed = 0;
        Ok(())
    }
}
