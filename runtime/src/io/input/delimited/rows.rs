//! Decides which fields of a chunk make rows, and what is wrong with them. It never asks which
//! columns are needed, so faults and warnings cannot depend on that.

use std::ops::Range;

use super::cells::{Content, content};
use super::chunks::Chunk;
use super::index::Index;
use super::oddities::Oddity;
use super::rejects::Reject;
use super::syntax::{Dialect, count_lines};
use super::{Delimited, LONGEST_ROW};
use crate::base::fault::{Fault, Outcome, counted, quoted};
use crate::io::input::{encoding, headings};

/// The rows of a chunk, and what is wrong with them.
pub struct FoundRows {
    pub shape: Shape,
    /// Rows and their lines. A row that is not listed is on the line after the row before it.
    pub lines: Vec<(usize, u64)>,
    pub is_utf8: bool,
    pub fault: Option<Fault>,
    pub warnings: Vec<(String, Fault)>,
    pub rejects: Vec<Reject>,
}

/// Which fields make each row.
pub enum Shape {
    /// Every record is a row, and has `width` fields.
    Regular { rows: usize, width: usize },
    /// The fields of each row.
    Listed(Vec<Range<usize>>),
}

impl Shape {
    pub fn rows(&self) -> usize {
        match self {
            Shape::Regular { rows, .. } => *rows,
            Shape::Listed(rows) => rows.len(),
        }
    }
}

/// Finds the rows of a chunk, and looks no further than the first `most_rows`.
pub fn find(file: &Delimited, chunk: &Chunk, index: &Index, most_rows: usize) -> FoundRows {
    let (dialect, name) = (file.survey.dialect, file.source.name.as_str());
    let text = Text { name, dialect, bytes: &chunk.bytes, index, line: chunk.line };
    let columns = file.survey.names.len();
    let mut found = Findings::default();
    let shape = match text
        .regular_width(columns, &file.survey.header)
        .filter(|_| !chunk.too_long && index.rows <= most_rows)
    {
        Some(width) => {
            let after_tall = index.inner_lines.iter().map(|&field| field as usize / width + 1);
            for row in [0].into_iter().chain(after_tall).filter(|&row| row < index.rows) {
                found.note_line(row, text.line_of(row, row * width));
            }
            Shape::Regular { rows: index.rows, width }
        }
        None => Shape::Listed(found.list_rows(file, &text, chunk.too_long, most_rows)),
    };

    let all = &chunk.bytes[chunk.range.clone()];
    let invalid = simdutf8::compat::from_utf8(all).err();
    if let Some(invalid) = invalid {
        let line = chunk.line + count_lines(&all[..invalid.valid_up_to()], chunk.after_return);
        found.warnings.push((line, encoding::guess_warning(name, line)));
    }
    if file.survey.doubts_quotes {
        found.warnings.extend(text.swallowed_rows(columns));
        found.warnings.extend(text.escaped_quote());
    }
    let end = found.fault.as_ref().map(|&(line, _)| line).or(found.first_unread);
    found.warnings.retain(|&(line, _)| end.is_none_or(|end| line < end));
    found.warnings.sort_by_key(|&(line, _)| line);
    FoundRows {
        shape,
        lines: found.lines,
        is_utf8: invalid.is_none(),
        fault: found.fault.map(|(_, fault)| fault),
        warnings: found.warnings.into_iter().map(|(_, warning)| warning).collect(),
        rejects: found.rejects,
    }
}

/// What has been found in a chunk so far. Faults and warnings come with the line on which their row starts.
#[derive(Default)]
struct Findings {
    lines: Vec<(usize, u64)>,
    fault: Option<(u64, Fault)>,
    warnings: Vec<Oddity>,
    rejects: Vec<Reject>,
    /// The line of the first row beyond those that were asked for.
    first_unread: Option<u64>,
}

impl Findings {
    fn note_line(&mut self, row: usize, line: u64) {
        if self.lines.last().is_none_or(|&(start, first)| first + (row - start) as u64 != line) {
            self.lines.push((row, line));
        }
    }

