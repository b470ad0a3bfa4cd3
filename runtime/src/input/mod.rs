//! Opens input files and hands out their rows in pieces, to many threads at once.
//!
//! There are three layers: a `Source` gives bytes, `encoding` makes them UTF-8, and a `Format`
//! finds rows in them.

mod delimited;
mod encoding;
mod headings;
mod options;
mod source;

use std::path::Path;
use std::sync::Arc;

pub use options::ReadOptions;

use crate::column::Batch;
use crate::fault::{Fault, Outcome};
use crate::report::Reporter;
use delimited::{Delimited, Tuning};
use source::Source;

/// One opened file.
pub struct Input(Box<dyn Format>);

/// What each kind of file provides. See [`Input`] for the meaning of the methods.
trait Format: Send + Sync {
    fn names(&self) -> &[String];
    fn scan(&self, needed: &[bool], again: bool) -> Outcome<Box<dyn Pieces + '_>>;
}

/// One pass over an input.
pub trait Pieces: Sync {
    /// Many threads may call this at once, and may stop early. Every piece that is started is
    /// returned, though it may have no rows.
    fn next(&self) -> Option<Piece>;

    /// True if the input is too small to be worth a second thread.
    fn is_short(&self) -> bool;

    /// About how many pieces there will be, if that is known.
    fn expected(&self) -> Option<u64> {
        None
    }
}

pub struct Piece {
    /// Counts from 0 in file order, with no gaps.
    pub number: u64,
    pub batch: Batch,
    /// What went wrong after the rows in `batch`.
    pub fault: Option<Fault>,
    /// Topics and warnings for `Reporter::show_once`, in file order.
    pub warnings: Vec<(String, Fault)>,
}

impl Input {
    /// Opens a file, or standard input for `-`, and reads its header. `wanted` are the columns that
    /// the program names, which tell the header from title lines.
    pub fn open(
        path: &Path,
        options: &ReadOptions,
        wanted: &[String],
        reporter: &Arc<Reporter>,
    ) -> Outcome<Input> {
        let source = encoding::as_utf8(Source::open(path)?, options.encoding.as_deref())?;
        Ok(Input(Box::new(Delimited::open(source, options, wanted, reporter, Tuning::default())?)))
    }

    pub fn names(&self) -> &[String] {
        self.0.names()
    }

    /// Starts a pass that fills the `needed` columns. A file can be scanned any number of times, also
    /// at once. A pipe can be scanned another time only after a scan that says `again`.
    pub fn scan(&self, needed: &[bool], again: bool) -> Outcome<Box<dyn Pieces + '_>> {
        self.0.scan(needed, again)
    }
}
