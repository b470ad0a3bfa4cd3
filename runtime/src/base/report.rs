//! Shows faults to the user. Compile-time and run-time messages get their one look here.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

use super::fault::{DataPlace, Fault, Outcome, Severity};
use super::origin::ColumnRegistry;
use super::os::streams;
use super::progress::Progress;

/// More diagnostics than this are mostly one mistake repeated.
pub const MOST_DIAGNOSTICS: usize = 50;

/// A program's text, and the name it has in messages.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// What the names of library functions start with in this source. Hints are written with `_`.
    pub library_prefix: String,
    /// The files that the program uses, each with the offset in `text` where its own text starts.
    pub parts: Vec<(String, usize)>,
}

impl Source {
    /// The name of the file that has this offset, and where its text lies. A line end parts it from the next.
    pub fn part_at(&self, offset: usize) -> (&str, Range<usize>) {
        let (before, after) = self.parts.split_at(self.parts.partition_point(|&(_, start)| start <= offset));
        let (name, start) = before.last().map_or((&self.name, 0), |(name, start)| (name, *start));
        (name, start..after.first().map_or(self.text.len(), |(_, next)| next - 1))
    }
}

/// Where a run's faults go: to standard error, or into a list for its caller. All the threads and scenarios
/// of a run share one.
pub struct Reporter {
    source: Arc<Source>,
    columns: Arc<Mutex<ColumnRegistry>>,
    /// The topics that have been shown.
    topics: Mutex<HashSet<String>>,
    /// Present if messages are collected rather than written.
    collected: Option<Mutex<Vec<Message>>>,
    /// Whether a warning makes the run fail, as `--strict` asks.
    is_strict: bool,
    has_warned: AtomicBool,
    pub progress: Progress,
}

/// What would have gone to standard error.
#[derive(Clone, Debug)]
pub enum Message {
    /// A fault, with its topic if it is shown only once.
    Fault(Option<String>, Fault),
    /// A line that the program printed.
    Line(Vec<u8>),
}

impl Default for Reporter {
    fn default() -> Self {
        Self::new(Source::default())
    }
}

impl Reporter {
    /// A reporter that writes to standard error.
    pub fn new(source: Source) -> Self {
        let (columns, topics, is_strict, has_warned) = Default::default();
        Self {
            source: Arc::new(source),
            columns,
            topics,
            collected: None,
            is_strict,
            has_warned,
            progress: Progress::on_terminal(),
        }
    }

    /// A reporter that knows this one's source and columns, and has shown nothing yet.
    pub fn fresh(&self) -> Self {
        Self { collected: None, progress: Progress::on_terminal(), ..self.collector() }
    }

    /// As `fresh`, but it collects its messages.
    pub fn collector(&self) -> Self {
        let (source, columns) = (self.source.clone(), self.columns.clone());
        Self {
            source,
            columns,
            topics: Mutex::default(),
            collected: Some(Mutex::default()),
            is_strict: false,
            has_warned: AtomicBool::new(false),
            progress: Progress::default(),
        }
    }

    /// This reporter, with warnings as errors or not.
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    /// Fails if warnings are errors and there has been one.
    pub fn check_warnings(&self) -> Outcome {
        if self.is_strict && self.has_warned.load(Relaxed) {
            return Err(Fault::error("with `--strict`, a warning is an error"));
        }
        Ok(())
    }

    /// What a collector has been given so far.
    pub fn messages(&self) -> Vec<Message> {
        self.collected.as_ref().map_or(Vec::new(), |collected| lock(collected).clone())
    }

    /// Shows what `collector` has been given.
    pub fn replay(&self, collector: &Reporter) {
        for message in collector.messages() {
            match &message {
                Message::Fault(Some(topic), fault) => self.show_once(topic, fault),
                _ => self.send(message),
            }
        }
    }

    /// Registers a column of a file, so that its cells can say where they came from.
    /// The result is for `Origin::new`.
    pub fn register_column(&self, file: &str, column: &str) -> u32 {
        lock(&self.columns).register(file, column)
    }

    /// Shows a warning or note, unless one with the same `topic` was shown before.
    pub fn show_once(&self, topic: &str, fault: &Fault) {
        if lock(&self.topics).insert(topic.to_owned()) {
            self.send(Message::Fault(Some(topic.to_owned()), fault.clone()));
        }
    }

    pub fn has_shown(&self, topic: &str) -> bool {
        lock(&self.topics).contains(topic)
    }

    pub fn show(&self, fault: &Fault) {
        self.send(Message::Fault(None, fault.clone()));
    }

    /// The exit status of a command, once any fault that ended it has been shown.
    pub fn conclude(outcome: Outcome<u8>) -> u8 {
        outcome.inspect_err(|fault| Self::default().show(fault)).unwrap_or_else(|fault| fault.status())
    }

    /// Shows a compiler's diagnostics, or the first of very many.
    pub fn show_all(&self, diagnostics: &[Fault]) {
        diagnostics.iter().take(MOST_DIAGNOSTICS).for_each(|fault| self.show(fault));
        if let rest @ 1.. = diagnostics.len().saturating_sub(MOST_DIAGNOSTICS) {
            self.show(&Fault::new(Severity::Note, format!("{rest} more are not shown")));
        }
    }

    /// Shows a line that the program printed, where it cannot go with the tables.
    pub fn print_line(&self, text: &[u8]) {
        self.send(Message::Line(text.to_vec()));
    }

    fn send(&self, message: Message) {
        if matches!(&message, Message::Fault(_, fault) if fault.severity() == Severity::Warning) {
            self.has_warned.store(true, Relaxed);
        }
        if let Some(collected) = &self.collected {
            return lock(collected).push(message);
        }
        self.progress.clear();
        streams::write_error(&match message {
            Message::Fault(_, fault) => self.render(&fault, streams::errors_want_colour()).into_bytes(),
            Message::Line(text) => [&text[..], b"\n"].concat(),
        });
    }

    /// A fault as the user reads it, with its line of source and its hint.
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
            Severity::Error | Severity::Usage | Severity::Cancelled => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&details.message));
        if let Some(span) = details.span.filter(|span| self.source.text.get(span.range()).is_some()) {
            let (name, part) = self.source.part_at(span.start as usize);
            let within = span.start as usize - part.start..part.end.min(span.end as usize) - part.start;
            let snippet = Snippet::source(&self.source.text[part]).path(name);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(within)));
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
    pub fn respell(&self, hint: &str) -> Option<String> {
        if self.source.text.is_empty() || !self.source.library_prefix.is_empty() {
            return Some(hint.to_owned());
        }
        Some(hint.replace("`_num", "`num").replace("`_str", "`str")).filter(|hint| !hint.contains("`_"))
    }

    /// A place in the data, as `sales.csv:12`.
    pub fn describe(&self, place: &DataPlace) -> String {
        match place {
            DataPlace::Cell(origin) => lock(&self.columns).describe(*origin),
            DataPlace::Line { file, line } => format!("{file}:{line}"),
        }
    }
}

/// Locks a mutex. A panic ends the process, so a poisoned lock is never relied on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
