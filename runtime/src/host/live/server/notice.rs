//! An error, a warning or a note, in the parts that the page lays out.

use serde::Serialize;

use crate::base::fault::{Fault, Severity};
use crate::base::report::{MOST_DIAGNOSTICS, Message, Reporter};
use crate::host::live::Build;

#[derive(Clone, PartialEq, Serialize)]
pub struct Notice {
    pub level: Level,
    pub message: String,
    /// The cell, the line or the scenario that it is about.
    place: Option<String>,
    hint: Option<String>,
    /// All of it as a terminal shows it, if it points into the source.
    source: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Error,
    Warning,
    Note,
}

impl Notice {
    pub fn new(fault: &Fault, reporter: &Reporter) -> Self {
        let details = &fault.0;
        let level = match details.severity {
            Severity::Error | Severity::Usage | Severity::Exit | Severity::Cancelled => Level::Error,
            Severity::Warning => Level::Warning,
            Severity::Note | Severity::Done | Severity::ClosedPipe => Level::Note,
        };
        let places = details.place.iter().map(|place| reporter.describe(place));
        let places =
            Vec::from_iter(places.chain(details.scenario.iter().map(|settings| format!("with {settings}"))));
        Self {
            level,
            message: details.message.clone(),
            place: (!places.is_empty()).then(|| places.join(", ")),
            hint: details.hint.as_deref().and_then(|hint| reporter.respell(hint)),
            source: details
                .span
                .filter(|_| details.severity != Severity::Exit)
                .map(|_| reporter.render(fault, false)),
        }
    }

    /// Of a fault that is about no place in the source or the data.
    pub fn plain(fault: &Fault) -> Self {
        Self::new(fault, &Reporter::default())
    }

    /// What the compiler had to say.
    pub fn of_build(build: &Build) -> Vec<Self> {
        let reporter = build.reporter();
        build.diagnostics.iter().take(MOST_DIAGNOSTICS).map(|fault| Self::new(fault, &reporter)).collect()
    }

    /// What a run had to say.
    pub fn of_run(reporter: &Reporter) -> Vec<Self> {
        let notice = |message| match message {
            Message::Fault(_, fault) => Some(Self::new(&fault, reporter)),
            Message::Line(_) => None,
        };
        reporter.messages().into_iter().filter_map(notice).collect()
    }
}
