//! Makes text UTF-8: a whole source where its encoding is known, and single cells where it is not.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::delimited::count_lines;
use super::source::{ByteSource, Reader};
use crate::base::fault::{Fault, Outcome, quoted};

const BUFFER: usize = 64 << 10;

/// The source, transcoded if it is known to be in another encoding. A byte order mark says most surely what a file
/// is, so it wins over `label`.
pub fn as_utf8(mut source: ByteSource, label: Option<&str>) -> Outcome<ByteSource> {
    let head = source.head(4)?;
    let encoding = match (Encoding::for_bom(head), label, head) {
        (Some((encoding, _)), ..) => encoding,
        (None, Some(label), _) => named(label)?,
        (None, None, [1..=255, 0, 1..=255, 0]) => UTF_16LE,
        (None, None, [0, 1..=255, 0, 1..=255]) => UTF_16BE,
        _ => UTF_8,
    };
    if encoding == UTF_8 {
        return Ok(source);
    }
    Ok(source.through(move |reader| Transcoder {
        input: BufReader::with_capacity(BUFFER, reader),
        decoder: encoding.new_decoder_with_bom_removal(),
        output: Cursor::default(),
        ended: false,
        line: 1,
        after_return: false,
    }))
}

/// The encoding that `--encoding` means by this label.
pub fn named(label: &str) -> Outcome<&'static Encoding> {
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&label.replace(['-', '_'], ""))).ok_or_else(|| {
        Fault::error(format!("there is no encoding called {}", quoted(label.as_bytes())))
            .hint("common ones are `utf-8`, `utf-16le`, `windows-1252`, `latin2` and `shift_jis`")
    })
}

/// A cell as text. It is borrowed if it is valid UTF-8, and otherwise read as Windows-1252.
pub fn decode_cell(cell: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(cell).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(cell).0, Cow::Borrowed)
}

/// The topic and the warning for text that [`decode_cell`] had to guess at.
pub fn guess_warning(file: &str, line: u64) -> (String, Fault) {
    let warning = Fault::warning("text that is not valid UTF-8 was read as Windows-1252")
        .hint("name the file's encoding with `--encoding`, as in `--encoding windows-1252`");
    (format!("encoding of {file}"), warning.on_line(file, line))
}

/// Bytes that mean nothing in their encoding. It travels inside an `io::Error`.
#[derive(Debug)]
pub struct Malformed {
    encoding: &'static Encoding,
    line: u64,
}

impl Malformed {
    pub fn fault(&self, file: &str) -> Fault {
        let hint = "if the file is in another encoding, name it with `--encoding`";
        Fault::error(self.to_string()).hint(hint).on_line(file, self.line)
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the text is not valid {}", self.encoding.name())
    }
}

impl std::error::Error for Malformed {}

struct Transcoder {
    input: BufReader<Reader>,
    decoder: Decoder,
    output: Cursor<Vec<u8>>,
    ended: bool,
    /// The line that decoding has reached, and whether the last byte was a CR.
    line: u64,
    after_return: bool,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() && !self.ended {
            self.decode_more()?;
        }
        self.output.read(buffer)
    }
}

impl Transcoder {
    fn decode_more(&mut self) -> io::Result<()> {
        let input = self.input.fill_buf()?;
        self.ended = input.is_empty();
        let output = self.output.get_mut();
        output.resize(BUFFER, 0);
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(input, output, self.ended);
        output.truncate(written);
        self.output.set_position(0);
        self.input.consume(read);
        let output = self.output.get_ref();
        self.line += count_lines(output, self.after_return);
        self.after_return = output.last().map_or(self.after_return, |&last| last == b'\r');
        if let DecoderResult::Malformed(..) = result {
            return Err(io::Error::other(Malformed { encoding: self.decoder.encoding(), line: self.line }));
        }
        Ok(())
    }
}
