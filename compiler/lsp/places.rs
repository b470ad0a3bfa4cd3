//! The protocol's ways to name a place: a file by its URI, and a position by its line and its UTF-16 units in that.

use std::ops::Range;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

const ENCODED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn path_of(uri: &str) -> Option<PathBuf> {
    let path = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
    Some(match path.as_bytes() {
        [b'/', _, b':', ..] if cfg!(windows) => path[1..].into(),
        [b'/', ..] => path.as_ref().into(),
        _ => format!("//{path}").into(),
    })
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let path =
        path.strip_prefix("//").map_or_else(|| format!("/{}", path.trim_start_matches('/')), str::to_owned);
    format!("file://{}", utf8_percent_encode(&path, ENCODED))
}

/// A position past the end of its line, or of the text, is that end.
pub fn offset(text: &str, position: &Value) -> usize {
    let [line, mut units] = ["line", "character"].map(|key| position[key].as_u64().unwrap_or(0) as usize);
    let start = line_starts(text).nth(line).unwrap_or(text.len());
    let is_past = |character: char| {
        let left = units.checked_sub(character.len_utf16());
        units = left.unwrap_or(0);
        left.is_none() || matches!(character, '\n' | '\r')
    };
    text[start..].find(is_past).map_or(text.len(), |length| start + length)
}

pub fn range(text: &str, bytes: Range<usize>) -> Value {
    let position = |offset: usize| {
        let offset = text.floor_char_boundary(offset);
        let (line, start) =
            line_starts(text).take_while(|&start| start <= offset).enumerate().last().unwrap_or_default();
        json!({ "line": line, "character": text[start..offset].encode_utf16().count() })
    };
    json!({ "start": position(bytes.start), "end": position(bytes.end) })
}

/// Makes one of the changes of a `didChange`.
pub fn apply(text: &mut String, change: &Value) {
    let range = &change["range"];
    let (start, end) = if range.is_object() {
        (offset(text, &range["start"]), offset(text, &range["end"]))
    } else {
        (0, text.len())
    };
    text.replace_range(start..end.max(start), change["text"].as_str().unwrap_or_default());
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends_line =
        |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
    std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1))
}
