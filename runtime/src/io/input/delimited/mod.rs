//! Reads CSV, TSV and their kin.
//!
//! `survey` looks at the start of the file once, for its separator (with `sniff`), header and decimal mark.
//! A file that is not standard CSV is rewritten by `notation` as it is read. In a
//! scan, `chunks` cuts the rest at row ends, and each thread then takes its chunk through `index`
//! (where the fields are), `rows` (which of them make rows) and `cells` (their text, in columns).
//! Cutting and indexing share one reading of quotes, in `syntax`.

mod cells;
mod chunks;
mod classify;
mod index;
mod line_limit;
mod notation;
mod oddities;
#[cfg(test)]
mod random_tests;
mod rejects;
mod rows;
mod separator;
mod sniff;
mod survey;
mod syntax;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex};

use super::source::ByteSource;
use super::{Format, LONGEST_ROW, MOST_COLUMNS, Piece, Pieces, ReadOptions, register_columns};
use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::base::os::process;
use crate::base::report::{Reporter, lock};
use crate::column::{Batch, Column, Origins, Slot};
use crate::value::{DecimalMark, Style};
use chunks::{Chunk, Chunks};
use classify::Vectors;
use index::Index;
pub use rejects::{Reject, RejectFiles};
use survey::Survey;
use syntax::Word;
pub use syntax::{can_separate, count_lines};

/// Settings that change how the work is done, but never its result.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// How many bytes to read at a time.
    pub block: Option<usize>,
    pub vectors: Vectors,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { block: process::has_small_batches().then_some(64), vectors: Vectors::Widest }
    }
}

/// An opened file of delimited text.
pub struct Delimited {
    source: ByteSource,
    survey: Survey,
    /// The tag of every slot.
    tag: u8,
    missing: Vec<String>,
    block: usize,
    /// The rows of the wrong length, if they are set aside.
    rejects: Option<Arc<[Reject]>>,
    reporter: Arc<Reporter>,
}

impl Delimited {
    pub fn open(
        source: ByteSource,
        options: &ReadOptions,
        wanted: &[String],
        reporter: &Arc<Reporter>,
        tuning: Tuning,
    ) -> Outcome<Self> {
        let (source, mut survey) = survey::survey(source, options, wanted)?;
        survey.dialect.vectors = tuning.vectors;
        for (topic, note) in &survey.notes {
            reporter.show_once(topic, note);
        }
        // A block should stay in the processor's cache, yet hold enough rows to pay for setting up each column.
        let block = tuning.block.unwrap_or((survey.names.len() << 10).clamp(192 << 10, 2 << 20));
        let tag = Slot::cell_tag(Style { decimal: survey.decimal, dates: options.dates, ..Style::default() });
        let rejects = options.rejects.as_ref().map(|_| Arc::default());
        let mut file = Self {
            source,
            survey,
            tag,
            missing: options.na.clone(),
            block,
            rejects,
            reporter: reporter.clone(),
        };
        if let Some(path) = &options.rejects {
            let rejects = file.find_rejects(options.rows.unwrap_or(usize::MAX));
            if !rejects.is_empty() {
                let name = &file.source.name;
                reporter.show_once(
                    &format!("rejects of {name}"),
                    &rejects::count_note(name, rejects.len(), path),
                );
            }
            file.rejects = Some(rejects.into());
        }
        Ok(file)
    }

    /// Finds the rejects in a pass of their own, so that they do not depend on how much the program reads.
    fn find_rejects(&self, mut rows_left: usize) -> Vec<Reject> {
        let (scan, mut all) = (self.start_scan(&[], true), Vec::new());
        while let Some((piece, rejects)) = scan.read_next(rows_left) {
            all.extend(rejects);
            rows_left -= piece.batch.rows;
            if rows_left == 0 || piece.fault.is_some() {
                break;
            }
        }
        all
    }

