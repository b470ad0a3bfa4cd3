//! Looks at the start of a file to settle its dialect, its header and its decimal mark.

use std::ops::Range;

use super::chunks::Position;
use super::index::Index;
use super::rows::Text;
use super::syntax::Dialect;
use super::{LONGEST_ROW, MOST_COLUMNS, separator};
use crate::base::fault::{Fault, Outcome};
use crate::base::names::unique_names;
use crate::io::input::headings::{
    Candidates, SAMPLED_RECORDS, empty_file, find_header, not_text, reads, skip_note,
};
use crate::io::input::source::ByteSource;
use crate::io::input::watch::{Doubts, leading_fields};
use crate::io::input::{BYTE_ORDER_MARK, ReadOptions, encoding};
use crate::value::DecimalMark;

/// The bytes that settle the decimal mark. More are looked at only if the rows are very long.
const SAMPLE: usize = 64 << 10;

pub struct Survey {
    pub dialect: Dialect,
    pub names: Vec<String>,
    /// Where the rows start.
    pub body: Position,
    pub decimal: DecimalMark,
    pub doubts: Doubts,
    /// Topics and notes about what was guessed.
    pub notes: Vec<(String, Fault)>,
}

pub fn survey(source: &mut ByteSource, options: &ReadOptions, wanted: &[String]) -> Outcome<Survey> {
    let name = source.name.clone();
    let mut index = Index::default();
    let mut length = SAMPLE;
    loop {
        let mut head = source.head(length)?.to_vec();
        let is_whole = head.len() < length;
        if is_whole && head.last() != Some(&b'\n') {
            head.push(b'\n');
        }
        let (top, declared) = find_top(&head, options.skip.unwrap_or(0));
        let bytes = &head[top.offset..];
        let separator = options.separator.or(declared).unwrap_or_else(|| separator::guess(&name, bytes));
        let dialect = Dialect { separator, trim: !options.no_trim && separator != b' ', portable: false };
        index.build(dialect, bytes, 0..bytes.len(), top.after_return);
        let text = Text { name: &name, dialect, bytes, index: &index, line: top.line };
        let records = index.records(bytes).enumerate().filter(|(_, fields)| !text.is_blank(fields.clone()));
        let records: Vec<Record> = records.map(|(number, fields)| Record { number, fields }).collect();

        let enough = if bytes.len() < 16 * SAMPLE { SAMPLED_RECORDS } else { 2 };
        let too_long = bytes.len() > LONGEST_ROW;
        if is_whole || too_long || records.len() >= enough {
            if records.is_empty() && options.columns.is_none() {
                text.check_end(too_long)?;
                return Err(empty_file(&name, options));
            }
            return Sample { text, records, top, options }.conclude(wanted);
        }
        length = if length >= LONGEST_ROW { length + LONGEST_ROW / 4 } else { length * 4 };
    }
}

/// Passes a byte order mark, a `sep=` line and the lines to `skip`. Gives the declared separator too.
fn find_top(head: &[u8], skip: usize) -> (Position, Option<u8>) {
    let offset = if head.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    let declared = separator::declared(&head[offset..]);
    let mut top = Position { offset, line: 1, after_return: false };
    for _ in 0..skip.max(declared.is_some().into()) {
        let rest = &head[top.offset..];
        let Some(end) = memchr::memchr2(b'\n', b'\r', rest) else {
            return (Position { offset: head.len(), ..top }, declared);
        };
        top.offset += end + if rest[end..].starts_with(b"\r\n") { 2 } else { 1 };
        top.line += 1;
    }
    (top, declared)
}

/// A record that is not blank.
struct Record {
    /// Blank records count too.
    number: usize,
    fields: Range<usize>,
}

struct Sample<'a> {
    text: Text<'a>,
    records: Vec<Record>,
    top: Position,
    options: &'a ReadOptions,
}

