//! How a column looks in the formats for people: its decimals, its alignment and its width.

use unicode_width::UnicodeWidthStr;

use crate::column::{Cells, Column};
use crate::value::number::{self, Decimal, Digits, Pattern, Reading};
use crate::value::{Datum, DecimalMark, date, print_datum};

/// Turns the cells of one column into text.
pub struct ColumnFormatter<'a> {
    cells: Cells<'a>,
    digits: Digits,
    /// Whether computed numbers are cut down, as some have too many decimals to take in.
    shortened: bool,
    /// Whether the column holds numbers and nothing else, apart from missing values.
    pub numeric: bool,
    number_pattern: Option<Pattern>,
    date_pattern: Option<&'a str>,
    /// The labels of totals, each with its row, in order.
    labels: Vec<(usize, &'a str)>,
    /// The rows of totals that are counts, in order. The column's pattern is not meant for them.
    count_rows: Vec<usize>,
}

/// The terminal cells that text takes on each side of the place where it is aligned.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub before: usize,
    pub after: usize,
}

impl<'a> ColumnFormatter<'a> {
    pub fn new(column: &'a Column, digits: Digits) -> Self {
        let shortened = digits == Digits::Usual && column.iter().any(has_many_decimals);
        Self {
            cells: column.cells(),
            digits,
            shortened,
            numeric: is_numeric(column),
            number_pattern: None,
            date_pattern: None,
            labels: Vec::new(),
            count_rows: Vec::new(),
        }
    }

    /// Shows the column's numbers, or its dates, by a pattern that has been checked.
    pub fn with_pattern(self, pattern: Option<&'a str>) -> Self {
        match pattern {
            Some(pattern) if date::is_pattern(pattern) => Self { date_pattern: Some(pattern), ..self },
            _ => Self { number_pattern: pattern.and_then(|pattern| Pattern::parse(pattern).ok()), ..self },
        }
    }

    pub fn with_labels(self, labels: Vec<(usize, &'a str)>) -> Self {
        Self { labels, ..self }
    }

    pub fn with_count_rows(self, count_rows: Vec<usize>) -> Self {
        Self { count_rows, ..self }
    }

    pub fn is_count(&self, row: usize) -> bool {
        self.count_rows.binary_search(&row).is_ok()
    }

    pub fn label(&self, row: usize) -> Option<&'a str> {
        self.labels.binary_search_by_key(&row, |&(row, _)| row).ok().map(|index| self.labels[index].1)
    }

    /// Replaces `text` with a cell on one line. Numbers are aligned on their point, and text on its start.
    pub fn show(&self, row: usize, text: &mut Vec<u8>) -> Extent {
        text.clear();
        if let Some(label) = self.label(row) {
            escape(label.as_bytes(), text);
            return if self.numeric {
                Extent { before: width(text), after: 0 }
            } else {
                Extent { before: 0, after: width(text) }
            };
        } else if let Some((patterned, point)) = self.by_pattern(self.cells.get(row))
            && !self.is_count(row)
        {
            let (before, after) = patterned.split_at(if self.numeric { point } else { 0 });
            escape(before, text);
            let before = width(text);
            escape(after, text);
            return Extent { before, after: width(text) - before };
        }
        let mut mark = b'.';
        match self.cells.get(row) {
            Datum::Number(number) if self.shortened => number::print(shorten(number), self.digits, text),
            Datum::Time(time) => date::print_time(time, b' ', text),
            Datum::Text(raw) => escape(raw, text),
            Datum::Cell(raw, style) => {
                mark = if style.decimal == DecimalMark::Comma { b',' } else { b'.' };
                escape(raw, text);
            }
            datum => print_datum(datum, self.digits, text),
        }
        let (before, after) = text.split_at(if self.numeric { point(text, mark) } else { 0 });
        Extent { before: width(before), after: width(after) }
    }

