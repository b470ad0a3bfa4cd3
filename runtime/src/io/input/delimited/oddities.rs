//! Notices rows that can be read, but most likely not as their writer meant.

use std::ops::Range;

use super::cells::Content;
use super::rows::Text;
use crate::base::fault::Fault;

/// A warning with its topic, and the line on which its row starts.
pub type Oddity = (u64, (String, Fault));

impl Text<'_> {
    /// Whether a record is the `header` again. Every row is asked, so one predictable test comes first.
    #[inline(always)]
    pub fn repeats(&self, header: &[u8], fields: Range<usize>) -> bool {
        let record = &self.bytes[self.index.span_of(fields)];
        // The record may start with the LF of the line before it.
        ((record.len().wrapping_sub(header.len()) < 2) & (record.last() == header.last()))
            && record.strip_prefix(b"\n").unwrap_or(record) == header
    }

    /// The first quoted cell whose lines each look like a whole row, as between two stray quotes.
    pub fn swallowed_rows(&self, columns: usize) -> Option<Oddity> {
        let separator = self.dialect.separator;
        let swallows = |lines: &&[u32]| {
            let cell = &self.bytes[self.index.span(lines[0] as usize)];
            let marks = |text| memchr::memchr_iter(separator, text);
            let mut inner = cell.split(|&byte| byte == b'\n').skip(1).take(lines.len() - 1);
            // In prose, a space follows each comma.
            marks(cell).count() == lines.len() * (columns - 1)
                && marks(cell).any(|at| separator == b'\t' || cell.get(at + 1) != Some(&b' '))
                && (cell[0] == b'\n' || inner.all(|line| marks(line).count() == columns - 1))
        };
        let field = self
            .index
            .inner_lines
            .chunk_by(u32::eq)
            .filter(|lines| columns > 1 && (lines[0] as usize) < self.index.fields)
            .find(swallows)?[0] as usize;
        let warning = Fault::warning("a quoted cell takes in lines that look like rows of their own").hint(
            "if quotes are ordinary characters in this file, use `--quote none`; if not, `--quote '\"'`",
        );
        Some(self.oddity(field, "stray quotes", warning))
    }

    /// The first cell whose quotes are broken by a `\"`.
    pub fn escaped_quote(&self) -> Option<Oddity> {
        let is_escaped = |&field: &usize| {
            field < self.index.fields
                && memchr::memchr(b'\\', &self.bytes[self.index.span(field)]).is_some()
                && matches!(self.content(field), Content::Malformed(text) if self.bytes[text.clone()].windows(2).any(|pair| pair == b"\\\""))
        };
        let field = self.index.awkward.iter().map(|&field| field as usize).find(is_escaped)?;
        let warning = Fault::warning("a cell has `\\\"` inside its quotes, and is kept as it is written")
            .hint("if that stands for a quote, use `--escape backslash`");
        Some(self.oddity(field, "escapes", warning))
    }

    fn oddity(&self, field: usize, topic: &str, warning: Fault) -> Oddity {
        let record = self.index.records(self.bytes).take_while(|fields| fields.end <= field).count();
        let line = self.line_of(record, field);
        (line, (format!("{topic} in {}", self.name), warning.on_line(self.name, line)))
    }
}
