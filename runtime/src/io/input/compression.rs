//! Unpacks gzip and zstd as they are read.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::source::{ByteSource, Reader};
use crate::base::fault::Outcome;

const BUFFER: usize = 64 << 10;

/// The unpacked bytes of a source, or the source itself if it is not compressed.
pub fn unpack(mut source: ByteSource) -> Outcome<ByteSource> {
    Ok(match source.head(4)? {
        [0x1F, 0x8B, ..] => source.through(|reader| Gunzip(Some(GzDecoder::new(buffered(reader))))),
        // The second is a frame to be skipped, with which `pzstd` starts its files.
        [0x28, 0xB5, 0x2F, 0xFD] | [0x50..=0x5F, 0x2A, 0x4D, 0x18] => {
            source.through(|reader| Unzstd(zstd::Decoder::with_buffer(buffered(reader)).ok()))
        }
        _ => source,
    })
}

fn buffered(reader: Reader) -> BufReader<Reader> {
    BufReader::with_capacity(BUFFER, reader)
}

/// A file's name without the extension that says how it is compressed.
pub fn inner_name(name: &str) -> &str {
    [".gz", ".zst", ".zstd"].into_iter().fold(name, |name, ending| name.trim_end_matches(ending))
}

/// Reads every member of a gzip file. It holds the decoder of the current one, until the last has ended.
struct Gunzip(Option<GzDecoder<BufReader<Reader>>>);

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer).map_err(|error| reword("gzip", error))?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = pass_zeros(member.get_mut())?;
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Passes the zeros with which tapes and block devices pad a file. Gives whether anything follows them.
fn pass_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

/// Reads every frame of a zstd file. There is no decoder only if there was no memory for one.
struct Unzstd(Option<zstd::Decoder<'static, BufReader<Reader>>>);

impl Read for Unzstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let decoder = self.0.as_mut().ok_or(io::ErrorKind::OutOfMemory)?;
        decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Other => io::Error::other(format!("its zstd data cannot be unpacked: {error}")),
            _ => reword("zstd", error),
        })
    }
}

/// Words a decoder's complaint for someone who has a broken download.
fn reword(format: &str, error: io::Error) -> io::Error {
    let problem = match error.kind() {
        io::ErrorKind::UnexpectedEof => "cut short",
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => "damaged",
        _ => return error,
    };
    io::Error::other(format!("its {format} data is {problem}; copy it again"))
}
