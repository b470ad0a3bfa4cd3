//! The bytes of an input, which can be read from any offset whether they lie in a file or come down a pipe.

use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::encoding::Malformed;
use crate::base::fault::{Fault, Outcome};
use crate::base::os::files::{self, Access, File};
use crate::base::os::streams;
use crate::base::report::lock;

/// A file of up to this size is read whole and closed, so that thousands can be open at once.
const SMALL_FILE: u64 = 128 << 10;

/// A file, a pipe, or what a decoder makes of either.
pub struct ByteSource {
    /// What messages call it.
    pub name: String,
    /// The first bytes, which stay in memory.
    head: Vec<u8>,
    rest: Rest,
}

/// Where the bytes after the head come from.
enum Rest {
    Nothing,
    /// The length is taken once, so that every scan sees the same rows of a growing file.
    File {
        file: File,
        length: u64,
    },
    Stream(Mutex<Stream>),
}

/// Bytes that come only in order.
struct Stream {
    reader: Decoder,
    /// Makes a reader that starts from the first byte again, if the bytes are decoded from a file.
    restart: Option<Box<dyn FnOnce() -> Decoder + Send>>,
    /// How many bytes after the head have been read.
    position: u64,
    ended: bool,
    /// Whether those bytes are being copied to `spool`.
    keep: bool,
    spool: Option<File>,
}

type Decoder = Box<dyn Read + Send>;

impl ByteSource {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Outcome<ByteSource> {
        let (name, file) = match path.to_str() {
            Some("-") if streams::input_is_terminal() => {
                return Err(Fault::error("the program reads input, but standard input is a terminal")
                    .hint("name a file on the command line, or pipe data in"));
            }
            Some("-") => ("<stdin>".to_owned(), streams::standard_input()),
            _ => (path.display().to_string(), files::open(path)),
        };
        let failed = |error| Fault::io(format_args!("read {name}"), &error);
        let mut file = file.map_err(failed)?;
        match files::access(&mut file).map_err(failed)? {
            Access::None => {
                let hint = format!(
                    "name the files in it, as in `{}`",
                    files::joined(path, Path::new("*.csv")).display()
                );
                return Err(Fault::error(format!("cannot read {name}: it is a folder")).hint(hint));
            }
            Access::Sequential => return Ok(ByteSource::from_stream(name, file)),
            Access::Random(length) if length > SMALL_FILE => {
                return Ok(ByteSource::from_file(name, file, length));
            }
            Access::Random(_) => {}
        }
        let mut head = Vec::new();
        file.read_to_end(&mut head).map_err(failed)?;
        Ok(ByteSource { name, head, rest: Rest::Nothing })
    }

    /// The same bytes, as if they were those of `path`.
    pub fn named(self, path: &Path) -> ByteSource {
        ByteSource { name: path.display().to_string(), ..self }
    }

    pub fn from_file(name: String, file: File, length: u64) -> ByteSource {
        ByteSource { name, head: Vec::new(), rest: Rest::File { file, length } }
    }

    pub fn from_stream(name: String, reader: impl Read + Send + 'static) -> ByteSource {
        let reader = Box::new(reader);
        let stream = Stream { reader, restart: None, position: 0, ended: false, keep: false, spool: None };
        ByteSource { name, head: Vec::new(), rest: Rest::Stream(Mutex::new(stream)) }
    }

