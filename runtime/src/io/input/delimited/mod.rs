//! Reads CSV, TSV and their kin.
//!
//! `survey` looks at the start of the file once, for its separator, header and decimal mark. In a
//! scan, `chunks` cuts the rest at row ends, and each thread then takes its chunk through `index`
//! (where the fields are), `rows` (which of them make rows) and `cells` (their text, in columns).
//! Cutting and indexing share one reading of quotes, in `syntax`.

mod cells;
mod chunks;
mod classify;
mod index;
mod line_limit;
#[cfg(test)]
mod random_tests;
mod rows;
mod separator;
mod survey;
mod syntax;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex};

use super::source::ByteSource;
use super::{Format, LONGEST_ROW, MOST_COLUMNS, Piece, Pieces, ReadOptions};
use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::base::os::process;
use crate::base::report::{Reporter, lock};
use crate::column::{Batch, Column, Origins, Slot};
use crate::value::{DecimalMark, Style};
use chunks::{Chunk, Chunks};
use index::Index;
use survey::Survey;
use syntax::Word;
pub use syntax::{can_separate, count_lines};

/// Settings that change how the work is done, but never its result.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// How many bytes to read at a time.
    pub block: Option<usize>,
    /// Does without vector instructions.
    pub portable: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { block: process::has_small_batches().then_some(64), portable: false }
    }
}

pub struct Delimited {
    source: ByteSource,
    survey: Survey,
    /// The tag of every slot.
    tag: u8,
    missing: Vec<String>,
    block: usize,
    reporter: Arc<Reporter>,
}

impl Delimited {
    pub fn open(
        mut source: ByteSource,
        options: &ReadOptions,
        wanted: &[String],
        reporter: &Arc<Reporter>,
        tuning: Tuning,
    ) -> Outcome<Self> {
        let mut survey = survey::survey(&mut source, options, wanted)?;
        survey.dialect.portable = tuning.portable;
        for (topic, note) in &survey.notes {
            reporter.show_once(topic, note);
        }
        // A block should stay in the processor's cache, yet hold enough rows to pay for setting up each column.
        let block = tuning.block.unwrap_or((survey.names.len() << 10).clamp(192 << 10, 2 << 20));
        let tag = Slot::cell_tag(Style { decimal: survey.decimal, dates: options.dates, ..Style::default() });
        Ok(Self { source, survey, tag, missing: options.na.clone(), block, reporter: reporter.clone() })
    }
}

impl Format for Delimited {
    fn names(&self) -> &[String] {
        &self.survey.names
    }

    fn decimal(&self) -> DecimalMark {
        self.survey.decimal
    }

    fn doubts(&self) -> super::watch::Doubts {
        self.survey.doubts
    }

    fn scan(&self, needed: &[bool], again: bool) -> Outcome<Box<dyn Pieces + '_>> {
        if again {
            self.source.keep();
        }
        let register = |(column, name): (usize, &String)| {
            (needed.get(column) == Some(&true))
                .then(|| self.reporter.register_column(&self.source.name, name))
        };
        let width = needed.iter().filter(|&&needed| needed).count();
        Ok(Box::new(Scan {
            file: self,
            registered: self.names().iter().enumerate().map(register).collect(),
            chunks: Chunks::new(&self.source, self.survey.dialect, self.survey.body, self.block, width),
            scratch: Mutex::default(),
        }))
    }
}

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
        let (mut index, mut words) = lock(&self.scratch).pop().unwrap_or_default();
        let mut chunk = self.chunks.next(&mut words)?;
        let (dialect, walked_from) = (self.file.survey.dialect, chunk.range.end - chunk.walked);
        index.build(dialect, &chunk.bytes, chunk.range.start..walked_from, chunk.after_return);
        if chunk.walked > 0 {
            index.extend(dialect, walked_from, &words);
        }
        let piece = self.read(&mut chunk, &index);
        lock(&self.scratch).push((index, words));
        Some(piece)
    }

    fn expected(&self) -> Option<u64> {
        Some(self.file.source.length()? / self.file.block as u64 + 1)
    }

    fn is_short(&self) -> bool {
        self.file.source.length().is_some_and(|length| length <= 2 * self.file.block as u64)
    }
}

impl Scan<'_> {
    fn read(&self, chunk: &mut Chunk, index: &Index) -> Piece {
        let file = self.file;
        let rows = rows::find(file, chunk, index);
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
        Piece {
            number: chunk.number,
            batch,
            fault: rows.fault.or(chunk.fault.take()),
            warnings: rows.warnings,
        }
    }
}
