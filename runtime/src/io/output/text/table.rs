//! The `table` format: plain text in aligned columns.
//!
//! Each cell is formatted twice, to measure it and to write it, so no copy of the table is held.

use super::colour::{self, Screen};
use super::display::{self, ColumnFormatter, Extent};
use super::fit;
use crate::base::fault::{Fault, Outcome};
use crate::io::output::chart::palette;
use crate::io::output::whole_table::WholeTable;

const GAP: usize = 2;
const NARROWEST_BARS: usize = 16;

/// Writes a table. In a window, the table is fitted to its width, and the result says what was left out.
pub fn write(
    table: &WholeTable,
    screen: Screen,
    to: &mut dyn FnMut(&[u8]) -> Outcome,
) -> Outcome<Option<Fault>> {
    let names = table.has_header.then_some(&table.layout.names[..]);
    let measure = |index: usize| {
        let has_bars = screen.has_colour && table.marks().is_some_and(|marks| marks.has_bars(index));
        let name = if table.has_header { table.name(index) } else { "" };
        Measured::new(table.formatter(index), name, table.height(), if has_bars { NARROWEST_BARS } else { 0 })
    };
    let mut columns: Vec<Measured> = (0..table.width()).map(measure).collect();
    if columns.is_empty() {
        return Ok(None);
    }
    let note = screen.window.and_then(|window| {
        let natural: Vec<_> =
            columns.iter().map(|column| (column.width, !column.formatter.numeric)).collect();
        let widths = fit::widths(&natural, GAP, window);
        columns.truncate(widths.len());
        columns.iter_mut().zip(&widths).for_each(|(column, &width)| column.narrow(width));
        let has_cut = widths.iter().zip(&natural).any(|(width, natural)| *width < natural.0);
        fit::note(has_cut, natural.len() - widths.len(), names)
    });
    let mut line = Line::default();
    let rule = |line: &mut Line| columns.iter().for_each(|column| line.put(0, &b"-".repeat(column.width), 0));
    if names.is_some() {
        columns.iter().for_each(|column| column.put_heading(&mut line));
        line.end(to)?;
        rule(&mut line);
        line.end(to)?;
    }
    let (mut text, is_styled) = (Vec::new(), screen.has_colour && !table.layout.look.is_plain());
    for row in 0..table.height() {
        if table.total(row).is_some() {
            rule(&mut line);
            line.end(to)?;
        } else if row > 0 && table.total(row - 1).is_some() {
            line.end(to)?;
        }
        for (index, column) in columns.iter().enumerate() {
            let (left, right) = column.cell(row, &mut text);
            match is_styled.then(|| styled(table, (row, index), (left, &text, right), screen)).flatten() {
                Some(cell) => line.put(0, cell.as_bytes(), 0),
                None => line.put(left, &text, right),
            }
        }
        line.end(to)?;
    }
    Ok(note)
}

/// A cell with its padding, in bold, highlighted, or with a bar behind it, if it is any of those.
fn styled(
    table: &WholeTable,
    (row, column): (usize, usize),
    (left, text, right): (usize, &[u8], usize),
    screen: Screen,
) -> Option<String> {
    let cell = format!("{}{}{}", " ".repeat(left), String::from_utf8_lossy(text), " ".repeat(right));
    if table.total(row).is_some() {
        return Some(screen.styled(colour::BOLD, &cell));
    } else if table.is_highlighted(row, column) {
        return Some(screen.styled(colour::HIGHLIGHT, &cell));
    }
    let (shares, is_negative) = table.marks()?.bar(row, column)?;
    let characters = Vec::from_iter(cell.chars());
    let [from, to] = [shares.start, shares.end]
        .map(|share| ((share * characters.len() as f64).round() as usize).min(characters.len()));
    let tint = colour::tint(if is_negative { palette::NEGATIVE } else { palette::POSITIVE }, 0.45);
    let [before, bar, after] =
        [0..from, from..to, to..characters.len()].map(|part| String::from_iter(&characters[part]));
    Some(before + &screen.styled(&tint, &bar) + &after)
}

/// A column whose width is known.
struct Measured<'a> {
    formatter: ColumnFormatter<'a>,
    heading: Vec<u8>,
    width: usize,
    /// How far into the column its cells are aligned.
    anchor: usize,
}

impl<'a> Measured<'a> {
    fn new(formatter: ColumnFormatter<'a>, name: &str, rows: usize, least: usize) -> Self {
        let mut heading = Vec::new();
        display::escape(name.as_bytes(), &mut heading);
        let Extent { before, after } = formatter.extent(rows);
        let width = display::width(&heading).max(before + after).max(least);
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

    /// Replaces `text` with a cell, and gives the padding on each side of it.
    fn cell(&self, row: usize, text: &mut Vec<u8>) -> (usize, usize) {
        let mut extent = self.formatter.show(row, text);
        if extent.after > self.width {
            fit::cut(text, self.width);
            extent.after = display::width(text);
        }
        (self.anchor - extent.before, self.width - self.anchor - extent.after)
    }
}

/// A line of output in the making. Padding is owed until text follows it, so a line never ends in any.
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