    /// The rows before the first fault.
    fn list_rows(
        &mut self,
        file: &Delimited,
        text: &Text,
        too_long: bool,
        most_rows: usize,
    ) -> Vec<Range<usize>> {
        let (survey, columns) = (&file.survey, file.survey.names.len());
        let mut rows = Vec::with_capacity(text.index.rows);
        let (mut next_field, mut is_after_gap, mut has_short_row) = (0, false, false);
        for (record, fields) in text.index.records(text.bytes).enumerate() {
            next_field = fields.end;
            if text.is_blank(fields.clone()) {
                is_after_gap = true;
                continue;
            }
            let line = text.line_of(record, fields.start);
            if rows.len() == most_rows {
                self.first_unread = Some(line);
                return rows;
            }
            let is_short = fields.len() < columns;
            match (text.check_quotes(record, fields.clone()), text.check_width(line, fields.clone(), columns))
            {
                (Ok(()), width) if file.rejects.is_some() && (is_short || width.is_err()) => {
                    self.rejects.push(text.reject(line, fields, columns));
                    continue;
                }
                (Err(fault), _) | (_, Err(fault)) => {
                    self.fault = Some((line, fault));
                    return rows;
                }
                _ => {}
            }
            if is_short && !std::mem::replace(&mut has_short_row, true) {
                let mut warning = short_row(fields.len(), columns).on_line(text.name, line);
                if text.bytes[text.content(fields.start).range()].starts_with(b"#") {
                    warning = warning.hint("`--comment '#'` leaves out the lines that start with `#`");
                } else if is_after_gap {
                    warning = warning.hint("if the table has ended, `--rows N` reads only its N rows");
                }
                self.warnings.push((line, (format!("short row in {}", text.name), warning)));
            }
            if text.repeats(&survey.header, fields.clone()) {
                self.warnings.push((line, headings::repeated_header(text.name, line)));
            } else if is_after_gap && text.filled_width(fields.clone()) > 1 {
                is_after_gap = false;
                if survey.kinds.are_headed_by(text.cells(fields.clone())) {
                    self.warnings.push((line, headings::second_table(text.name, line)));
                }
            }
            self.note_line(rows.len(), line);
            rows.push(fields);
        }
        self.fault =
            text.check_end(too_long).err().map(|fault| (text.line_of(text.index.rows, next_field), fault));
        rows
    }
}

/// Indexed bytes, and what it takes to word a fault in them.
pub struct Text<'a> {
    pub name: &'a str,
    pub dialect: Dialect,
    pub bytes: &'a [u8],
    pub index: &'a Index,
    /// The line of the first record.
    pub line: u64,
}

