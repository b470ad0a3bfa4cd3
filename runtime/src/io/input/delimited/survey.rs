//! Looks at the start of a file to settle its dialect, its header and its decimal mark.

use std::ops::Range;

use super::chunks::Position;
use super::classify::Vectors;
use super::index::Index;
use super::rows::Text;
use super::syntax::Dialect;
use super::{LONGEST_ROW, MOST_COLUMNS, separator, sniff};
use crate::base::fault::{Fault, Outcome, counted};
use crate::base::names::unique_names;
use crate::io::input::headings::{
    Candidates, ColumnKinds, Header, SAMPLED_RECORDS, empty_file, find_header, not_text, reads_as_number,
    skip_note, usual_width,
};
use crate::io::input::source::ByteSource;
use crate::io::input::watch::{Doubts, leading_fields};
use crate::io::input::{BYTE_ORDER_MARK, ReadOptions, encoding};
use crate::value::DecimalMark;

/// The bytes that settle the decimal mark. More are looked at only if the rows are very long.
const SAMPLE: usize = 64 << 10;

/// What the start of a file has settled.
pub struct Survey {
    pub dialect: Dialect,
    pub names: Vec<String>,
    /// The header as it is written, by which to know it again. If there is none, this is a line end.
    pub header: Vec<u8>,
    pub kinds: ColumnKinds,
    /// No option says what quotes mean, so odd ones deserve a warning.
    pub doubts_quotes: bool,
    /// Where the rows start.
    pub body: Position,
    pub decimal: DecimalMark,
    pub doubts: Doubts,
    /// Topics and notes about what was guessed.
    pub notes: Vec<(String, Fault)>,
}

/// Surveys a source. It is given back in standard notation.
pub fn survey(
    mut source: ByteSource,
    options: &ReadOptions,
    wanted: &[String],
) -> Outcome<(ByteSource, Survey)> {
    let name = source.name.clone();
    let mut length = SAMPLE;
    let (top, comments, notation, note) = loop {
        let head = source.head(length)?;
        let is_whole = head.len() < length;
        let (top, declared) = find_top(head, options.skip.unwrap_or(0));
        let may_guess = options.skip.is_none() && options.comment.is_none() && options.columns.is_none();
        let comments = if may_guess { leading_comments(&head[top.offset..]) } else { 0 };
        let top = find_top(head, top.line as usize - 1 + comments).0;
        let bytes = &head[top.offset..];
        let lines = memchr::memchr2_iter(b'\n', b'\r', bytes).take(SAMPLED_RECORDS).count();
        if is_whole || has_enough(bytes, lines) {
            let (notation, note) =
                sniff::notation(&sniff::Head { name: &name, bytes, is_whole }, declared, options);
            break (top, comments, notation, note);
        }
        length = longer(length);
    };
    if notation.quote == Some(notation.separator) {
        return Err(Fault::error(format!("the quote and the separator of {name} are the same character"))
            .hint("check `--quote` and `--separator`"));
    } else if !notation.is_standard() {
        source = notation.standardise(source, top.offset);
    }
    let dialect = Dialect { separator: notation.separator, trim: notation.trim, vectors: Vectors::Widest };
    let mut survey = survey_rows(&mut source, top, dialect, comments > 0, options, wanted)?;
    survey.notes.splice(0..0, note.map(|note| (format!("notation of {name}"), note)));
    Ok((source, survey))
}

/// Whether a sample that has this many lines or records will do.
fn has_enough(bytes: &[u8], records: usize) -> bool {
    bytes.len() > LONGEST_ROW || records >= if bytes.len() < 16 * SAMPLE { SAMPLED_RECORDS } else { 2 }
}

fn longer(length: usize) -> usize {
    if length >= LONGEST_ROW { length + LONGEST_ROW / 4 } else { length * 4 }
}

/// How many lines at the top are surely comments. Of those that start with `#`, the last may be the header.
fn leading_comments(bytes: &[u8]) -> usize {
    let lines = || bytes.split(|&byte| byte == b'\n');
    let is_comment = |line: &&[u8]| matches!(line, [b'#'] | [b'#', b' ' | b'#' | b'\r', ..]);
    let count = lines().take_while(is_comment).count();
    if lines().skip(count).all(|line| line.trim_ascii().is_empty()) { 0 } else { count.saturating_sub(1) }
}

