//! Reads JSON: an array of objects, or objects one after another as in JSON Lines. `records` finds
//! such an array inside an object.
//!
//! The last row may bring a new key, so `survey` goes through the whole file when it is opened. It
//! keeps only the keys and where each row starts. A scan reads the rows again, on many threads.

mod keys;
mod lines;
mod records;
mod survey;
mod window;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use serde::de::IgnoredAny;
use serde_json::Deserializer;

use super::listed::{Cells, Listed, Mark, RowReader};
use super::source::ByteSource;
use super::{BYTE_ORDER_MARK, Format, ReadOptions};
use crate::base::fault::Outcome;
use crate::base::names::{loosely, unique_names};
use crate::base::report::Reporter;
use crate::value::Stated;
use crate::value::json::{self, Template};
use keys::{Keys, Repeats};
use survey::Survey;

pub fn open(
    source: ByteSource,
    options: &ReadOptions,
    wanted: &[String],
    reporter: &Arc<Reporter>,
) -> Outcome<Box<dyn Format>> {
    source.keep();
    let records = match &options.records {
        Some(path) => Some(path.clone()).filter(|path| path != "."),
        None => records::find(&source, wanted, reporter)?,
    };
    let threads = options.threads.unwrap_or(usize::MAX);
    let Survey { keys, marks, length, .. } = match records.is_none().then(|| lines::survey(&source, threads))
    {
        Some(Some(survey)) => survey,
        _ => survey::survey(&source, records.as_deref())?,
    };
    let mut names = unique_names(keys.headings());
    // `[]` has no way to name its columns, so it is taken to have those that the program asks for.
    if marks.is_empty() {
        let mut seen = HashSet::new();
        names.extend(wanted.iter().filter(|name| seen.insert(loosely(name))).cloned());
    }
    let (file, rows) = (source.name.clone(), Objects { source, keys, marks, length });
    Ok(Box::new(Listed {
        file,
        names,
        rows,
        others: Vec::new(),
        options: options.clone(),
        reporter: reporter.clone(),
    }))
}

/// Whether text that starts with `head` is JSON, rather than a table with a heading like `[id]`.
pub fn recognises(head: &[u8]) -> bool {
    let text = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head).trim_ascii_start();
    if !matches!(text, [b'[' | b'{', ..]) {
        return false;
    }
    let row = text.strip_prefix(b"[").unwrap_or(text).trim_ascii_start();
    let mut values = Deserializer::from_slice(text).into_iter::<IgnoredAny>();
    if let Some(Ok(_)) = values.next() {
        let rest = &text[values.byte_offset()..];
        let next = rest.iter().find(|&&byte| byte != b' ');
        return rest.trim_ascii().is_empty()
            || row.starts_with(b"{") && matches!(next, Some(b'\n' | b'\r' | b'{' | b'['));
    }
    // The value is broken or long, so a key and its colon have to do as evidence.
    let Some(members) = row.strip_prefix(b"{") else { return false };
    let mut keys = Deserializer::from_slice(members).into_iter::<String>();
    matches!(keys.next(), Some(Ok(_))) && members[keys.byte_offset()..].trim_ascii_start().starts_with(b":")
}

/// The rows of a file that has been surveyed.
struct Objects {
    source: ByteSource,
    keys: Keys,
    marks: Vec<Mark>,
    length: u64,
}

impl RowReader for Objects {
    fn marks(&self) -> &[Mark] {
        &self.marks
    }

    fn fill(&self, rows: Range<usize>, cells: &mut Cells) -> Outcome {
        let offset = |row: usize| self.marks.get(row).map_or(self.length, |mark| mark.offset);
        let start = offset(rows.start);
        let mut bytes = vec![0; (offset(rows.end) - start) as usize];
        self.source.read_at(start, &mut bytes).map_err(|error| self.source.failure(&error))?;
        let changed = || super::changed_while_read(&self.source.name);
        let is_utf8 = simdutf8::basic::from_utf8(&bytes).is_ok();
        let (mut repeats, mut members) = (Repeats::default(), Vec::new());
        let (mut template, mut misfits) = (Template::default(), 0);
        let count =
            (0..self.keys.headings().len()).rfind(|&column| cells.needs(column)).map_or(0, |last| last + 1);
        for (row, mark) in self.marks[rows].iter().enumerate().take_while(|_| count > 0) {
            let object = &bytes[(mark.offset - start) as usize..];
            // The survey has checked the row, so what follows the last column that is needed can be left unread.
            let set = |column, value: &[u8]| {
                match value {
                    // A template's strings have no escapes.
                    [b'"', text @ .., _] => cells.set_utf8(row, column, text, Stated::Text),
                    b"null" => cells.set_utf8(row, column, b"", Stated::Json),
                    _ => cells.set_utf8(row, column, value, Stated::Json),
                }
                Some(())
            };
            if is_utf8 && template.visit(object, count, set).is_some() {
                continue;
            }
            json::parse_object(object, &mut members).map_err(|_| changed())?;
            let are_in_order = self.keys.are_in_order(&members);
            if are_in_order && misfits % survey::MISFITS_PER_TEMPLATE == 0 {
                template = Template::of(object).unwrap_or(template);
            }
            misfits += usize::from(are_in_order);
            for (place, (key, value)) in members.iter().enumerate() {
                let column = if are_in_order {
                    place
                } else {
                    self.keys.find(key, row, &mut repeats).ok_or_else(changed)?
                };
                if cells.needs(column) {
                    let text = json::cell_text(value).map_err(|_| changed())?;
                    cells.set(row, column, &text, json::stated(value));
                }
            }
        }
        Ok(())
    }
}