impl Sample<'_> {
    fn conclude(&self, wanted: &[String]) -> Outcome<Survey> {
        let mut notes = Vec::new();
        let (headings, body, rows) = match &self.options.columns {
            Some(columns) => (columns.clone(), self.top, &self.records[..]),
            None => {
                let place = find_header(self, self.options, wanted)?;
                let (header, rows) = (&self.records[place], &self.records[place + 1..]);
                notes.extend((place > 0).then(|| skip_note(self.text.name, self.line(header))));
                let span = self.text.index.span_of(header.fields.clone());
                if std::str::from_utf8(&self.text.bytes[span.clone()]).is_err() {
                    notes.push(encoding::guess_warning(self.text.name, self.line(header)));
                }
                let body = Position {
                    offset: self.top.offset + span.end + 1,
                    line: self.text.line_of(header.number + 1, header.fields.end),
                    after_return: self.text.bytes[span.end] == b'\r',
                };
                (self.headings(header, rows)?, body, rows)
            }
        };
        let (point, comma) = self.marks_shown(rows);
        let decimal = self.options.decimal.unwrap_or_else(|| self.decimal_mark(point, comma));
        let doubts = Doubts {
            decimal_mark: decimal == DecimalMark::Point && comma && !point,
            date_order: self.sampled_cells(rows).any(|cell| leading_fields(cell).is_some()),
        };
        Ok(Survey {
            dialect: self.text.dialect,
            names: unique_names(&headings),
            body,
            decimal,
            doubts,
            notes,
        })
    }

    /// The header's cells, less those at the right that have neither a name nor anything below.
    fn headings(&self, header: &Record, rows: &[Record]) -> Outcome<Vec<String>> {
        let refuse = |message: String| Fault::error(message).on_line(self.text.name, self.line(header));
        if self.text.bytes[self.text.index.span_of(header.fields.clone())].contains(&0) {
            return Err(not_text(self.text.name).on_line(self.text.name, self.line(header)));
        }
        self.text.check_quotes(header.number, header.fields.clone())?;
        let filled = rows.iter().chain([header]).map(|record| self.filled_width(record)).max();
        let width = filled.unwrap_or(0).clamp(1, header.fields.len());
        if width > MOST_COLUMNS {
            return Err(refuse(format!("the header has {width} columns, and the limit is {MOST_COLUMNS}")));
        }
        Ok(self.cells(header).take(width).collect())
    }

    fn sampled_cells(&self, rows: &[Record]) -> impl Iterator<Item = &[u8]> {
        let fields = rows.iter().flat_map(|row| row.fields.clone());
        let sampled = fields.take_while(|&field| self.text.index.span(field).end <= SAMPLE);
        sampled.map(|field| &self.text.bytes[self.text.content(field).range()])
    }

    /// Whether the rows show decimal points, and decimal commas. A cell has a say if it is a number with one
    /// mark and not with the other.
    fn marks_shown(&self, rows: &[Record]) -> (bool, bool) {
        let (mut point, mut comma) = (false, false);
        for cell in self.sampled_cells(rows) {
            let count = |mark: u8| cell.iter().filter(|&&byte| byte == mark).count();
            // Three points and no comma are more often a network address than billions.
            let has_say = !matches!((count(b'.'), count(b',')), (0 | 3, 0));
            if has_say && !self.options.na.iter().any(|marker| marker.as_bytes() == cell) {
                let (as_point, as_comma) = (reads(cell, DecimalMark::Point), reads(cell, DecimalMark::Comma));
                point |= as_point && !as_comma;
                comma |= as_comma && !as_point;
            }
        }
        (point, comma)
    }

    fn decimal_mark(&self, point: bool, comma: bool) -> DecimalMark {
        match (point, comma) {
            _ if self.text.dialect.separator == b',' => DecimalMark::Point,
            (false, true) => DecimalMark::Comma,
            _ if point == comma && self.text.dialect.separator == b';' => {
                self.options.decimal_if_doubtful.unwrap_or(DecimalMark::Doubtful)
            }
            _ => DecimalMark::Point,
        }
    }

    fn cells(&self, record: &Record) -> impl Iterator<Item = String> {
        let cell =
            |field| encoding::decode_cell(&self.text.content(field).to_bytes(self.text.bytes)).into_owned();
        record.fields.clone().map(cell)
    }

    /// The number of cells up to the last that holds something.
    fn filled_width(&self, record: &Record) -> usize {
        let is_filled = |field| !self.text.content(field).range().is_empty();
        record.fields.clone().rposition(is_filled).map_or(0, |last| last + 1)
    }

    fn line(&self, record: &Record) -> u64 {
        self.text.line_of(record.number, record.fields.start)
    }
}

impl Candidates for Sample<'_> {
    fn file(&self) -> &str {
        self.text.name
    }

    fn count(&self) -> usize {
        self.records.len()
    }

    fn line(&self, row: usize) -> u64 {
        self.line(&self.records[row])
    }

    fn texts(&self, row: usize) -> impl Iterator<Item = String> {
        self.cells(&self.records[row])
    }

    fn filled_width(&self, row: usize) -> usize {
        self.filled_width(&self.records[row])
    }
}
