//! JSON text: takes an object or an array apart, and gives each part the text that it has as a cell.

use std::borrow::Cow;
use std::fmt;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::Stated;
pub use super::json_flat::Template;

/// What Python writes for the floats that JSON lacks. Each is read as `null`.
pub const NOT_FINITE: [&[u8]; 3] = [b"NaN", b"Infinity", b"-Infinity"];

/// A key, and its value as written, so that a number keeps every digit.
pub type Member<'a> = (Cow<'a, str>, Cow<'a, str>);

/// Puts the members of the object at the start of `bytes` in `members`, and gives its length.
pub fn parse_object<'a>(bytes: &'a [u8], members: &mut Vec<Member<'a>>) -> serde_json::Result<usize> {
    if let Some(length) = super::json_flat::parse_object(bytes, members) {
        return Ok(length);
    }
    parse_strictly(bytes, members).or_else(|error| {
        let (standard, length) = standardise(bytes).ok_or(error)?;
        let mut borrowed = Vec::new();
        parse_strictly(&standard, &mut borrowed)?;
        members.clear();
        members.extend(
            borrowed.into_iter().map(|(key, value)| (key.into_owned().into(), value.into_owned().into())),
        );
        Ok(length)
    })
}

pub(super) fn parse_strictly<'a>(
    bytes: &'a [u8],
    members: &mut Vec<Member<'a>>,
) -> serde_json::Result<usize> {
    members.clear();
    let mut parser = serde_json::Deserializer::from_slice(bytes);
    parser.deserialize_map(Collector(members))?;
    Ok(parser.into_iter::<()>().byte_offset())
}

/// The items of an array as they are written, if `bytes` is one.
pub fn parse_array(bytes: &[u8]) -> Option<Vec<Cow<'_, str>>> {
    if let Ok(items) = serde_json::from_slice::<Vec<&RawValue>>(bytes) {
        return Some(items.into_iter().map(|item| item.get().into()).collect());
    }
    let (standard, _) = standardise(bytes).filter(|(_, length)| bytes[*length..].trim_ascii().is_empty())?;
    let items: Vec<&RawValue> = serde_json::from_slice(&standard).ok()?;
    Some(items.into_iter().map(|item| item.get().to_owned().into()).collect())
}

/// Checks the value at the start of `bytes`, which may be of any kind, and gives its length.
pub fn measure(bytes: &[u8]) -> serde_json::Result<usize> {
    let strictly = |bytes: &[u8]| {
        let mut parser = serde_json::Deserializer::from_slice(bytes);
        IgnoredAny::deserialize(&mut parser)?;
        Ok(parser.into_iter::<()>().byte_offset())
    };
    strictly(bytes).or_else(|error: serde_json::Error| {
        let (standard, length) = standardise(bytes).ok_or(error)?;
        strictly(&standard).map(|_| length)
    })
}

/// The value at the start of `bytes` with `null` for each of [`NOT_FINITE`], and the length that it had.
/// `None` if it has none of them.
fn standardise(bytes: &[u8]) -> Option<(Vec<u8>, usize)> {
    let (mut standard, mut at, mut has_changed) = (Vec::new(), 0, false);
    let (mut depth, mut quoted, mut escaped) = (0, false, false);
    while let Some(&byte) = bytes.get(at) {
        if let Some(word) = NOT_FINITE.iter().find(|word| !quoted && bytes[at..].starts_with(word)) {
            standard.extend_from_slice(b"null");
            (at, has_changed) = (at + word.len(), true);
        } else {
            quoted ^= byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            match byte {
                b'[' | b'{' if !quoted => depth += 1,
                b']' | b'}' if !quoted => depth -= 1,
                _ => {}
            }
            standard.push(byte);
            at += 1;
        }
        if depth <= 0 && !quoted {
            break;
        }
    }
    has_changed.then_some((standard, at))
}

struct Collector<'a, 'b>(&'b mut Vec<Member<'a>>);

/// A string that is copied only if it has escapes.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Visitor<'a> for Collector<'a, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some((key, value)) = map.next_entry::<Text, &RawValue>()? {
            self.0.push((key.0, value.get().into()));
        }
        Ok(())
    }
}

/// What a value says that its cell is.
pub fn stated(value: &str) -> Stated {
    if value.starts_with('"') { Stated::Text } else { Stated::Json }
}

/// A value's text as a cell. A nested one loses its indentation, so that it reads the same however the file is
/// laid out.
pub fn cell_text(value: &str) -> serde_json::Result<Cow<'_, str>> {
    Ok(match value.as_bytes() {
        b"null" => "".into(),
        [b'"', ..] if value.contains('\\') => serde_json::from_str::<Text>(value)?.0,
        [b'"', ..] => value[1..value.len() - 1].into(),
        [b'[' | b'{', ..] => {
            let kept = characters(value).filter(|(character, quoted)| *quoted || !character.is_whitespace());
            kept.map(|(character, _)| character).collect()
        }
        _ => value.into(),
    })
}

/// Appends text as a JSON string, with its quotes and escapes.
#[inline]
pub fn put_string(text: &[u8], out: &mut Vec<u8>) {
    serde_json::to_writer(out, &*String::from_utf8_lossy(text)).expect("a vector takes any string");
}

/// How many levels of arrays and objects a value has.
pub fn depth(value: &str) -> usize {
    let (mut depth, mut deepest) = (0, 0);
    for character in characters(value) {
        match character {
            ('[' | '{', false) => depth += 1,
            (']' | '}', false) => depth -= 1,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Each character of valid JSON, and whether it is inside a string.
fn characters(value: &str) -> impl Iterator<Item = (char, bool)> {
    let (mut quoted, mut escaped) = (false, false);
    value.chars().map(move |character| {
        quoted ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        (character, quoted)
    })
}
