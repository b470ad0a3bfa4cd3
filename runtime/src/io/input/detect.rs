//! Works out what kind of file a source is, and opens it as that.

use std::sync::Arc;

use super::delimited::{Delimited, Tuning};
use super::source::ByteSource;
use super::{Format, ReadOptions, compression, encoding, json, parquet, xlsx};
use crate::base::fault::{Fault, Outcome};
use crate::base::report::Reporter;

const SAMPLE: usize = 64 << 10;

/// Opens a source in the format that it has. A binary file's first bytes say more surely what it is than its name
/// does, so they come first.
pub fn open(
    source: ByteSource,
    options: &ReadOptions,
    wanted: &[String],
    reporter: &Arc<Reporter>,
) -> Outcome<Box<dyn Format>> {
    let mut source = compression::unpack(source)?;
    let name = source.name.to_lowercase();
    let extension = compression::inner_name(&name).rsplit_once('.').map_or("", |(_, extension)| extension);
    if matches!(source.head(4)?, b"PK\x03\x04" | xlsx::COMPOUND_FILE) {
        return xlsx::open(source, options, wanted, reporter);
    }
    if parquet::recognises(source.head(8)?) || extension == "parquet" {
        return parquet::open(source, options, reporter);
    }
    if let Some((kind, hint)) = foreign_kind(source.head(8)?, extension) {
        return Err(refusal(&source.name, kind, hint));
    }

    let mut source = encoding::as_utf8(source, options.encoding.as_deref())?;
    let head = source.head(SAMPLE)?;
    let is_json = match extension {
        _ if options.separator.is_none() && is_binary(head) => {
            return Err(super::headings::not_text(&source.name));
        }
        "json" | "jsonl" | "ndjson" => true,
        "csv" | "tsv" => false,
        _ => options.separator.is_none() && !options.is_spaced && json::recognises(head),
    };
    if is_json {
        return json::open(source, options, wanted, reporter);
    }
    Ok(Box::new(Delimited::open(source, options, wanted, reporter, Tuning::default())?))
}

pub const SAVE_AS: &str = "open it in a spreadsheet program and save it as .xlsx or CSV";

pub fn refusal(file: &str, kind: &str, hint: &str) -> Fault {
    Fault::error(format!("cannot read {file}: it is {kind}")).hint(hint)
}

/// What a file is and what to do about it, if it is of a well-known kind that cannot be read.
fn foreign_kind(head: &[u8], extension: &str) -> Option<(&'static str, &'static str)> {
    const EXPORT: &str = "export the table as CSV or JSON Lines";
    const UNPACK: &str = "unpack it first, or pipe it in unpacked; only gzip and zstd are read directly";
    Some(match (head, extension) {
        ([b'%', b'P', b'D', b'F', b'-', ..], _) => {
            ("a PDF document", "get the table as CSV or .xlsx from the program that made the PDF")
        }
        (b"SQLite f", "db" | "sqlite" | "sqlite3") => ("an SQLite database", EXPORT),
        ([0xFD, b'7', b'z', b'X', b'Z', ..], _) => ("compressed with xz", UNPACK),
        ([b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..], _) => ("compressed with bzip2", UNPACK),
        ([b'7', b'z', 0xBC, 0xAF, ..], _) | (_, "tar" | "tgz") => {
            ("an archive", "unpack it, and name the files inside")
        }
        (_, "xls" | "xlsx" | "xlsm" | "xlsb" | "ods") => (
            "named like a workbook, but is not one",
            "save it again as .xlsx; if it is really text, give it the extension .csv",
        ),
        _ => return None,
    })
}

/// Text in any encoding has few control bytes, while one random byte in nine is one.
fn is_binary(head: &[u8]) -> bool {
    let head = &head[..head.len().min(1024)];
    let controls = head.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    controls * 16 > head.len() && std::str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
}