impl Text<'_> {
    pub fn line_of(&self, record: usize, field: usize) -> u64 {
        self.line + self.index.lines_before(record, field)
    }

    pub fn content(&self, field: usize) -> Content {
        content(self.bytes, self.index.span(field), self.dialect.trim)
    }

    pub fn cells(&self, fields: Range<usize>) -> impl Iterator<Item = String> {
        fields.map(|field| encoding::decode_cell(&self.content(field).to_bytes(self.bytes)).into_owned())
    }

    /// The number of cells up to the last that holds something.
    pub fn filled_width(&self, mut fields: Range<usize>) -> usize {
        fields.rposition(|field| !self.content(field).range().is_empty()).map_or(0, |last| last + 1)
    }

    /// The bytes of a record, without its line ends.
    pub fn record(&self, fields: Range<usize>) -> &[u8] {
        let bytes = &self.bytes[self.index.span_of(fields)];
        bytes.strip_prefix(b"\n").unwrap_or(bytes)
    }

    fn reject(&self, line: u64, fields: Range<usize>, columns: usize) -> Reject {
        let reason = format!("{} instead of {columns}", counted(fields.len(), "cell"));
        Reject { line, reason, text: encoding::decode_cell(self.record(fields)).into_owned() }
    }

    /// A row of quoted empty cells is not blank: someone wrote it on purpose.
    #[inline]
    pub fn is_blank(&self, fields: Range<usize>) -> bool {
        let Dialect { separator, trim, .. } = self.dialect;
        let is_filler = |&byte: &u8| byte == separator || byte == b'\n' || trim && byte == b' ';
        self.bytes[self.index.span_of(fields)].iter().all(is_filler)
    }

    /// The number of fields in every record, if all are sound rows of one width.
    fn regular_width(&self, columns: usize, header: &[u8]) -> Option<usize> {
        let index = self.index;
        let width = index.fields.checked_div(index.rows)?;
        if width < columns || width * index.rows != index.fields || index.unclosed {
            return None;
        }
        let is_sound = |row: usize| {
            let (first, end) = (row * width, (row + 1) * width);
            index.ends_row(self.bytes, end - 1)
                && !self.is_blank(first..end)
                && !self.repeats(header, first..end)
                && (width == columns || index.span_of(first + columns..end).len() < width - columns)
        };
        let sound = ((width == columns && self.are_plainly_sound(width, header))
            || (0..index.rows).all(is_sound))
            && self.runaway_quote(0..index.fields).is_none();
        sound.then_some(width)
    }

    /// A quick look that settles most chunks: every row ends where it should, and near its start has a byte that
    /// neither a blank row nor the header has there.
    fn are_plainly_sound(&self, width: usize, header: &[u8]) -> bool {
        let (Some(&heading), separator) = (header.first_chunk::<4>(), self.dialect.separator) else {
            return false;
        };
        let (starts, mut start) = (self.index.starts(), self.index.starts()[0] as usize);
        starts.iter().skip(width).step_by(width).all(|&next| {
            let row = self.bytes.get(std::mem::replace(&mut start, next as usize)..next as usize);
            let Some(&[first, a, b, c, d, .., last]) = row else { return false };
            let begins = if first == b'\n' { [a, b, c, d] } else { [first, a, b, c] };
            matches!(last, b'\n' | b'\r')
                & (begins != heading)
                & (begins[0] > b' ')
                & (begins[0] != separator)
        })
    }

    /// The first field whose quote closes on a later line with text after it. Such a quote was almost
    /// surely left open, and has swallowed rows up to the start of another quoted cell.
    fn runaway_quote(&self, fields: Range<usize>) -> Option<usize> {
        let Index { awkward, inner_lines, .. } = self.index;
        let later = &awkward[awkward.partition_point(|&field| (field as usize) < fields.start)..];
        let within = later.iter().take_while(|&&field| (field as usize) < fields.end);
        let tall = within.filter(|field| inner_lines.binary_search(field).is_ok());
        tall.map(|&field| field as usize).find(|&field| matches!(self.content(field), Content::Malformed(_)))
    }

    pub fn check_quotes(&self, record: usize, fields: Range<usize>) -> Outcome {
        let Some(field) = self.runaway_quote(fields) else { return Ok(()) };
        let message = "a quote is not closed at the end of its cell, and runs on into a later line";
        Err(Fault::error(message).hint(QUOTE_HINT).on_line(self.name, self.line_of(record, field)))
    }

    /// Checks what follows the last finished row.
    pub fn check_end(&self, too_long: bool) -> Outcome {
        let limit = LONGEST_ROW >> 20;
        let fault = match (self.index.unclosed, too_long) {
            (false, false) => return Ok(()),
            (true, false) => Fault::error("a quote is never closed").hint(QUOTE_HINT),
            (true, true) => {
                Fault::error(format!("a quote is not closed within {limit} MiB, the limit for a row"))
                    .hint(QUOTE_HINT)
            }
            (false, true) => Fault::error(format!("a row is longer than the limit of {limit} MiB")),
        };
        Err(fault.on_line(self.name, self.line_of(self.index.rows, self.index.fields)))
    }

    fn check_width(&self, line: u64, fields: Range<usize>, columns: usize) -> Outcome {
        let mut extras = fields.clone().skip(columns).map(|field| self.content(field).range());
        let Some(extra) = extras.find(|text| !text.is_empty()) else { return Ok(()) };
        let hint = format!(
            "{} has no column; put quotes around a cell that holds the separator, or use `--separator`\n\
             `--rejects FILE` sets such rows aside",
            quoted(&self.bytes[extra])
        );
        let fault = headings::too_many_cells(fields.len(), columns);
        Err(fault.hint(hint).on_line(self.name, line))
    }
}

const QUOTE_HINT: &str = "end the cell with `\"`, and write a quote inside it as `\"\"`\n\
    if the file has its own way with quotes, use `--quote none` or `--escape backslash`";

fn short_row(cells: usize, columns: usize) -> Fault {
    let (cells, columns) = (counted(cells, "cell"), counted(columns, "column"));
    Fault::warning(format!(
        "a row has {cells}, but the table has {columns}; short rows are padded with empty cells"
    ))
}