    /// The text and the place of its point, if the column has a pattern that suits this cell.
    fn by_pattern(&self, datum: Datum) -> Option<(Vec<u8>, usize)> {
        if let Some(pattern) = self.date_pattern {
            return Some((crate::value::scalar::format_moment(datum, pattern).ok()??.into_bytes(), 0));
        }
        let pattern = self.number_pattern.as_ref()?;
        let number = match datum {
            Datum::Number(number) if number.is_finite() => number,
            Datum::Integer(integer) if integer.unsigned_abs() < 1 << 53 => integer as f64,
            Datum::Cell(text, style) => match number::read(text, style.decimal) {
                // A longer number would be shown with other digits than the file's.
                Reading::Number(number) if number.abs() < 9e15 => number,
                _ => return None,
            },
            _ => return None,
        };
        let mut text = Vec::new();
        let point = pattern.print(number, &mut text);
        Some((text, point))
    }

    /// The extent that holds each of the first `rows` cells.
    pub fn extent(&self, rows: usize) -> Extent {
        let mut text = Vec::new();
        (0..rows).map(|row| self.show(row, &mut text)).fold(Extent::default(), |all, one| Extent {
            before: all.before.max(one.before),
            after: all.after.max(one.after),
        })
    }
}

/// Appends text with its line ends and control characters spelled out.
pub fn escape(text: &[u8], out: &mut Vec<u8>) {
    if text.iter().all(|byte| (b' '..=b'~').contains(byte)) {
        return out.extend_from_slice(text);
    }
    for character in String::from_utf8_lossy(text).chars() {
        // Unicode's own line ends and its overrides of direction would upset a row as much.
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}') {
            out.extend(character.escape_default().map(|ascii| ascii as u8));
        } else {
            out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}

/// The terminal cells that escaped text takes.
pub fn width(text: &[u8]) -> usize {
    if text.is_ascii() { text.len() } else { String::from_utf8_lossy(text).width() }
}

fn is_numeric(column: &Column) -> bool {
    let mut has_number = false;
    for datum in column.iter() {
        match datum {
            Datum::Empty => {}
            Datum::Number(_) | Datum::Integer(_) => has_number = true,
            Datum::Cell(text, style) => match number::read(text, style.decimal) {
                Reading::Number(_) => has_number = true,
                Reading::Missing => {}
                _ => return false,
            },
            Datum::Text(_) | Datum::Boolean(_) | Datum::Date(_) | Datum::Time(_) | Datum::Failed(_) => {
                return false;
            }
        }
    }
    has_number
}

fn has_many_decimals(datum: Datum) -> bool {
    matches!(datum, Datum::Number(number) if number.is_finite() && Decimal::printed(number).decimals() > 6)
}

/// Rounds to two decimals, or to four significant digits where that keeps more.
pub fn shorten(number: f64) -> f64 {
    let small = number.abs() < 10.0;
    number::round(number, if small { 3 - Decimal::printed(number).leading_power() } else { 2 })
}

/// Where a number's decimal mark is, or would be: in `12%` and `(500)` that is before the end.
fn point(text: &[u8], mark: u8) -> usize {
    let after_digits = || text.iter().rposition(u8::is_ascii_digit).map_or(text.len(), |last| last + 1);
    text.iter().position(|&byte| byte == mark).unwrap_or_else(after_digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(data: &[Datum], pattern: &str) -> Vec<(String, usize)> {
        let (column, mut text) = (Column::from_data(data.iter().copied()), Vec::new());
        let shown = ColumnFormatter::new(&column, Digits::Usual).with_pattern(Some(pattern));
        let show = |row| {
            let before = shown.show(row, &mut text).before;
            (String::from_utf8_lossy(&text).into_owned(), before)
        };
        (0..data.len()).map(show).collect()
    }

    fn cell(text: &str) -> Datum<'_> {
        Datum::Cell(text.as_bytes(), Default::default())
    }

    #[test]
    fn patterned_numbers_align_on_their_own_point() {
        let found = shown(&[Datum::Number(1234.5), cell("2.675"), cell("NA")], "Rs. #,##0.00");
        assert_eq!(found, [("Rs. 1,234.50".into(), 9), ("Rs. 2.68".into(), 5), ("NA".into(), 2)]);
    }

    #[test]
    fn a_date_pattern_changes_only_dates() {
        let found = shown(&[Datum::Date(31), cell("4 Mar 2024"), cell("soon"), Datum::Number(2.0)], "%m/%Y");
        assert_eq!(found, ["02/1970", "03/2024", "soon", "2"].map(|text| (text.to_owned(), 0)));
    }
}
