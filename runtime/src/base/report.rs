//! Shows faults to the user. Compile-time and run-time messages get their one look here.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

use super::fault::{DataPlace, Fault, Severity};
use super::origin::Sources;
use super::progress::Progress;

/// A program's text, and the name it has in messages.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// What the names of library functions start with in this source. Hints are written with `_`.
    pub library_prefix: String,
}

/// Writes faults to standard error. One is shared by all the threads and scenarios of a process.
#[derive(Default)]
pub struct Reporter {
    source: Source,
    sources: Mutex<Sources>,
    warned: Mutex<HashSet<String>>,
    pub progress: Progress,
}

impl Reporter {
    pub fn new(source: Source) -> Self {
        Self { source, ..Self::default() }
    }

    /// Registers a column of a file, so that its cells can say where they came from.
    /// The result is for `Origin::new`.
    pub fn register_column(&self, file: &str, column: &str) -> u32 {
        lock(&self.sources).register(file, column)
    }

    /// Shows a warning or note, unless one with the same `topic` was shown before.
    pub fn show_once(&self, topic: &str, fault: &Fault) {
        if lock(&self.warned).insert(topic.to_owned()) {
            self.show(fault);
        }
    }

    pub fn show(&self, fault: &Fault) {
        self.progress.clear();
        let mut stream = std::io::stderr().lock();
        let colour =
            stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        // With standard error closed there is nowhere left to complain.
        let _ = stream.write_all(self.render(fault, colour).as_bytes());
    }

    pub fn render(&self, fault: &Fault, colour: bool) -> String {
        let details = &fault.0;
        let level = match details.severity {
            Severity::Done | Severity::ClosedPipe => return String::new(),
            Severity::Exit => {
                let scenario = details.scenario.as_ref().map(|settings| format!(" (with {settings})"));
                return format!("{}{}\n", details.message, scenario.unwrap_or_default());
            }
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error | Severity::Usage => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&details.message));
        if let Some(span) = details.span.filter(|span| self.source.text.get(span.range()).is_some()) {
            let snippet = Snippet::source(&self.source.text).path(&self.source.name);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(span.range())));
        }
        if let Some(place) = &details.place {
            group = group.element(Level::NOTE.with_name("data").message(self.describe(place)));
        }
        if let Some(settings) = &details.scenario {
            group = group.element(Level::NOTE.with_name("scenario").message(settings));
        }
        if let Some(hint) = details.hint.as_deref().and_then(|hint| self.respell(hint)) {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }

    /// A hint in the source's own spelling, unless it is about something that the source cannot call.
    fn respell(&self, hint: &str) -> Option<String> {
        if self.source.text.is_empty() || !self.source.library_prefix.is_empty() {
            return Some(hint.to_owned());
        }
        Some(hint.replace("`_num", "`num").replace("`_str", "`str")).filter(|hint| !hint.contains("`_"))
    }

    fn describe(&self, place: &DataPlace) -> String {
        match place {
            DataPlace::Cell(origin) => lock(&self.sources).describe(*origin),
            DataPlace::Line { file, line } => format!("{file}:{line}"),
        }
    }
}

/// Locks a mutex. A panic ends the process, so a poisoned lock is never relied on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
