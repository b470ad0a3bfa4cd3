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
pub(super) enum Residence {
    Open { _place: Option<Arc<Place>> },
    Closed(Box<Reopening>),
}

impl Residence {
    /// For another view of the same open file.
    pub(super) fn shared(&self) -> Residence {
        Residence::Open {
            _place: if let Residence::Open { _place: place } = self { place.clone() } else { None },
        }
    }
}

/// One of the places that `OPEN` counts.
pub(super) struct Place;

impl Drop for Place {
    fn drop(&mut self) {
        OPEN.fetch_sub(1, Relaxed);
    }
}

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
        let (is_crowded, place) = (OPEN.fetch_add(1, Relaxed) >= MOST_OPEN, Arc::new(Place));
        let mut first = Input::open(path, options, wanted, reporter)?;
        let others = first.format.take_other_sheets().into_iter();
        let mut inputs: Vec<Input> = others.map(|format| first.with_format(format)).collect();
        inputs.insert(0, first);
        for input in &mut inputs {
            let sheet = input.format.sheet_name().map(str::to_owned);
            if let (Some(sheet), Some(xlsx::ALL_SHEETS)) = (&sheet, options.sheet.as_deref()) {
                input.name = xlsx::sheet_label(&input.file, sheet);
            }
            input.residence = match version.filter(|_| is_crowded) {
                None => Residence::Open { _place: Some(place.clone()) },
                Some(version) => {
                    input.format = Box::new(Header::of(&*input.format));
                    let options = ReadOptions { sheet, ..options.clone() };
                    Residence::Closed(Box::new(Reopening { options, wanted: wanted.to_vec(), version }))
                }
            };
        }
        Ok(inputs)
    }

    /// This input opened afresh, to be scanned in its place, if it was closed.
    pub fn reopened(&self) -> Outcome<Option<Input>> {
        let Residence::Closed(reopening) = &self.residence else { return Ok(None) };
        let source = ByteSource::open(&self.path)?.named(Path::new(&self.file));
        if files::version(&self.path) != Some(reopening.version) {
            return Err(Fault::error(format!(
                "cannot read {}: it changed while it was being read",
                self.file
            )));
        }
        let format = detect::open(source, &reopening.options, &reopening.wanted, &self.log)?;
        Ok(Some(self.with_format(format)))
    }

    /// The sheet that it is, if its file is a workbook.
    pub fn sheet_name(&self) -> Option<&str> {
        self.format.sheet_name()
    }

    fn with_format(&self, format: Box<dyn Format>) -> Input {
        Input {
            most_rows: self.most_rows,
            rejects: self.rejects.clone(),
            name: self.name.clone(),
            file: self.file.clone(),
            path: self.path.clone(),
            format,
            residence: self.residence.shared(),
            watch: Default::default(),
            log: self.log.clone(),
        }
    }
}

/// What is remembered of a file that is closed.
struct Header {
    names: Vec<String>,
    stored_types: Vec<Option<StoredType>>,
    decimal: DecimalMark,
    doubts: watch::Doubts,
    states_types: bool,
    sheet_name: Option<String>,
}

impl Header {
    fn of(format: &dyn Format) -> Header {
        Header {
            names: format.names().to_vec(),
            stored_types: (0..format.names().len()).map(|column| format.stored_type(column)).collect(),
            decimal: format.decimal(),
            doubts: format.doubts(),
            states_types: format.states_types(),
            sheet_name: format.sheet_name().map(str::to_owned),
        }
    }
}

impl Format for Header {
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
