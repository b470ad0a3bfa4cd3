//! Hands out pieces of a file whose rows were all found when it was opened, as JSON's and a sheet's are.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Format, MOST_SLOTS, Piece, Pieces, ReadOptions, register_columns};
use crate::base::fault::{Fault, Outcome};
use crate::base::origin::Origin;
use crate::base::os::process;
use crate::base::report::Reporter;
use crate::column::{Batch, Column, Origins, Slot};
use crate::value::{Datum, DecimalMark, Stated, Style};

const PIECE_BYTES: u64 = 256 << 10;

/// Where a row starts in its file's text, and the line that messages give for it.
#[derive(Clone, Copy)]
pub struct Mark {
    pub offset: u64,
    pub line: u64,
}

/// A file whose rows can be read in any order.
pub trait RowReader: Send + Sync {
    fn marks(&self) -> &[Mark];

    fn sheet_name(&self) -> Option<&str> {
        None
    }

    /// The topic and the warning that using these columns deserves, if any.
    fn warning(&self, _needed: &[bool]) -> Option<(String, Fault)> {
        None
    }

    /// Puts the cells of `rows` in `cells`, counting rows from the first of them.
    fn fill(&self, rows: Range<usize>, cells: &mut Cells) -> Outcome;
}

/// The [`Format`] of any [`RowReader`].
pub struct Listed<R> {
    pub file: String,
    pub names: Vec<String>,
    pub rows: R,
    pub options: ReadOptions,
    pub reporter: Arc<Reporter>,
    /// The sheets after this one, when all of a workbook's are read.
    pub others: Vec<Box<dyn Format>>,
}

impl<R: RowReader> Format for Listed<R> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn decimal(&self) -> DecimalMark {
        self.options.decimal.unwrap_or_default()
    }

    fn sheet_name(&self) -> Option<&str> {
        self.rows.sheet_name()
    }

    fn take_other_sheets(&mut self) -> Vec<Box<dyn Format>> {
        std::mem::take(&mut self.others)
    }

    fn states_types(&self) -> bool {
        true
    }

    fn scan(&self, needed: &[bool], _again: bool) -> Outcome<Box<dyn Pieces + '_>> {
        let registered = register_columns(&self.reporter, &self.file, &self.names, needed);
        let width = registered.iter().flatten().count().max(1);
        let most_rows = if process::has_small_batches() { 3 } else { MOST_SLOTS / width };
        let pieces = cut(self.rows.marks(), most_rows);
        let warning = self.rows.warning(needed);
        Ok(Box::new(Scan { file: self, registered, warning, pieces, started: AtomicUsize::new(0) }))
    }
}

/// The rows of each piece. There is always at least one.
fn cut(marks: &[Mark], most_rows: usize) -> Vec<Range<usize>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    while let Some(first) = marks.get(start) {
        let rows = marks[start..].partition_point(|mark| mark.offset < first.offset + PIECE_BYTES);
        let end = start + rows.min(most_rows);
        pieces.push(start..end);
        start = end;
    }
    if pieces.is_empty() {
        pieces.push(0..0);
    }
    pieces
}

struct Scan<'a, R> {
    file: &'a Listed<R>,
    /// For each column that is needed, its number in origins.
    registered: Vec<Option<u32>>,
    pieces: Vec<Range<usize>>,
    /// It goes with the first piece.
    warning: Option<(String, Fault)>,
    started: AtomicUsize,
}

impl<R: RowReader> Pieces for Scan<'_, R> {
    fn next(&self) -> Option<Piece> {
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        let rows = self.pieces.get(number)?.clone();
        let empties = |source: &Option<u32>| vec![Slot::EMPTY; source.map_or(0, |_| rows.len())];
        let columns = self.registered.iter().map(empties).collect();
        let mut cells = Cells { columns, bytes: Vec::new(), options: &self.file.options };
        let fault = self.file.rows.fill(rows.clone(), &mut cells).err();

        let marks = &self.file.rows.marks()[rows];
        let breaks: Vec<usize> =
            (0..marks.len()).filter(|&row| row == 0 || marks[row].line != marks[row - 1].line + 1).collect();
        let bytes = Arc::new(cells.bytes);
        let column = |(slots, source): (Vec<Slot>, &Option<u32>)| {
            let source = (*source)?;
            let runs = breaks.iter().map(|&row| (row, Origin::new(source, marks[row].line)));
            Some(Column::from_slots(slots, bytes.clone(), Origins::Runs(runs.collect())))
        };
        let columns = cells.columns.into_iter().zip(&self.registered).map(column).collect();
        let batch = Batch { rows: marks.len(), columns };
        let batch = if fault.is_some() { batch.slice(0..0) } else { batch };
        let warnings = self.warning.iter().filter(|_| number == 0).cloned().collect();
        Some(Piece { number: number as u64, batch, fault, warnings })
    }

    fn is_short(&self) -> bool {
        self.pieces.len() <= 2
    }
}

/// The columns of a piece in the making. A cell that is never set is empty.
pub struct Cells<'a> {
    columns: Vec<Vec<Slot>>,
    bytes: Vec<u8>,
    options: &'a ReadOptions,
}

impl Cells<'_> {
    #[inline(always)]
    pub fn needs(&self, column: usize) -> bool {
        self.columns.get(column).is_some_and(|slots| !slots.is_empty())
    }

    pub fn set(&mut self, row: usize, column: usize, text: &str, stated: Stated) {
        self.set_utf8(row, column, text.as_bytes(), stated);
    }

    /// As `set`, for bytes that are known to be UTF-8.
    #[inline(always)]
    pub fn set_utf8(&mut self, row: usize, column: usize, text: &[u8], stated: Stated) {
        if self.needs(column) && !self.options.na.iter().any(|marker| marker.as_bytes() == text) {
            // What the file itself calls a number has a decimal point, whatever `--decimal` says of text.
            let decimal =
                self.options.decimal.filter(|_| stated == Stated::Text).unwrap_or(DecimalMark::Point);
            let style = Style { decimal, dates: self.options.dates, stated };
            self.columns[column][row] = match text.len() {
                0..=Slot::INLINE => Slot::short(text, Slot::cell_tag(style)),
                _ => Slot::encode(Datum::Cell(text, style), &mut self.bytes),
            };
        }
    }
}