/// Surveys a source whose notation is standard, reading more of it until there are enough records.
fn survey_rows(
    source: &mut ByteSource,
    top: Position,
    dialect: Dialect,
    has_comments: bool,
    options: &ReadOptions,
    wanted: &[String],
) -> Outcome<Survey> {
    let name = source.name.clone();
    let mut index = Index::default();
    let mut length = SAMPLE;
    loop {
        let mut head = source.head(length)?.to_vec();
        let is_whole = head.len() < length;
        if is_whole && head.last() != Some(&b'\n') {
            head.push(b'\n');
        }
        let bytes = head.get(top.offset..).unwrap_or_default();
        index.build(dialect, bytes, 0..bytes.len(), top.after_return);
        let text = Text { name: &name, dialect, bytes, index: &index, line: top.line };
        let records = index.records(bytes).enumerate().filter(|(_, fields)| !text.is_blank(fields.clone()));
        let records: Vec<Record> = records.map(|(number, fields)| Record { number, fields }).collect();

        if is_whole || has_enough(bytes, records.len()) {
            if records.is_empty() && options.columns.is_none() {
                text.check_end(bytes.len() > LONGEST_ROW)?;
                return Err(empty_file(&name, options));
            }
            return Sample { text, records, top, has_comments, options }.conclude(wanted);
        }
        length = longer(length);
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

/// The first records of a file, among which its header is looked for.
struct Sample<'a> {
    text: Text<'a>,
    records: Vec<Record>,
    top: Position,
    /// Comments above `top` were passed over.
    has_comments: bool,
    options: &'a ReadOptions,
}

impl Sample<'_> {
    fn conclude(&self, wanted: &[String]) -> Outcome<Survey> {
        let (options, name) = (self.options, self.text.name);
        let Header { rows: place, end, mut headings, columns: kinds, mut notes } =
            if options.columns.is_some() && options.header.unwrap_or(0) == 0 || self.records.is_empty() {
                Header {
                    end: self.records.len().min(options.rows.unwrap_or(usize::MAX)),
                    ..Header::default()
                }
            } else {
                find_header(self, options, wanted)?
            };
        let (header, rows) = (&self.records[place.clone()], &self.records[place.end..end]);
        if self.has_comments && place.start == 0 {
            notes.insert(0, skip_note(name, self.line(&self.records[0])));
        }
        for record in header {
            if std::str::from_utf8(self.text.record(record.fields.clone())).is_err() {
                notes.push(encoding::guess_warning(name, self.line(record)));
            }
        }
        match &options.columns {
            Some(columns) => headings.clone_from(columns),
            None => {
                let width = self.width(header, rows)?;
                let written = header.iter().map(|record| record.fields.len()).max();
                notes.extend(
                    written
                        .filter(|&written| written < width)
                        .map(|written| self.longer_rows(&header[0], written, width)),
                );
                headings.resize(width, String::new());
            }
        }
        let body = self.records[..place.end].last().map_or(self.top, |last| self.position_after(last));
        let header = header
            .last()
            .filter(|_| headings.len() > 1)
            .map_or(&b"\n"[..], |last| self.text.record(last.fields.clone()));
        let (point, comma) = self.marks_shown(rows);
        let decimal = self.options.decimal.unwrap_or_else(|| self.decimal_mark(point, comma));
        let doubts = Doubts {
            decimal_mark: decimal == DecimalMark::Point && comma && !point,
            date_order: self.sampled_cells(rows).any(|cell| leading_fields(cell).is_some()),
        };
        Ok(Survey {
            dialect: self.text.dialect,
            names: unique_names(&headings),
            header: header.to_vec(),
            kinds,
            doubts_quotes: options.quote.is_none(),
            body,
            decimal,
            doubts,
            notes,
        })
    }

    fn position_after(&self, record: &Record) -> Position {
        let end = self.text.index.span_of(record.fields.clone()).end;
        Position {
            offset: self.top.offset + end + 1,
            line: self.text.line_of(record.number + 1, record.fields.end),
            after_return: self.text.bytes[end] == b'\r',
        }
    }

    /// The number of columns. Those at the right that have neither a name nor anything below do not count.
    fn width(&self, header: &[Record], rows: &[Record]) -> Outcome<usize> {
        let Some(first) = header.first().or(rows.first()) else { return Ok(1) };
        if self.text.record(first.fields.clone()).contains(&0) {
            return Err(not_text(self.text.name).on_line(self.text.name, self.line(first)));
        }
        header.iter().try_for_each(|record| self.text.check_quotes(record.number, record.fields.clone()))?;
        let lengths = rows.iter().take(SAMPLED_RECORDS).map(|record| record.fields.len());
        let written = match header.iter().map(|record| record.fields.len()).max() {
            Some(written) => written.max(lengths.min().unwrap_or(0)),
            None if self.options.rejects.is_some() => usual_width(lengths),
            None => lengths.max().unwrap_or(0),
        };
        let filled = rows.iter().chain(header).map(|record| self.filled_width(record)).max();
        let width = filled.unwrap_or(0).clamp(1, written);
        if width > MOST_COLUMNS {
            let message = format!("the header has {width} columns, and the limit is {MOST_COLUMNS}");
            return Err(Fault::error(message).on_line(self.text.name, self.line(first)));
        }
        Ok(width)
    }

    /// The topic and the warning for a header of `written` cells above rows that all have more.
    fn longer_rows(&self, header: &Record, written: usize, width: usize) -> (String, Fault) {
        let (name, line) = (self.text.name, self.line(header));
        let message = format!(
            "the header has {}, but the rows have {width}; the extra columns are `column_{}` and so on",
            counted(written, "cell"),
            written + 1
        );
        let hint = format!(
            "if the unnamed column comes first, as R writes row labels, name them all with `--header 1 --columns a,b,c`\nif this line is a title, use `--skip {line}`"
        );
        (format!("long rows in {name}"), Fault::warning(message).hint(hint).on_line(name, line))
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
                let (as_point, as_comma) =
                    (reads_as_number(cell, DecimalMark::Point), reads_as_number(cell, DecimalMark::Comma));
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

    fn filled_width(&self, record: &Record) -> usize {
        self.text.filled_width(record.fields.clone())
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
        self.text.cells(self.records[row].fields.clone())
    }

    fn filled_width(&self, row: usize) -> usize {
        self.filled_width(&self.records[row])
    }
}