    /// These bytes as changed by a decoder. What came from a file can still be scanned many times: the second scan
    /// decodes it again, and keeps a copy for the third.
    pub fn through<R: Read + Send + 'static>(
        self,
        decoder: impl Fn(Reader) -> R + Send + 'static,
    ) -> ByteSource {
        let (can_restart, keep) = match &self.rest {
            Rest::Stream(stream) => {
                let stream = &mut *lock(stream);
                // The copy is better made after decoding than before.
                (stream.restart.is_some(), std::mem::take(&mut stream.keep))
            }
            _ => (true, false),
        };
        let (name, source) = (self.name.clone(), Arc::new(self));
        let start = move || Box::new(decoder(Reader { source: source.clone(), offset: 0 })) as Decoder;
        let (reader, restart) = (start(), can_restart.then(|| Box::new(start) as _));
        let stream = Stream { reader, restart, position: 0, ended: false, keep, spool: None };
        ByteSource { name, head: Vec::new(), rest: Rest::Stream(Mutex::new(stream)) }
    }

    pub fn into_reader(self) -> Reader {
        Reader { source: Arc::new(self), offset: 0 }
    }

    /// The first `length` bytes, or all if there are fewer. It is for use before the first scan.
    pub fn head(&mut self, length: usize) -> Outcome<&[u8]> {
        let had = self.head.len();
        if had < length && !matches!(self.rest, Rest::Nothing) {
            self.head.resize(length, 0);
            let room = &mut self.head[had..];
            let count = match &self.rest {
                Rest::Nothing => Ok(0),
                Rest::File { file, length } => read_file(file, *length, had as u64, room),
                Rest::Stream(stream) => fill(&mut lock(stream).reader, room),
            };
            self.head.truncate(had + count.map_err(|error| self.failure(&error))?);
            if self.head.len() < length {
                self.rest = Rest::Nothing;
            }
        }
        Ok(&self.head[..length.min(self.head.len())])
    }

    /// The number of bytes, unless more may yet come.
    pub fn length(&self) -> Option<u64> {
        match self.rest {
            Rest::Nothing => Some(self.head.len() as u64),
            Rest::File { length, .. } => Some(length),
            Rest::Stream(_) => None,
        }
    }

    /// A stream must be read in order, with no gaps.
    pub fn is_stream(&self) -> bool {
        self.length().is_none()
    }

    /// Makes a stream keep what is read from it in a temporary file, so that it can be read again.
    pub fn keep(&self) {
        if let Rest::Stream(stream) = &self.rest {
            let mut stream = lock(stream);
            stream.keep |= stream.position == 0;
        }
    }

    /// Fills `buffer` from `offset`. The count falls short only at the end, so a pipe is cut into the
    /// same blocks as a file.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let early = self.head.get(offset as usize..).unwrap_or_default().read(buffer)?;
        let (offset, buffer) = (offset + early as u64, &mut buffer[early..]);
        let late = match &self.rest {
            _ if buffer.is_empty() => 0,
            Rest::Nothing => 0,
            Rest::File { file, length } => read_file(file, *length, offset, buffer)?,
            Rest::Stream(stream) => lock(stream).read_at(self.head.len() as u64, offset, buffer)?,
        };
        Ok(early + late)
    }

    /// The fault for an error in reading this source.
    pub fn failure(&self, error: &io::Error) -> Fault {
        match error.get_ref().and_then(|inner| inner.downcast_ref::<Malformed>()) {
            Some(malformed) => malformed.fault(&self.name),
            None => Fault::io(format_args!("read {}", self.name), error),
        }
    }
}

impl Stream {
    /// `offset` counts from the start of the source, whose first `head` bytes are in memory.
    fn read_at(&mut self, head: u64, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let offset = offset - head;
        if offset < self.position
            && self.spool.is_none()
            && let Some(restart) = self.restart.take()
        {
            self.decode_again(restart(), head)?;
        }
        let replayed = match &self.spool {
            _ if offset >= self.position => 0,
            Some(spool) => read_file(spool, self.position, offset, buffer)?,
            None => return Err(io::Error::other("it is a pipe, and has been read already")),
        };
        let room = &mut buffer[replayed..];
        let count = if self.ended { 0 } else { fill(&mut self.reader, room)? };
        self.ended |= count < room.len();
        if self.keep && count > 0 {
            self.save(&room[..count]).map_err(|error| {
                io::Error::other(format!("a copy could not be kept in the temporary folder: {error}"))
            })?;
        }
        self.position += count as u64;
        Ok(replayed + count)
    }

    /// Brings a new reader to where the old one is, and this time keeps what it gives.
    fn decode_again(&mut self, reader: Decoder, head: u64) -> io::Result<()> {
        let (reached, mut block) = (self.position, vec![0; 256 << 10]);
        (self.reader, self.position, self.ended, self.keep) = (reader, 0, false, true);
        io::copy(&mut self.reader.by_ref().take(head), &mut io::sink())?;
        while self.position < reached && !self.ended {
            let count = (reached - self.position).min(block.len() as u64) as usize;
            self.read_at(0, self.position, &mut block[..count])?;
        }
        Ok(())
    }

    fn save(&mut self, bytes: &[u8]) -> io::Result<()> {
        let spool = self.spool.take().map_or_else(files::temporary_file, Ok)?;
        files::write_all_at(self.spool.insert(spool), bytes, self.position)
    }
}

/// Reads a source from start to end.
pub struct Reader {
    source: Arc<ByteSource>,
    offset: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read_at(self.offset, buffer)?;
        self.offset += count as u64;
        Ok(count)
    }
}

fn read_file(file: &File, length: u64, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    let count = length.saturating_sub(offset).min(buffer.len() as u64) as usize;
    match files::read_exact_at(file, &mut buffer[..count], offset) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Err(io::Error::other("it became shorter while it was being read"))
        }
        result => result.map(|()| count),
    }
}

fn fill(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decoded_bytes_can_be_read_again_while_a_first_scan_goes_on() {
        let bytes = Vec::from_iter((0..600_000u32).map(|place| (place % 251) as u8));
        let file = ByteSource { name: "t".into(), head: bytes.clone(), rest: Rest::Nothing };
        let mut source = file.through(|reader| reader).through(|reader| reader);
        source.head(10).unwrap();
        for range in [0..400_000, 5..20, 400_000..600_000, 0..600_000] {
            let mut found = vec![0; range.len()];
            assert_eq!(source.read_at(range.start as u64, &mut found).unwrap(), range.len());
            assert!(found == bytes[range]);
        }
    }
}
