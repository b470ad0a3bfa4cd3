//! Takes one JSON object apart: its keys become columns and its values the text of cells.

use std::borrow::Cow;
use std::fmt;

use hashbrown::HashMap;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

/// A key, and its value as written, so that a number keeps every digit.
pub type Member<'a> = (Cow<'a, str>, &'a str);

/// Adds the members of the object at the start of `bytes` to `members`, and gives its length.
pub fn parse<'a>(bytes: &'a [u8], members: &mut Vec<Member<'a>>) -> serde_json::Result<usize> {
    let mut parser = serde_json::Deserializer::from_slice(bytes);
    parser.deserialize_map(Collector(members))?;
    Ok(parser.into_iter::<()>().byte_offset())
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
            self.0.push((key.0, value.get()));
        }
        Ok(())
    }
}

/// A nested value loses its indentation, so that it reads the same however the file is laid out.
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

/// The columns so far. A key that an object repeats has a column for each time it appears.
#[derive(Default)]
pub struct Keys {
    columns: HashMap<String, Vec<usize>>,
    headings: Vec<String>,
}

/// For the first column of each key, the last row that had the key and how many times.
#[derive(Default)]
pub struct Repeats(Vec<(usize, usize)>);

impl Keys {
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// The column for the next appearance of `key` in `row`, if it has one yet.
    pub fn find(&self, key: &str, row: usize, repeats: &mut Repeats) -> Option<usize> {
        let columns = self.columns.get(key)?;
        repeats.0.resize(self.headings.len(), (0, 0));
        let seen = &mut repeats.0[columns[0]];
        let earlier = if seen.0 == row { seen.1 } else { 0 };
        *seen = (row, earlier + 1);
        columns.get(earlier).copied()
    }

    /// Makes sure that the next appearance of `key` in `row` has a column.
    pub fn note(&mut self, key: &str, row: usize, repeats: &mut Repeats) {
        if self.find(key, row, repeats).is_none() {
            self.columns.entry_ref(key).or_default().push(self.headings.len());
            self.headings.push(key.to_owned());
            repeats.0.resize(self.headings.len(), (row, 1));
        }
    }
}
