//! Writes Parquet files.
//!
//! A file has one type for each column, and the last row may be the one that rules a type out. So rows are first
//! set aside in a `Spool`, while `types` notes what each column could still be. Then `encode` makes the row groups.

mod encode;
mod spool;
mod types;

use crate::base::fault::Outcome;
use crate::base::names::unique_names;
use crate::column::{Batch, StoredType};
use crate::io::output::Layout;
use crate::io::output::data::numeric_cells;
use spool::Spool;
use types::Candidates;

/// A table on its way to a Parquet file.
pub struct ParquetTable {
    names: Vec<String>,
    candidates: Vec<Candidates>,
    spool: Spool,
}

/// Some rows, ready to be added to a table.
pub struct ParquetRows {
    candidates: Vec<Candidates>,
    packed: spool::Packed,
}

impl ParquetRows {
    /// Any thread may call this. Every column must be filled, with no failed cell.
    pub fn new(layout: &Layout, batch: &Batch) -> Self {
        let column = |index| numeric_cells::without_not_available(batch.column(index));
        let batch = &Batch {
            rows: batch.rows,
            columns: (0..batch.columns.len()).map(|index| Some(column(index))).collect(),
        };
        let survey = |index| Candidates::of(batch.column(index), layout.stored_type(index));
        Self { candidates: (0..batch.columns.len()).map(survey).collect(), packed: spool::pack(batch) }
    }
}

impl ParquetTable {
    pub fn new(layout: &Layout) -> Self {
        let candidates =
            (0..layout.names.len()).map(|index| Candidates::all(layout.stored_type(index))).collect();
        Self { names: unique_names(&layout.names), candidates, spool: Spool::default() }
    }

    pub fn add(&mut self, rows: ParquetRows) -> Outcome {
        self.candidates.iter_mut().zip(rows.candidates).for_each(|(so_far, more)| so_far.narrow(more));
        self.spool.push(rows.packed)
    }

    /// Sends the whole file to `to`, a row group at a time.
    pub fn finish(self, threads: usize, to: &mut dyn FnMut(&[u8]) -> Outcome) -> Outcome {
        let types: Vec<StoredType> = self.candidates.iter().map(Candidates::best).collect();
        encode::write_file(&self.names, &types, &self.spool, threads, to)
    }
}
