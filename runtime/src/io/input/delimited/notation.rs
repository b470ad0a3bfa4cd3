//! Rewrites other notations as standard CSV, so that the fast reader has only one to know.
//!
//! ```text
//! # at noon                       (an empty line)
//! site    'it\'s deep'      =>    site<tab>"it's deep"
//! ```
//!
//! Every line end is kept, so messages give the lines of the file itself.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use super::LONGEST_ROW;
use crate::io::input::source::{ByteSource, Reader};

/// How a file writes its cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Notation {
    /// What separates the cells after rewriting, and also before it unless `is_spaced`.
    pub separator: u8,
    /// Runs of spaces and tabs separate the cells.
    pub is_spaced: bool,
    pub quote: Option<u8>,
    /// A backslash makes a quote, a separator or another backslash an ordinary character.
    pub has_escapes: bool,
    /// What a line to be left out starts with.
    pub comment: Option<u8>,
    pub trim: bool,
}

impl Notation {
    pub fn is_standard(self) -> bool {
        !self.is_spaced && self.quote == Some(b'"') && !self.has_escapes && self.comment.is_none()
    }

    /// The source in standard notation. Its first `kept` bytes stay as they are.
    pub fn standardise(self, source: ByteSource, kept: usize) -> ByteSource {
        source.through(move |reader| Standardised {
            input: BufReader::with_capacity(64 << 10, reader),
            kept,
            rewriter: Rewriter::new(self),
            output: Cursor::default(),
            has_ended: false,
        })
    }
}

/// The state of a [`Rewriter`].
#[derive(Clone, Copy, PartialEq)]
enum Place {
    LineStart,
    Comment,
    CellStart,
    Unquoted,
    Quoted,
    /// Right after a quote that closes the cell, unless another follows.
    Closed,
}

/// A state machine that takes a file's bytes one at a time, and puts standard CSV in `output`.
pub struct Rewriter {
    notation: Notation,
    place: Place,
    is_after_backslash: bool,
    /// The current cell as it is written, and with its quotes and escapes taken out.
    written: Vec<u8>,
    text: Vec<u8>,
    /// The length of `written` and of `text` at the cell's closing quote.
    closed_at: Option<(usize, usize)>,
    /// The cells of the current row so far.
    cells: usize,
    pub output: Vec<u8>,
    pub tally: Tally,
}

/// What a notation made of some text, by which to judge whether it is the right one.
#[derive(Default)]
pub struct Tally {
    pub quoted_cells: usize,
    /// Cells whose quotes do not enclose them.
    pub broken_cells: usize,
}

impl Rewriter {
    pub fn new(notation: Notation) -> Self {
        let (written, text, output, tally) = Default::default();
        let place = Place::LineStart;
        Self {
            notation,
            place,
            is_after_backslash: false,
            written,
            text,
            closed_at: None,
            cells: 0,
            output,
            tally,
        }
    }

    pub fn push(&mut self, byte: u8) {
        let Notation { separator, is_spaced, quote, has_escapes, comment, trim } = self.notation;
        let (ends_line, is_quote) = (matches!(byte, b'\n' | b'\r'), Some(byte) == quote);
        let separates =
            if is_spaced { matches!(byte, b' ' | b'\t') } else { byte == separator } && !ends_line;
        if std::mem::take(&mut self.is_after_backslash) && (is_quote || separates || byte == b'\\') {
            self.text.pop();
            return self.keep(byte);
        }
        match self.place {
            Place::Quoted if is_quote => {
                self.written.push(byte);
                (self.place, self.closed_at) = (Place::Closed, Some((self.written.len(), self.text.len())));
            }
            Place::Closed if is_quote => {
                self.place = Place::Quoted;
                self.keep(byte);
            }
            Place::Comment if !ends_line => {}
            Place::LineStart if Some(byte) == comment => self.place = Place::Comment,
            place if place != Place::Quoted && ends_line => {
                if !matches!(place, Place::LineStart | Place::Comment) {
                    self.end_cell();
                }
                // A line that is emptied must not join its LF to the CR that ended the line before.
                self.output.extend(
                    (byte == b'\n' && matches!(place, Place::Comment | Place::CellStart)).then_some(b'\r'),
                );
                self.output.push(byte);
                (self.place, self.cells) = (Place::LineStart, 0);
            }
            place if place != Place::Quoted && separates => self.end_cell(),
            Place::LineStart | Place::CellStart if is_quote => {
                self.written.push(byte);
                self.place = Place::Quoted;
            }
            Place::LineStart | Place::CellStart if trim && byte == b' ' => self.place = Place::CellStart,
            place => {
                self.place = if place == Place::Quoted { place } else { Place::Unquoted };
                self.is_after_backslash = has_escapes && byte == b'\\';
                self.keep(byte);
            }
        }
    }

