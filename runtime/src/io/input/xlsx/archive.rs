//! Checks that a zip file is a workbook, is whole, and does not unpack to more than memory can take.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::base::fault::{Fault, Outcome};
use crate::io::input::detect::{SAVE_AS, refusal};
use crate::io::input::source::ByteSource;

/// The most bytes in a workbook, packed or unpacked, and in the text of a sheet's cells.
pub const LARGEST: u64 = 1 << 30;

/// The bytes of the zip file. Its index is at the end, so a pipe has to be read whole.
pub fn read(source: ByteSource) -> Outcome<Vec<u8>> {
    let (file, mut bytes) = (source.name.clone(), Vec::new());
    (source.into_reader().take(LARGEST + 1).read_to_end(&mut bytes))
        .map_err(|error| Fault::io(format_args!("read {file}"), &error))?;
    if bytes.len() as u64 > LARGEST {
        return Err(too_large(&file));
    }
    let mut archive = ZipArchive::new(Cursor::new(&bytes)).map_err(|_| damaged(&file))?;
    let mut has = |part: &str| archive.by_name(part).is_ok();
    if has("content.xml") && has("mimetype") {
        return Err(refusal(&file, "an OpenDocument file, such as .ods", SAVE_AS));
    } else if has("xl/workbook.bin") {
        return Err(refusal(&file, "a binary Excel workbook (.xlsb)", SAVE_AS));
    } else if has("word/document.xml") || has("ppt/presentation.xml") {
        return Err(refusal(&file, "a document, not a workbook", "paste its table into a spreadsheet"));
    } else if !has("[Content_Types].xml") && !has("xl/workbook.xml") {
        return Err(refusal(&file, "a zip archive", "unpack it, and name the files inside"));
    }
    // The sizes that a zip file declares may be false, so each part is really unpacked.
    let mut room = LARGEST;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|_| damaged(&file))?;
        if part.size() > room {
            return Err(too_large(&file));
        }
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(|_| damaged(&file))?;
        room = room.checked_sub(size).ok_or_else(|| too_large(&file))?;
    }
    Ok(bytes)
}

pub fn damaged(file: &str) -> Fault {
    refusal(file, "a damaged workbook or zip archive", "copy it again, or open it and save it afresh")
}

pub fn too_large(file: &str) -> Fault {
    Fault::error(format!("{file} unpacks to more than the limit of {} GiB", LARGEST >> 30))
        .hint("save the sheet as CSV, which can be of any size")
}
