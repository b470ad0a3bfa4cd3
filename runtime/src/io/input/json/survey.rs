//! Goes through a JSON file once, to check it and to find its keys and rows.

use super::object::{self, Keys, Member, Repeats};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::limits::NESTING;
use crate::io::input::listed::Mark;
use crate::io::input::source::ByteSource;
use crate::io::input::{BYTE_ORDER_MARK, LONGEST_ROW, MOST_COLUMNS};

const BLOCK: usize = 256 << 10;
const SHAPE_HINT: &str =
    r#"give an array of objects, like `[{"id": 1}, {"id": 2}]`, or one object on each line"#;

#[derive(Default)]
pub struct Survey {
    pub keys: Keys,
    pub marks: Vec<Mark>,
    pub length: u64,
}

pub fn survey(source: &ByteSource) -> Outcome<Survey> {
    let window = Window { source, bytes: Vec::new(), used: 0, offset: 0, line: 1, ended: false };
    let mut walker = Walker { window, found: Survey::default(), repeats: Repeats::default() };
    walker.file()?;
    Ok(Survey { length: walker.window.offset, ..walker.found })
}

struct Walker<'a> {
    window: Window<'a>,
    found: Survey,
    repeats: Repeats,
}

impl Walker<'_> {
    fn file(&mut self) -> Outcome {
        self.window.read_more()?;
        if self.window.rest().starts_with(BYTE_ORDER_MARK) {
            self.window.pass(BYTE_ORDER_MARK.len());
        }
        if self.window.peek()?.is_none() {
            return Err(Fault::error(format!("{} is empty", self.window.source.name)).hint(SHAPE_HINT));
        }
        while let Some(byte) = self.window.peek()? {
            if byte == b'[' { self.array()? } else { self.row(1)? }
        }
        Ok(())
    }

    fn array(&mut self) -> Outcome {
        self.window.pass(1);
        if self.window.peek()? != Some(b']') {
            self.row(2)?;
            while self.window.peek()? == Some(b',') {
                self.window.pass(1);
                self.row(2)?;
            }
        }
        self.window.expect(b']', "`,` or `]`")?;
        self.window.pass(1);
        Ok(())
    }

    /// `level` is how deeply the row's own object is nested.
    fn row(&mut self, level: usize) -> Outcome {
        let Walker { window, found, repeats } = self;
        window.expect(b'{', "an object for a row")?;
        loop {
            let (rest, mut members) = (window.rest(), Vec::with_capacity(16));
            let parsed = object::parse(rest, &mut members);
            if *parsed.as_ref().unwrap_or(&rest.len()) > LONGEST_ROW {
                let message = format!("a row is longer than the limit of {} MiB", LONGEST_ROW >> 20);
                return Err(window.place(Fault::error(message).hint(SHAPE_HINT)));
            }
            match parsed {
                Ok(length) => {
                    found.add_row(&members, level, repeats).map_err(|fault| window.place(fault))?;
                    found.marks.push(Mark { offset: window.offset, line: window.line });
                    window.pass(length);
                    return Ok(());
                }
                // A number cut off by the window's end is reported as invalid, not as unfinished.
                Err(error) if !window.ended && (error.is_eof() || ends_in_number(rest)) => {
                    window.read_more()?;
                }
                Err(error) => return Err(window.invalid(&error)),
            }
        }
    }
}

fn ends_in_number(bytes: &[u8]) -> bool {
    matches!(bytes.last(), Some(b'-' | b'+' | b'.' | b'e' | b'E'))
}

impl Survey {
    fn add_row(&mut self, members: &[Member], level: usize, repeats: &mut Repeats) -> Outcome {
        for (key, value) in members {
            let refuse = |what: &str| Fault::error(format!("the value of {} {what}", quoted(key.as_bytes())));
            if value.starts_with(['[', '{']) && level + object::depth(value) > NESTING {
                return Err(refuse(&format!("is nested deeper than the limit of {NESTING} levels")));
            }
            if value.starts_with('"') && object::cell_text(value).is_err() {
                return Err(refuse("has a `\\u` escape that is only half of a character"));
            }
            self.keys.note(key, self.marks.len(), repeats);
            if self.keys.headings().len() > MOST_COLUMNS {
                let message = format!("the objects have more keys than the limit of {MOST_COLUMNS} columns");
                return Err(Fault::error(message).hint(SHAPE_HINT));
            }
        }
        Ok(())
    }
}

/// The part of a source that is in memory.
struct Window<'a> {
    source: &'a ByteSource,
    bytes: Vec<u8>,
    used: usize,
    /// The offset and line in the source of the first byte that is not used.
    offset: u64,
    line: u64,
    ended: bool,
}

impl Window<'_> {
    fn rest(&self) -> &[u8] {
        &self.bytes[self.used..]
    }

    fn pass(&mut self, length: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.rest()[..length]).count() as u64;
        self.used += length;
        self.offset += length as u64;
    }

    /// At least doubles what is at hand, so that parsing a long row afresh stays linear.
    fn read_more(&mut self) -> Outcome {
        self.bytes.drain(..std::mem::take(&mut self.used));
        let had = self.bytes.len();
        let room = had.max(BLOCK).min((LONGEST_ROW + 1).saturating_sub(had).max(1));
        self.bytes.resize(had + room, 0);
        let count = self.source.read_at(self.offset + had as u64, &mut self.bytes[had..]);
        let count = count.map_err(|error| self.source.failure(&error))?;
        self.bytes.truncate(had + count);
        self.ended = count < room;
        Ok(())
    }

    /// Passes white space, and gives the byte after it.
    fn peek(&mut self) -> Outcome<Option<u8>> {
        loop {
            self.pass(self.rest().len() - self.rest().trim_ascii_start().len());
            if self.ended || !self.rest().is_empty() {
                return Ok(self.rest().first().copied());
            }
            self.read_more()?;
        }
    }

    fn expect(&mut self, byte: u8, what: &str) -> Outcome {
        let fault = match self.peek()? {
            Some(next) if next == byte => return Ok(()),
            Some(_) => {
                let line = self.rest().split(|&byte| byte == b'\n').next().unwrap_or_default();
                let found = quoted(line.trim_ascii_end());
                Fault::error(format!("expected {what} in the JSON, but found {found}")).hint(SHAPE_HINT)
            }
            None => Fault::error("the JSON ends before its array is closed").hint(CUT_HINT),
        };
        Err(self.place(fault))
    }

    fn invalid(&self, error: &serde_json::Error) -> Fault {
        if error.is_eof() {
            return self.place(Fault::error("the JSON ends before this object is closed").hint(CUT_HINT));
        }
        let reason = error.to_string();
        let fault = match reason.split(" at line ").next().unwrap_or_default() {
            "invalid unicode code point" => Fault::error("the JSON is not valid UTF-8")
                .hint("name the file's encoding with `--encoding`, as in `--encoding windows-1252`"),
            "expected ident" | "expected value" => Fault::error("the JSON is not valid: expected a value")
                .hint("put text in double quotes, and write `null` for a missing value"),
            reason => Fault::error(format!("the JSON is not valid: {reason}")),
        };
        // Column 0 means that the line end itself was at fault.
        let below = error.line().saturating_sub(1 + usize::from(error.column() == 0));
        fault.on_line(&self.source.name, self.line + below as u64)
    }

    fn place(&self, fault: Fault) -> Fault {
        fault.on_line(&self.source.name, self.line)
    }
}

const CUT_HINT: &str = "check that the file was not cut short";