    fn start_scan(&self, needed: &[bool], again: bool) -> Scan<'_> {
        if again {
            self.source.keep();
        }
        let width = needed.iter().filter(|&&needed| needed).count();
        Scan {
            file: self,
            registered: register_columns(&self.reporter, &self.source.name, self.names(), needed),
            chunks: Chunks::new(&self.source, self.survey.dialect, self.survey.body, self.block, width),
            scratch: Mutex::default(),
        }
    }
}

impl Format for Delimited {
    fn is_quick_to_scan_again(&self) -> bool {
        !self.source.is_stream()
    }

    fn names(&self) -> &[String] {
        &self.survey.names
    }

    fn decimal(&self) -> DecimalMark {
        self.survey.decimal
    }

    fn doubts(&self) -> super::watch::Doubts {
        self.survey.doubts
    }

    fn rejects(&self) -> Arc<[Reject]> {
        self.rejects.clone().unwrap_or_default()
    }

    fn scan(&self, needed: &[bool], again: bool) -> Outcome<Box<dyn Pieces + '_>> {
        Ok(Box::new(self.start_scan(needed, again)))
    }
}

/// One pass over the file.
struct Scan<'a> {
    file: &'a Delimited,
    /// For each column that is needed, its number in origins.
    registered: Vec<Option<u32>>,
    chunks: Chunks<'a>,
    /// Working memory that no thread is using.
    scratch: Mutex<Vec<(Index, Vec<Word>)>>,
}

impl Pieces for Scan<'_> {
    fn next(&self) -> Option<Piece> {
        self.next_within(usize::MAX)
    }

    fn next_within(&self, rows: usize) -> Option<Piece> {
        self.read_next(rows).map(|(piece, _)| piece)
    }

    fn expected(&self) -> Option<u64> {
        Some(self.file.source.length()? / self.file.block as u64 + 1)
    }

    fn is_short(&self) -> bool {
        self.file.source.length().is_some_and(|length| length <= 2 * self.file.block as u64)
    }
}

impl Scan<'_> {
    /// The next piece, with at most `most_rows` rows, and the rows that were set aside from it.
    fn read_next(&self, most_rows: usize) -> Option<(Piece, Vec<Reject>)> {
        let (mut index, mut words) = lock(&self.scratch).pop().unwrap_or_default();
        let mut chunk = self.chunks.next(&mut words)?;
        let (dialect, walked_from) = (self.file.survey.dialect, chunk.range.end - chunk.walked);
        index.build(dialect, &chunk.bytes, chunk.range.start..walked_from, chunk.after_return);
        if chunk.walked > 0 {
            index.extend(dialect, walked_from, &words);
        }
        let read = self.read(&mut chunk, &index, most_rows);
        lock(&self.scratch).push((index, words));
        Some(read)
    }

    fn read(&self, chunk: &mut Chunk, index: &Index, most_rows: usize) -> (Piece, Vec<Reject>) {
        let file = self.file;
        let rows = rows::find(file, chunk, index, most_rows);
        let needed: Vec<bool> = self.registered.iter().map(Option::is_some).collect();
        let slots = cells::extract(file, &mut chunk.bytes, index, &rows, &needed);
        let bytes = self.chunks.share(std::mem::take(&mut chunk.bytes));
        let column = |(slots, registered): (Vec<Slot>, &Option<u32>)| {
            let source = (*registered)?;
            let runs = rows.lines.iter().map(|&(row, line)| (row, Origin::new(source, line)));
            Some(Column::from_slots(slots, bytes.clone(), Origins::Runs(runs.collect())))
        };
        let columns = slots.into_iter().zip(&self.registered).map(column).collect();
        let batch = Batch { rows: rows.shape.rows(), columns };
        let piece = Piece {
            number: chunk.number,
            batch,
            fault: rows.fault.or(chunk.fault.take()),
            warnings: rows.warnings,
        };
        (piece, rows.rejects)
    }
}
