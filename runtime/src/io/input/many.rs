//! Lets a run read any number of files: by a pattern, sheet by sheet, and without keeping them all open.
//!
//! An open input holds a descriptor, the start of its file, or a whole sheet. So beyond the first few, an input
//! is closed once its header is known, and opened again for the length of each scan.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::source::ByteSource;
use super::{Format, Input, Pieces, ReadOptions, detect, watch, xlsx};
use crate::base::fault::{Fault, Outcome};
use crate::base::os::files::{self, Version};
use crate::base::os::wildcards;
use crate::base::report::Reporter;
use crate::column::StoredType;
use crate::value::DecimalMark;

/// A compressed file takes two descriptors, and some systems allow a process only 256.
const MOST_OPEN: usize = 64;

/// Descriptors belong to the process, so all its runs share this count.
static OPEN: AtomicUsize = AtomicUsize::new(0);

/// Whether an input keeps its file open.
pub(super) enum OpenState {
    Open { _permit: Option<Arc<Permit>> },
    Closed(Box<Reopening>),
}

impl OpenState {
    /// For another view of the same open file.
    pub(super) fn shared(&self) -> OpenState {
        OpenState::Open {
            _permit: if let OpenState::Open { _permit: permit } = self { permit.clone() } else { None },
        }
    }
}

/// One of the open files that `OPEN` counts, until it is dropped.
pub(super) struct Permit;

impl Drop for Permit {
    fn drop(&mut self) {
        OPEN.fetch_sub(1, Relaxed);
    }
}

/// What it takes to open a closed input again, and to tell that its file has not changed.
pub(super) struct Reopening {
    options: ReadOptions,
    wanted: Vec<String>,
    version: Version,
}

/// The files that a path stands for: itself, unless it is a pattern and no file has that very name.
pub fn expand(path: &Path) -> Outcome<Vec<PathBuf>> {
    match wildcards::matches(path) {
        None => Ok(vec![path.to_owned()]),
        Some(Err(error)) => Err(Fault::io(format_args!("look for {}", path.display()), &error)),
        Some(Ok(found)) if found.is_empty() => {
            Err(Fault::error(format!("no file matches {}", path.display())).hint(
                "`*` stands for any characters and `?` for one; files are found from the current folder",
            ))
        }
        Some(Ok(found)) => Ok(found),
    }
}

impl Input {
    /// As `open`, with an input for each sheet if the options ask for all.
    pub fn open_all(
        path: &Path,
        options: &ReadOptions,
        wanted: &[String],
        reporter: &Arc<Reporter>,
    ) -> Outcome<Vec<Input>> {
        // A pipe has no version, and cannot be opened again.
        let version = files::version(path).filter(|_| options.staged.is_none() && path != Path::new("-"));
        let (is_crowded, permit) = (OPEN.fetch_add(1, Relaxed) >= MOST_OPEN, Arc::new(Permit));
        let mut first = Input::open(path, options, wanted, reporter)?;
        let others = first.format.take_other_sheets().into_iter();
        let mut inputs: Vec<Input> = others.map(|format| first.with_format(format)).collect();
        inputs.insert(0, first);
        for input in &mut inputs {
            let sheet = input.format.sheet_name().map(str::to_owned);
            if let (Some(sheet), Some(xlsx::ALL_SHEETS)) = (&sheet, options.sheet.as_deref()) {
                input.name = xlsx::sheet_label(&input.file, sheet);
            }
            input.open_state = match version.filter(|_| is_crowded || options.is_let_go) {
                None => OpenState::Open { _permit: Some(permit.clone()) },
                Some(version) => {
                    input.format = Box::new(ClosedFile::of(&*input.format));
                    let options = ReadOptions { sheet, ..options.clone() };
                    OpenState::Closed(Box::new(Reopening { options, wanted: wanted.to_vec(), version }))
                }
            };
        }
        Ok(inputs)
    }

    /// This input opened afresh, to be scanned in its place, if it was closed.
    pub fn reopened(&self) -> Outcome<Option<Input>> {
        let OpenState::Closed(reopening) = &self.open_state else { return Ok(None) };
        let source = ByteSource::open(&self.path)?.named(Path::new(&self.file));
        if files::version(&self.path) != Some(reopening.version) {
            return Err(super::changed_while_read(&self.file));
        }
        let format = detect::open(source, &reopening.options, &reopening.wanted, &self.log)?;
        Ok(Some(self.with_format(format)))
    }

    /// The sheet that it is, if its file is a workbook.
    pub fn sheet_name(&self) -> Option<&str> {
        self.format.sheet_name()
    }

    /// Another view of the same file, with no columns watched.
    pub(super) fn with_format(&self, format: Box<dyn Format>) -> Input {
        Input {
            most_rows: self.most_rows,
            rejects: self.rejects.clone(),
            name: self.name.clone(),
            file: self.file.clone(),
            path: self.path.clone(),
            format,
            open_state: self.open_state.shared(),
            watch: Default::default(),
            log: self.log.clone(),
        }
    }
}

/// What is remembered of a file that is closed.
struct ClosedFile {
    names: Vec<String>,
    stored_types: Vec<Option<StoredType>>,
    decimal: DecimalMark,
    doubts: watch::Doubts,
    states_types: bool,
    sheet_name: Option<String>,
}

impl ClosedFile {
    fn of(format: &dyn Format) -> ClosedFile {
        ClosedFile {
            names: format.names().to_vec(),
            stored_types: (0..format.names().len()).map(|column| format.stored_type(column)).collect(),
            decimal: format.decimal(),
            doubts: format.doubts(),
            states_types: format.states_types(),
            sheet_name: format.sheet_name().map(str::to_owned),
        }
    }
}

impl Format for ClosedFile {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn stored_type(&self, column: usize) -> Option<StoredType> {
        self.stored_types[column]
    }

    fn decimal(&self) -> DecimalMark {
        self.decimal
    }

    fn doubts(&self) -> watch::Doubts {
        self.doubts
    }

    fn states_types(&self) -> bool {
        self.states_types
    }

    fn sheet_name(&self) -> Option<&str> {
        self.sheet_name.as_deref()
    }

    fn scan(&self, _: &[bool], _: bool) -> Outcome<Box<dyn Pieces + '_>> {
        unreachable!("a closed input is reopened before it is scanned")
    }
}
