//! Moves through a JSON file value by value, with only a part of it in memory.

use crate::base::fault::{Fault, Outcome, quoted};
use crate::io::input::source::ByteSource;
use crate::io::input::{BYTE_ORDER_MARK, LONGEST_ROW};
use crate::value::json;

const BLOCK: usize = 256 << 10;
const CUT_HINT: &str = "check that the file was not cut short";
pub const SHAPE_HINT: &str =
    r#"give an array of objects, like `[{"id": 1}, {"id": 2}]`, or one object on each line"#;

/// The part of a source that is in memory.
pub struct Window<'a> {
    pub source: &'a ByteSource,
    bytes: Vec<u8>,
    used: usize,
    /// The offset and line in the source of the first byte that is not used.
    pub offset: u64,
    pub line: u64,
    ended: bool,
}

impl<'a> Window<'a> {
    /// A window on the start of a source, after any byte order mark.
    pub fn open(source: &'a ByteSource) -> Outcome<Self> {
        let mut window = Window::at(source, 0);
        window.read_more()?;
        if window.rest().starts_with(BYTE_ORDER_MARK) {
            window.pass(BYTE_ORDER_MARK.len());
        }
        Ok(window)
    }

    /// A window that counts lines as if the source began at `offset`.
    pub fn at(source: &'a ByteSource, offset: u64) -> Self {
        Window { source, bytes: Vec::new(), used: 0, offset, line: 1, ended: false }
    }

    /// Reads on until `parse` accepts the value that comes next. It gives the value's length, and a result.
    pub fn parse<T>(
        &mut self,
        mut parse: impl FnMut(&[u8]) -> serde_json::Result<(usize, T)>,
    ) -> Outcome<(usize, T)> {
        loop {
            let rest = self.rest();
            let parsed = parse(rest);
            if parsed.as_ref().map_or(rest.len(), |(length, _)| *length) > LONGEST_ROW {
                let message = format!("a row is longer than the limit of {} MiB", LONGEST_ROW >> 20);
                return Err(self.place(Fault::error(message).hint(SHAPE_HINT)));
            }
            match parsed {
                // A number that ends with the window may have more digits.
                Ok(found) if self.ended || found.0 < rest.len() || !rest[found.0 - 1].is_ascii_digit() => {
                    return Ok(found);
                }
                Err(error) if self.ended || !(error.is_eof() || ends_in_number(rest)) => {
                    return Err(self.invalid(&error));
                }
                _ => self.read_more()?,
            }
        }
    }

    /// Passes the array that comes next. `visit` must pass each item, and is given its index.
    pub fn items(&mut self, mut visit: impl FnMut(&mut Self, usize) -> Outcome) -> Outcome {
        self.pass(1);
        let mut index = 0;
        while self.has_more(b']', index == 0)? {
            visit(self, index)?;
            index += 1;
        }
        Ok(())
    }

    /// Passes the object that comes next. `visit` must pass each value, and is given its key.
    pub fn members(&mut self, mut visit: impl FnMut(&mut Self, String) -> Outcome) -> Outcome {
        self.pass(1);
        let mut is_first = true;
        while self.has_more(b'}', std::mem::take(&mut is_first))? {
            self.expect(b'"', "a key")?;
            let (length, key) = self.parse(|rest| {
                let length = json::measure(rest)?;
                Ok((length, serde_json::from_slice::<String>(&rest[..length])?))
            })?;
            self.pass(length);
            self.expect(b':', "`:`")?;
            self.pass(1);
            visit(self, key)?;
        }
        Ok(())
    }

    /// Passes the comma before another item or member, or else the bracket that ends them.
    fn has_more(&mut self, closing: u8, is_first: bool) -> Outcome<bool> {
        match self.peek()? {
            Some(next) if is_first && next != closing => return Ok(true),
            Some(b',') => {
                self.pass(1);
                return Ok(true);
            }
            None if closing == b'}' => return Err(self.cut_object()),
            _ => self.expect(closing, &format!("`,` or `{}`", char::from(closing)))?,
        }
        self.pass(1);
        Ok(false)
    }

    /// Passes the value that comes next. An array goes item by item, so that it can be of any length.
    pub fn skip(&mut self) -> Outcome {
        match self.peek()? {
            Some(b'[') => self.items(|window, _| window.skip_whole()),
            _ => self.skip_whole(),
        }
    }

    pub fn skip_whole(&mut self) -> Outcome {
        self.peek()?;
        let (length, ()) = self.parse(|rest| Ok((json::measure(rest)?, ())))?;
        self.pass(length);
        Ok(())
    }

    fn cut_object(&self) -> Fault {
        self.place(Fault::error("the JSON ends before this object is closed").hint(CUT_HINT))
    }

    pub fn rest(&self) -> &[u8] {
        &self.bytes[self.used..]
    }

    pub fn pass(&mut self, length: usize) {
        self.line += match &self.rest()[..length] {
            [] => 0,
            [only] => u64::from(*only == b'\n'),
            passed => memchr::memchr_iter(b'\n', passed).count() as u64,
        };
        self.pass_in_line(length);
    }

    /// As `pass`, for bytes that hold no line end.
    #[inline]
    pub fn pass_in_line(&mut self, length: usize) {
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
    #[inline]
    pub fn peek(&mut self) -> Outcome<Option<u8>> {
        match *self.rest() {
            [next @ b'!'..=b'~', ..] => Ok(Some(next)),
            [b'\n', next @ b'!'..=b'~', ..] => {
                self.line += 1;
                self.pass_in_line(1);
                Ok(Some(next))
            }
            _ => self.peek_past_space(),
        }
    }

    fn peek_past_space(&mut self) -> Outcome<Option<u8>> {
        loop {
            self.pass(self.rest().len() - self.rest().trim_ascii_start().len());
            if self.ended || !self.rest().is_empty() {
                return Ok(self.rest().first().copied());
            }
            self.read_more()?;
        }
    }

    pub fn expect(&mut self, byte: u8, what: &str) -> Outcome {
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
            return self.cut_object();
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

    pub fn place(&self, fault: Fault) -> Fault {
        fault.on_line(&self.source.name, self.line)
    }
}

/// A number that the window's end cuts off is reported as invalid, not as unfinished.
fn ends_in_number(bytes: &[u8]) -> bool {
    let ends_in_part_of = |word: &&[u8]| (1..word.len()).any(|length| bytes.ends_with(&word[..length]));
    matches!(bytes.last(), Some(b'+' | b'.' | b'e' | b'E')) || json::NOT_FINITE.iter().any(ends_in_part_of)
}
