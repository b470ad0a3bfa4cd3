//! Checks that a file is a workbook, is whole, and does not unpack to more than memory can take.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};

use memchr::memmem;
use zip::ZipArchive;

use crate::base::fault::{Fault, Outcome};
use crate::io::input::detect::{SAVE_AS, refusal};
use crate::io::input::source::ByteSource;

/// The most bytes in a workbook, packed or unpacked, and in the text of a sheet's cells.
pub const LARGEST: u64 = 1 << 30;
/// The first bytes of the container that holds an .xls workbook, or any that has a password.
pub const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
}

/// The bytes of a workbook that has been checked.
pub struct Archive {
    pub kind: Kind,
    pub bytes: bytes::Bytes,
    /// The parts that may have formulas or hidden rows, in lower case.
    pub notable_parts: HashSet<String>,
}

/// Reads and checks a workbook. A workbook's index is at its end, so a pipe has to be read whole.
pub fn read(source: ByteSource) -> Outcome<Archive> {
    let (file, mut bytes) = (source.name.clone(), Vec::new());
    (source.into_reader().take(LARGEST + 1).read_to_end(&mut bytes))
        .map_err(|error| Fault::io(format_args!("read {file}"), &error))?;
    if bytes.len() as u64 > LARGEST {
        return Err(too_large(&file));
    } else if bytes.starts_with(COMPOUND_FILE) {
        return Ok(Archive { kind: Kind::Xls, bytes: bytes.into(), notable_parts: HashSet::new() });
    }
    align_timestamps(&mut bytes);
    let mut archive = ZipArchive::new(Cursor::new(&bytes)).map_err(|_| damaged(&file))?;
    let mut media_type = Vec::new();
    if let Ok(part) = archive.by_name("mimetype") {
        part.take(100).read_to_end(&mut media_type).map_err(|_| damaged(&file))?;
    }
    let mut has = |part: &str| archive.by_name(part).is_ok();
    let kind = if media_type.starts_with(b"application/vnd.oasis.opendocument.spreadsheet") {
        Kind::Ods
    } else if has("content.xml") && has("mimetype") {
        return Err(refusal(&file, "an OpenDocument file, but not a spreadsheet", SAVE_AS));
    } else if has("xl/workbook.bin") {
        Kind::Xlsb
    } else if has("word/document.xml") || has("ppt/presentation.xml") {
        return Err(refusal(&file, "a document, not a workbook", "paste its table into a spreadsheet"));
    } else if has("[Content_Types].xml") || has("xl/workbook.xml") {
        Kind::Xlsx
    } else {
        return Err(refusal(&file, "a zip archive", "unpack it, and name the files inside"));
    };
    // The sizes that a zip file declares may be false, so each part is really unpacked.
    let (mut room, mut notable_parts) = (LARGEST, HashSet::new());
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|_| damaged(&file))?;
        if part.size() > room {
            return Err(too_large(&file));
        }
        let (name, mut prescan) = (super::markup::part_key(part.name_raw()), Prescan::default());
        let size = io::copy(&mut part.take(room + 1), &mut prescan).map_err(|_| damaged(&file))?;
        room = room.checked_sub(size).ok_or_else(|| too_large(&file))?;
        notable_parts.extend(prescan.is_notable.then_some(name));
    }
    Ok(Archive { kind, bytes: bytes.into(), notable_parts })
}

/// Looks through a part for the end of a formula or a `hidden` attribute. A sheet with neither is parsed only once.
#[derive(Default)]
struct Prescan {
    recent: Vec<u8>,
    is_notable: bool,
}

impl io::Write for Prescan {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const SIGNS: [&[u8]; 4] = [b"</f>", b":f>", b"hidden=\"1", b"hidden=\"t"];
        if !self.is_notable {
            // A sign may lie across two writes.
            self.recent.drain(..self.recent.len().saturating_sub(16));
            self.recent.extend_from_slice(bytes);
            self.is_notable = SIGNS.iter().any(|sign| memmem::find(&self.recent, sign).is_some());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Copies each part's timestamp from the zip file's directory to the part's own header. Some writers read the
/// clock twice, and the `zip` crate refuses the difference. `None` means that the directory has ended.
fn align_timestamps(zip: &mut [u8]) -> Option<()> {
    let field = |zip: &[u8], at: usize, length: usize| {
        Some(zip.get(at..at + length)?.iter().rfold(0, |value, &byte| value << 8 | usize::from(byte)))
    };
    let mut entry = field(zip, memmem::rfind(zip, b"PK\x05\x06")? + 16, 4)?;
    while zip.get(entry..)?.starts_with(b"PK\x01\x02") {
        let header = field(zip, entry + 42, 4)?;
        if zip.get(header..header + 14)?.starts_with(b"PK\x03\x04") {
            zip.copy_within(entry + 12..entry + 16, header + 10);
        }
        entry += 46 + field(zip, entry + 28, 2)? + field(zip, entry + 30, 2)? + field(zip, entry + 32, 2)?;
    }
    None
}

pub fn damaged(file: &str) -> Fault {
    refusal(file, "a damaged workbook or zip archive", "copy it again, or open it and save it afresh")
}

pub fn too_large(file: &str) -> Fault {
    Fault::error(format!("{file} unpacks to more than the limit of {} GiB", LARGEST >> 30))
        .hint("save the sheet as CSV, which can be of any size")
}
