//! Looks at the start of a file to settle its dialect, its header and its decimal mark.

use std::collections::HashSet;
use std::ops::Range;

use super::chunks::Position;
use super::index::Index;
use super::rows::Text;
use super::separator::{self, SAMPLED_RECORDS};
use super::syntax::Dialect;
use super::{LONGEST_ROW, MOST_COLUMNS};
use crate::column::DecimalMark;
use crate::fault::{Fault, Outcome, Severity, counted};
use crate::input::headings::unique_names;
use crate::input::source::Source;
use crate::input::{ReadOptions, encoding};
use crate::names::loosely;
use crate::number::{self, Reading};

/// The bytes that settle the decimal mark. More are looked at only if the rows are very long.
const SAMPLE: usize = 64 << 10;

pub struct Survey {
    pub dialect: Dialect,
    pub names: Vec<String>,
    /// Where the rows start.
    pub body: Position,
    pub decimal: DecimalMark,
    /// Topics and notes about what was guessed.
    pub notes: Vec<(String, Fault)>,
}

pub fn survey(source: &mut Source, options: &ReadOptions, wanted: &[String]) -> Outcome<Survey> {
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
    const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();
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
                let place = self.find_header(wanted)?;
                let (header, rows) = (&self.records[place], &self.records[place + 1..]);
                notes.extend((place > 0).then(|| self.skip_note(header)));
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
        let decimal = self.options.decimal.unwrap_or_else(|| self.decimal_mark(rows));
        Ok(Survey { dialect: self.text.dialect, names: unique_names(&headings), body, decimal, notes })
    }

    /// The header's place among the records.
    fn find_header(&self, wanted: &[String]) -> Outcome<usize> {
        if self.options.skip.is_some() {
            return Ok(0);
        }
        let candidates = || self.records.iter().take(SAMPLED_RECORDS);
        let holds_wanted = |record: &Record| {
            let cells: Vec<String> = self.cells(record).take(MOST_COLUMNS).collect();
            let names: HashSet<String> = unique_names(&cells).iter().map(|name| loosely(name)).collect();
            wanted.iter().all(|name| names.contains(&loosely(name)))
        };
        if !wanted.is_empty()
            && let Some(place) = candidates().position(holds_wanted)
        {
            return Ok(place);
        }
        let place = candidates().position(|record| self.filled_width(record) > 1).unwrap_or(0);
        let is_number = |cell: String| {
            [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| reads(cell.as_bytes(), mark))
        };
        if place > 0 && self.cells(&self.records[place]).any(is_number) {
            let (first, line) = (self.line(&self.records[0]), self.line(&self.records[place]));
            let message = "cannot tell which line is the header: the first with several cells holds a number";
            let hint = format!(
                "use `--skip {}` if this line is the header; if line {first} is, use `--skip {}` and check `--separator`",
                line - 1,
                first - 1
            );
            return Err(Fault::error(message).hint(hint).on_line(self.text.name, line));
        }
        Ok(place)
    }

    /// The header's cells, less those at the right that have neither a name nor anything below.
    fn headings(&self, header: &Record, rows: &[Record]) -> Outcome<Vec<String>> {
        let refuse = |message: String| Fault::error(message).on_line(self.text.name, self.line(header));
        if self.text.bytes[self.text.index.span_of(header.fields.clone())].contains(&0) {
            let fault = refuse(format!("{} does not look like a text file", self.text.name));
            return Err(fault.hint("save it as CSV, or name its encoding with `--encoding`"));
        }
        self.text.check_quotes(header.number, header.fields.clone())?;
        let filled = rows.iter().chain([header]).map(|record| self.filled_width(record)).max();
        let width = filled.unwrap_or(0).clamp(1, header.fields.len());
        if width > MOST_COLUMNS {
            return Err(refuse(format!("the header has {width} columns, and the limit is {MOST_COLUMNS}")));
        }
        Ok(self.cells(header).take(width).collect())
    }

    /// A cell has a say if it is a number with one mark and not with the other.
    fn decimal_mark(&self, rows: &[Record]) -> DecimalMark {
        if self.text.dialect.separator == b',' {
            return DecimalMark::Point;
        }
        let (mut point, mut comma) = (false, false);
        let fields = rows.iter().flat_map(|row| row.fields.clone());
        for field in fields.take_while(|&field| self.text.index.span(field).end <= SAMPLE) {
            let cell = &self.text.bytes[self.text.content(field).range()];
            let count = |mark: u8| cell.iter().filter(|&&byte| byte == mark).count();
            // Three points and no comma are more often a network address than billions.
            let has_say = !matches!((count(b'.'), count(b',')), (0 | 3, 0));
            if has_say && !self.options.na.iter().any(|marker| marker.as_bytes() == cell) {
                let (as_point, as_comma) = (reads(cell, DecimalMark::Point), reads(cell, DecimalMark::Comma));
                point |= as_point && !as_comma;
                comma |= as_comma && !as_point;
            }
        }
        match (point, comma) {
            (false, true) => DecimalMark::Comma,
            _ if point == comma && self.text.dialect.separator == b';' => DecimalMark::Doubtful,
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

    fn skip_note(&self, header: &Record) -> (String, Fault) {
        let (file, above) = (self.text.name, self.line(header) - 1);
        let message = format!("skipped {} above the header of {file}", counted(above as usize, "line"));
        let hint = format!("`--skip {above}` does the same without this note");
        (format!("title of {file}"), Fault::new(Severity::Note, message).hint(hint))
    }
}

fn reads(cell: &[u8], mark: DecimalMark) -> bool {
    matches!(number::read(cell, mark), Reading::Number(_))
}

fn empty_file(name: &str, options: &ReadOptions) -> Fault {
    match options.skip {
        Some(skip @ 1..) => {
            Fault::error(format!("{name} is empty after its first {}", counted(skip, "line")))
                .hint("give `--skip` the number of lines above the header")
        }
        _ => Fault::error(format!("{name} is empty")).hint("a table needs at least a line of column names"),
    }
}
