//! The options that say how and where to write a table.

use std::path::PathBuf;

use super::live::Recorder;
use super::{Buffer, Format};
use crate::value::number::Digits;

/// What the command line or a call of `_write` asks of an output.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub format: Option<Format>,
    /// Standard output, if there is none.
    pub path: Option<PathBuf>,
    pub no_header: bool,
    pub digits: Digits,
    /// Whether the program makes a report, so that a page is styled as one throughout.
    pub is_report: bool,
    /// The number of the one table to write, counted from 0, if the others are to be passed over.
    pub only_table: Option<usize>,
}

impl WriteOptions {
    pub fn is_for_people(&self) -> bool {
        Format::choose(self.format, self.path.as_deref()).is_ok_and(Format::is_for_people)
    }
}

/// What takes the place of standard output.
#[derive(Clone, Default)]
pub enum Redirection {
    #[default]
    None,
    Buffer(Buffer),
    /// Takes what the `html` format would show, and printed lines too.
    Recorder(Recorder),
}
