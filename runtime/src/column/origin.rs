//! Where cells came from, so that an error names file, line and column even after a sort or a join.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A registered column of a file, in the high 24 bits, and a line of that file in the low 39. The bit
/// between them says that the whole line is meant.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin(u64);

const LINE_BITS: u32 = 40;
const WHOLE_LINE: u64 = 1 << (LINE_BITS - 1);

impl Origin {
    pub const UNKNOWN: Origin = Origin(0);

    /// `source` comes from `Reporter::register_column`; lines count from 1.
    pub fn new(source: u32, line: u64) -> Self {
        Self(u64::from(source) << LINE_BITS | line)
    }

    /// The cell's line, for an error that is no one cell's fault.
    pub fn line_only(self) -> Self {
        if self == Self::UNKNOWN { self } else { Self(self.0 | WHOLE_LINE) }
    }

    fn below(self, rows: usize) -> Self {
        if self == Self::UNKNOWN { self } else { Self(self.0 + rows as u64) }
    }
}

/// The origins of a column's cells. They are read only to report an error, so they are cheap to
/// pass on and slow to look up.
#[derive(Clone, Debug)]
pub enum Origins {
    /// Each entry gives a row's origin, and the rows up to the next entry are on the lines after it.
    Runs(Vec<(usize, Origin)>),
    /// Rows picked from another column, counted from `offset` there.
    Picked { from: Arc<Origins>, offset: usize, rows: Arc<Vec<u32>> },
}

impl Default for Origins {
    fn default() -> Self {
        Origins::Runs(Vec::new())
    }
}

impl Origins {
    pub fn of(&self, row: usize) -> Origin {
        match self {
            Origins::Runs(runs) => origin_in(runs, row),
            Origins::Picked { from, offset, rows } => match rows[row] {
                super::NO_ROW => Origin::UNKNOWN,
                picked => from.of(offset + picked as usize),
            },
        }
    }

    pub fn are_unknown(&self) -> bool {
        matches!(self, Origins::Runs(runs) if runs.is_empty())
    }
}

pub fn origin_in(runs: &[(usize, Origin)], row: usize) -> Origin {
    match runs.partition_point(|&(start, _)| start <= row) {
        0 => Origin::UNKNOWN,
        after => runs[after - 1].1.below(row - runs[after - 1].0),
    }
}

/// Notes in `runs` that `row`, which lies after all rows noted so far, came from `origin`.
#[inline]
pub fn note_origin(runs: &mut Vec<(usize, Origin)>, row: usize, origin: Origin) {
    let implied = runs.last().map_or(Origin::UNKNOWN, |&(start, first)| first.below(row - start));
    if implied != origin {
        runs.push((row, origin));
    }
}

/// The columns of all files read so far.
#[derive(Default)]
pub struct Sources {
    numbers: HashMap<(String, String), u32>,
}

impl Sources {
    pub fn register(&mut self, file: &str, column: &str) -> u32 {
        let next = self.numbers.len() as u32 + 1;
        *self.numbers.entry((file.to_owned(), column.to_owned())).or_insert(next)
    }

    pub fn describe(&self, origin: Origin) -> String {
        let (source, line) = ((origin.0 >> LINE_BITS) as u32, origin.0 & (WHOLE_LINE - 1));
        match self.numbers.iter().find(|&(_, &number)| number == source) {
            Some(((file, _), _)) if origin.0 & WHOLE_LINE != 0 => format!("{file}:{line}"),
            Some(((file, column), _)) => format!("{file}:{line}, column `{column}`"),
            None => format!("line {line}"),
        }
    }
}