    /// Ends the text. A quote that is still open is left open, for the reader to report.
    pub fn finish(&mut self) {
        if self.place == Place::Quoted {
            self.tally.broken_cells += 1;
            self.output.extend((self.cells > 0).then_some(self.notation.separator));
            push_quoted(&mut self.output, &self.text);
            self.output.pop();
        } else if self.place != Place::LineStart {
            self.push(b'\n');
        }
    }

    fn keep(&mut self, byte: u8) {
        self.written.push(byte);
        self.text.push(byte);
    }

    fn end_cell(&mut self) {
        let Notation { separator, is_spaced, trim, .. } = self.notation;
        self.place = Place::CellStart;
        if is_spaced && self.written.is_empty() {
            return;
        }
        self.output.extend((self.cells > 0).then_some(separator));
        self.cells += 1;
        let spaces = self.written.iter().rev().take_while(|&&byte| trim && byte == b' ').count();
        let written = &self.written[..self.written.len() - spaces];
        match self.closed_at.take() {
            Some((end, length)) if end == written.len() => {
                self.tally.quoted_cells += 1;
                push_quoted(&mut self.output, &self.text[..length]);
            }
            Some(_) => {
                self.tally.broken_cells += 1;
                push_quoted(&mut self.output, written);
                // Text after the quote has the reader refuse a broken cell that spans lines, as it does any other.
                self.output.extend(memchr::memchr2(b'\n', b'\r', written).map(|_| b'?'));
            }
            None => match &self.text[..self.text.len() - spaces] {
                text if text.iter().any(|&byte| byte == b'"' || byte == separator) => {
                    push_quoted(&mut self.output, text)
                }
                text => self.output.extend_from_slice(text),
            },
        }
        self.written.clear();
        self.text.clear();
    }
}

fn push_quoted(output: &mut Vec<u8>, text: &[u8]) {
    output.push(b'"');
    for &byte in text {
        output.extend((byte == b'"').then_some(byte));
        output.push(byte);
    }
    output.push(b'"');
}

/// Reads a source through a [`Rewriter`].
struct Standardised {
    input: BufReader<Reader>,
    /// How many bytes are still to be passed on unchanged.
    kept: usize,
    rewriter: Rewriter,
    output: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Read for Standardised {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() && !self.has_ended {
            let input = self.input.fill_buf()?;
            let (count, (kept, rest)) = (input.len(), input.split_at(self.kept.min(input.len())));
            self.kept -= kept.len();
            self.rewriter.output.extend_from_slice(kept);
            rest.iter().for_each(|&byte| self.rewriter.push(byte));
            if self.rewriter.written.len() > 2 * LONGEST_ROW {
                return Err(io::Error::other(format!(
                    "a cell is longer than the limit of {} MiB",
                    LONGEST_ROW >> 20
                )));
            }
            self.has_ended = count == 0;
            if self.has_ended {
                self.rewriter.finish();
            }
            self.input.consume(count);
            self.output = Cursor::new(std::mem::take(&mut self.rewriter.output));
        }
        self.output.read(buffer)
    }
}
