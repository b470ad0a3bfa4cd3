//! The one type for everything that goes wrong, in a program's source or while it runs.

use serde::{Deserialize, Serialize};

use super::origin::Origin;

pub type Outcome<T = ()> = Result<T, Fault>;

/// A range of bytes in the program's source.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Source is capped at 16 MiB, so offsets fit.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The span as generated code passes it, in one register.
    pub fn to_bits(self) -> u64 {
        u64::from(self.start) | u64::from(self.end) << 32
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// An error or a warning. It is boxed so that an `Outcome` costs one word on the good path.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fault(pub Box<Details>);

/// What a [`Fault`] says, and where it points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Details {
    pub severity: Severity,
    /// A plain sentence with no capital and no full stop.
    pub message: String,
    pub span: Option<Span>,
    pub place: Option<DataPlace>,
    /// The values of the parameters that a sweep or a goal seek was varying.
    pub scenario: Option<String>,
    pub hint: Option<String>,
}

/// What kind of fault it is, which decides how it is shown and the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Severity {
    /// Says what was done to help, such as skipping title lines.
    Note,
    Warning,
    /// A mistake in the program or its data: status 1.
    Error,
    /// A wrong command line: status 2.
    Usage,
    /// The program's own `exit("message")`: the bare message, and status 1.
    Exit,
    /// An early but normal end: the program's `exit()`.
    Done,
    /// Nobody reads standard output any more: the run ends quietly.
    ClosedPipe,
    /// The run's caller has stopped it.
    Cancelled,
}

/// Where in the user's data something went wrong.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum DataPlace {
    Cell(Origin),
    Line { file: String, line: u64 },
}

impl Fault {
    #[cold]
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { severity, message, span: None, place: None, scenario: None, hint: None }))
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Severity::Usage, message)
    }

    /// A failure of the system, worded as "cannot `action`: reason".
    pub fn io(action: impl std::fmt::Display, error: &std::io::Error) -> Self {
        if let Some((reason, hint)) = super::os::files::explain(error) {
            return hint.into_iter().fold(Self::error(format!("cannot {action}: {reason}")), Self::hint);
        }
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
        Self::error(format!("cannot {action}: {reason}"))
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Points at the source. The innermost place is the most useful, so the first one given stays.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Points at a cell of the input, if it is known where the value came from.
    pub fn in_cell(mut self, origin: Origin) -> Self {
        let origin = if origin.is_summary() { Origin::UNKNOWN } else { origin };
        if origin != Origin::UNKNOWN {
            self.0.place.get_or_insert(DataPlace::Cell(origin));
        }
        self
    }

    /// Points at a line of an input file, counted from 1.
    pub fn on_line(mut self, file: &str, line: u64) -> Self {
        self.0.place = Some(DataPlace::Line { file: file.to_owned(), line });
        self
    }

    pub fn in_scenario(mut self, settings: String) -> Self {
        self.0.scenario = Some(settings).filter(|settings| !settings.is_empty());
        self
    }

    /// The fault as bytes, to stand in a column for a cell that could not be computed.
    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a fault is plain data")
    }

    pub fn decode(encoded: &[u8]) -> Fault {
        postcard::from_bytes(encoded).expect("only `encode` makes failed cells")
    }

    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The exit status of a process that ends because of this.
    pub fn status(&self) -> u8 {
        match self.severity() {
            Severity::Error | Severity::Exit => 1,
            Severity::Usage => 2,
            // What a shell reports of a program that was interrupted.
            Severity::Cancelled => 130,
            Severity::Note | Severity::Warning | Severity::Done | Severity::ClosedPipe => 0,
        }
    }
}

/// A user's text for a message: in quotes, on one line, and cut if it is long.
pub fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 60;
    let text = String::from_utf8_lossy(&text[..text.len().min(SHOWN * 5)]);
    let mut shown = String::from('"');
    for (count, character) in text.chars().enumerate() {
        if count == SHOWN {
            shown.push('…');
            break;
        } else if character.is_control() {
            shown.extend(character.escape_default());
        } else if is_invisible(character) {
            shown.extend(character.escape_unicode());
        } else {
            shown.push(character);
        }
    }
    shown + "\""
}

/// Whether a character looks like a plain space, or like nothing at all.
fn is_invisible(character: char) -> bool {
    character.is_whitespace() && character != ' '
        || matches!(character, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}')
}

/// "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
