//! Goes through a JSON file once, to check it and to find its keys and rows.

use super::keys::{Keys, Repeats};
use super::window::{SHAPE_HINT, Window};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::limits::NESTING;
use crate::base::names;
use crate::io::input::listed::Mark;
use crate::io::input::source::ByteSource;
use crate::io::input::{LONGEST_ROW, MOST_COLUMNS};
use crate::value::json::{self, Member, Template};

/// After this many rows that do not fit the template, another is made.
pub const MISFITS_PER_TEMPLATE: usize = 64;

/// The keys of a file, and where each of its rows starts.
#[derive(Default)]
pub struct Survey {
    pub keys: Keys,
    pub marks: Vec<Mark>,
    /// Where the last row ends.
    pub length: u64,
    repeats: Repeats,
    /// That of a recent row, and how many rows have not had it.
    template: Template,
    misfits: usize,
}

/// Surveys a file on one thread. `records` is the way from each of the file's outermost values to its rows, as
/// `--records` spells it.
pub fn survey(source: &ByteSource, records: Option<&str>) -> Outcome<Survey> {
    let (mut window, mut survey) = (Window::open(source)?, Survey::default());
    if window.peek()?.is_none() {
        return Err(Fault::error(format!("{} is empty", source.name)).hint(SHAPE_HINT));
    }
    while window.peek()?.is_some() {
        survey.descend(&mut window, records, 1)?;
    }
    Ok(survey)
}

impl Survey {
    /// Takes the rows that `path` leads to in the next value, which is nested `level` deep.
    fn descend(&mut self, window: &mut Window, path: Option<&str>, level: usize) -> Outcome {
        let (next, line) = (window.peek()?, window.line);
        let Some(path) = path else {
            return match next {
                Some(b'[') => window.items(|window, _| self.row(window, level + 1)),
                _ => self.row(window, level),
            };
        };
        if level > NESTING {
            return Err(Fault::error(format!("`--records` goes deeper than the limit of {NESTING} levels")));
        }
        let (mut is_found, mut keys) = (false, Vec::new());
        // A key may itself have a dot in it, so the path is not split beforehand.
        let mut visit = |window: &mut Window, key: &str| match path.strip_prefix(key) {
            Some(rest) if rest.is_empty() || rest.starts_with('.') => {
                is_found = true;
                self.descend(window, rest.strip_prefix('.'), level + 1)
            }
            _ => window.skip(),
        };
        match next {
            Some(b'[') => window.items(|window, index| visit(window, &index.to_string()))?,
            Some(b'{') => window.members(|window, key| visit(window, &key).map(|()| keys.push(key)))?,
            _ => window.skip()?,
        }
        if is_found { Ok(()) } else { Err(no_records(path, &keys).on_line(&window.source.name, line)) }
    }

    /// Checks the next row, and notes its start and its keys. `level` is how deeply the row's own object is nested.
    pub fn row(&mut self, window: &mut Window, level: usize) -> Outcome {
        window.expect(b'{', "an object for a row")?;
        if let Some(length) = self.template.measure(window.rest()).filter(|&length| length <= LONGEST_ROW) {
            self.marks.push(Mark { offset: window.offset, line: window.line });
            window.pass_in_line(length);
            self.length = window.offset;
            return Ok(());
        }
        let (length, added) = window.parse(|rest| {
            let mut members = Vec::with_capacity(16);
            let length = json::parse_object(rest, &mut members)?;
            if self.misfits.is_multiple_of(MISFITS_PER_TEMPLATE)
                && let Some(template) = Template::of(rest)
            {
                self.template = template;
            }
            self.misfits += 1;
            let is_plain = memchr::memchr3(b'\\', b'[', b'{', &rest[1..length]).is_none();
            let needs_no_look = length > LONGEST_ROW || is_plain && self.keys.are_in_order(&members);
            Ok((length, if needs_no_look { Ok(()) } else { self.add_row(&members, level) }))
        })?;
        added.map_err(|fault| window.place(fault))?;
        self.marks.push(Mark { offset: window.offset, line: window.line });
        window.pass(length);
        self.length = window.offset;
        Ok(())
    }

    fn add_row(&mut self, members: &[Member], level: usize) -> Outcome {
        for (key, value) in members {
            let refuse = |what: &str| Fault::error(format!("the value of {} {what}", quoted(key.as_bytes())));
            if value.starts_with(['[', '{']) && level + json::depth(value) > NESTING {
                return Err(refuse(&format!("is nested deeper than the limit of {NESTING} levels")));
            }
            if value.starts_with('"') && json::cell_text(value).is_err() {
                return Err(refuse("has a `\\u` escape that is only half of a character"));
            }
            self.keys.note(key, self.marks.len(), &mut self.repeats);
            if self.keys.headings().len() > MOST_COLUMNS {
                let message = format!("the objects have more keys than the limit of {MOST_COLUMNS} columns");
                return Err(Fault::error(message).hint(SHAPE_HINT));
            }
        }
        Ok(())
    }
}

fn no_records(path: &str, keys: &[String]) -> Fault {
    let step = path.split('.').next().unwrap_or_default();
    let hint = match keys {
        [] => "give the keys that lead to the rows, or an item's place from 0, as in `data.items`".to_owned(),
        _ => names::suggestion(step, keys.iter().map(String::as_str), "keys"),
    };
    Fault::error(format!("`--records` names {}, which the JSON does not have here", quoted(step.as_bytes())))
        .hint(hint)
}
