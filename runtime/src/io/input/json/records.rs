//! Finds the rows of a file that is one object around them, such as `{"status": "ok", "data": [{…}, {…}]}`.

use super::window::Window;
use crate::base::fault::{Fault, Outcome, Severity};
use crate::base::names;
use crate::base::report::Reporter;
use crate::io::input::source::ByteSource;

/// The key of the member that holds the rows, or `None` if the file's outermost objects are the rows.
pub fn find(source: &ByteSource, wanted: &[String], reporter: &Reporter) -> Outcome<Option<String>> {
    let file = &source.name;
    let name = file.to_lowercase();
    // JSON Lines that happen to have one line are read like those that have more.
    if name.split('.').skip(1).any(|extension| extension == "jsonl" || extension == "ndjson") {
        return Ok(None);
    }
    let mut window = Window::open(source)?;
    if window.peek()? != Some(b'{') {
        return Ok(None);
    }
    let mut outline = Outline::default();
    match window.members(|window, key| outline.add(window, key)) {
        Err(fault) if outline.has_rows => return Err(fault),
        // The survey reports it, as a fault in a row.
        Err(_) => return Ok(None),
        Ok(()) => {}
    }
    let is_own_key = |name: &String| outline.keys.iter().any(|key| names::are_alike(key, name));
    if window.peek()?.is_some() || (!wanted.is_empty() && wanted.iter().all(is_own_key)) {
        return Ok(None);
    }
    let (records, message, hint) = match &outline.tables[..] {
        [] if outline.empty.len() == 1 && !wanted.is_empty() => return Ok(outline.empty.pop()),
        [] => return Ok(None),
        [only] => (
            Some(only.clone()),
            format!("read the rows in `{only}` of {file}"),
            format!("`--records {only}` does the same without this note"),
        ),
        several => (
            None,
            format!("read {file} as one row, since it has several arrays of objects"),
            format!("choose with `--records`; it has {}", names::listed(several.iter().map(String::as_str))),
        ),
    };
    reporter.show_once(&format!("records of {file}"), &Fault::new(Severity::Note, message).hint(hint));
    Ok(records)
}

/// The members of a file's first object.
#[derive(Default)]
struct Outline {
    keys: Vec<String>,
    /// The keys of the arrays that hold only objects, and of those that hold nothing.
    tables: Vec<String>,
    empty: Vec<String>,
    /// Whether an object has been met in any array.
    has_rows: bool,
}

impl Outline {
    fn add(&mut self, window: &mut Window, key: String) -> Outcome {
        self.keys.push(key.clone());
        if window.peek()? != Some(b'[') {
            return window.skip_whole();
        }
        let (mut is_empty, mut are_objects) = (true, true);
        window.items(|window, _| {
            is_empty = false;
            are_objects &= window.peek()? == Some(b'{');
            self.has_rows |= are_objects;
            window.skip_whole()
        })?;
        if is_empty {
            self.empty.push(key);
        } else if are_objects {
            self.tables.push(key);
        }
        Ok(())
    }
}
