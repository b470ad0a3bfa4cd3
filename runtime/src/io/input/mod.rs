//! Opens input files and hands out their rows in pieces, to many threads at once.
//!
//! There are four layers: a `ByteSource` gives bytes, `compression` unpacks them, `encoding` makes them UTF-8,
//! and a `Format` finds rows in them. `detect` chooses the layers for a file.

mod compression;
mod condition;
mod delimited;
mod detect;
mod encoding;
mod headings;
mod json;
mod listed;
mod many;
mod options;
mod parquet;
mod row_limit;
mod source;
mod spellings;
mod watch;
mod xlsx;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use condition::{Condition, Literal};
pub use delimited::RejectFiles;
pub use many::expand;
pub use options::ReadOptions;
pub use spellings::Spellings;

use crate::base::fault::{Fault, Outcome};
use crate::base::limits::{COLUMNS as MOST_COLUMNS, ROW_BYTES as LONGEST_ROW};
use crate::base::report::Reporter;
use crate::column::{Batch, Schema, StoredType};
use crate::value::DecimalMark;
use source::ByteSource;

/// The most cells in a piece. Short rows are padded, so a piece's bytes alone do not bound them.
const MOST_SLOTS: usize = 4 << 20;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// One opened file.
pub struct Input {
    /// What messages call it.
    pub name: String,
    /// The same, without the sheet.
    pub file: String,
    path: PathBuf,
    format: Box<dyn Format>,
    open_state: many::OpenState,
    /// How many rows to read, if not all.
    most_rows: Option<usize>,
    /// The rows that `--rejects` has set aside.
    rejects: Arc<[delimited::Reject]>,
    watch: watch::Watch,
    /// Collects the notes and warnings that reading it has given, so that each run that uses it can show them.
    pub log: Arc<Reporter>,
}

/// What each kind of file provides. See [`Input`] for the meaning of the methods.
trait Format: Send + Sync {
    fn names(&self) -> &[String];
    fn decimal(&self) -> DecimalMark;
    /// A format that takes no sample of its cells cannot rule out any spelling of dates.
    fn doubts(&self) -> watch::Doubts {
        watch::Doubts { decimal_mark: false, date_order: true }
    }
    fn stored_type(&self, _column: usize) -> Option<StoredType> {
        None
    }
    fn narrowed(&self, _conditions: &[Condition]) -> Option<Box<dyn Format>> {
        None
    }
    fn extent(&self) -> Option<String> {
        None
    }
    fn sheet_name(&self) -> Option<&str> {
        None
    }
    /// The sheets after this one, when all of a workbook's are read.
    fn take_other_sheets(&mut self) -> Vec<Box<dyn Format>> {
        Vec::new()
    }
    fn states_types(&self) -> bool {
        false
    }
    fn is_quick_to_scan_again(&self) -> bool {
        false
    }
    /// The rows that `--rejects` has set aside.
    fn rejects(&self) -> Arc<[delimited::Reject]> {
        Arc::default()
    }
    fn scan(&self, needed: &[bool], again: bool) -> Outcome<Box<dyn Pieces + '_>>;
}

/// One pass over an input.
pub trait Pieces: Sync {
    /// Many threads may call this at once, and may stop early. Every piece that is started is
    /// returned, though it may have no rows.
    fn next(&self) -> Option<Piece>;

    /// As `next`, for a caller that will use at most `rows` rows, and wants no warning about those after them.
    fn next_within(&self, _rows: usize) -> Option<Piece> {
        self.next()
    }

    /// True if the input is too small to be worth a second thread.
    fn is_short(&self) -> bool;

    /// About how many pieces there will be, if that is known.
    fn expected(&self) -> Option<u64> {
        None
    }
}

/// The rows that one thread has read in one go, and what was wrong with them.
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
        let source = match (&options.staged, options.labels.iter().find(|(stored, _)| stored == path)) {
            (Some(staged), _) => ByteSource::open(staged)?.named(path),
            (None, Some((_, label))) => ByteSource::open(path)?.named(label),
            (None, None) => ByteSource::open(path)?,
        };
        let log = Arc::new(reporter.collector());
        let (name, format) = (source.name.clone(), detect::open(source, options, wanted, &log));
        reporter.replay(&log);
        let (file, path, open_state) =
            (name.clone(), path.to_owned(), many::OpenState::Open { _permit: None });
        let format = format?;
        let (most_rows, rejects) = (options.rows, format.rejects());
        Ok(Input { name, file, path, open_state, format, most_rows, rejects, watch: Default::default(), log })
    }

    pub fn names(&self) -> &[String] {
        self.format.names()
    }

    /// Its columns, which are text unless the file gives them types.
    pub fn schema(&self) -> Schema {
        let mut schema = Schema::of_file(self.names());
        for (column, field) in schema.fields.iter_mut().enumerate() {
            field.stored_type = self.format.stored_type(column);
            field.data_type = field.stored_type.map_or(field.data_type, StoredType::data_type);
        }
        schema
    }

    /// The decimal mark of the numbers that it writes as text.
    pub fn decimal(&self) -> DecimalMark {
        self.format.decimal()
    }

    /// Whether the file says of each cell if it is text or a number, as delimited text does not.
    pub fn states_types(&self) -> bool {
        self.format.states_types()
    }

    /// Whether all cores can read it where it lies, and quickly.
    pub fn is_quick_to_scan_again(&self) -> bool {
        self.format.is_quick_to_scan_again()
    }

    /// Starts a pass that fills the `needed` columns. A file can be scanned any number of times, also
    /// at once. A pipe can be scanned another time only after a scan that says `again`.
    pub fn scan(&self, needed: &[bool], again: bool) -> Outcome<Box<dyn Pieces + '_>> {
        let pieces = self.format.scan(needed, again)?;
        Ok(match self.most_rows {
            None => pieces,
            left => Box::new(row_limit::RowLimit { pieces, left: left.into() }),
        })
    }
}

/// For each column of a file that is needed, its number for `Origin::new`.
fn register_columns(reporter: &Reporter, file: &str, names: &[String], needed: &[bool]) -> Vec<Option<u32>> {
    let register = |(column, name): (usize, &String)| {
        (needed.get(column) == Some(&true)).then(|| reporter.register_column(file, name))
    };
    names.iter().enumerate().map(register).collect()
}

fn changed_while_read(file: &str) -> Fault {
    Fault::error(format!("cannot read {file}: it changed while it was being read"))
}
