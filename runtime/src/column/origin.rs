//! Where cells came from, so that an error names file, line and column even after a sort or a join.

use std::ops::Range;
use std::sync::Arc;

use crate::base::origin::Origin;

/// The origins of a column's cells. They are read only to report an error, so they are cheap to
/// pass on and slow to look up.
#[derive(Clone, Debug)]
pub enum Origins {
    /// Each entry gives a row's origin, and the rows up to the next entry are on the lines after it.
    Runs(Vec<(usize, Origin)>),
    /// The bits of each row's origin, less `shift`. The columns of one file can thus share a list.
    Listed { bits: Arc<Vec<u64>>, shift: u64 },
    /// Rows picked from another column, counted from `offset` there.
    Picked { from: Arc<Origins>, offset: usize, rows: Arc<Vec<u32>> },
}

impl Default for Origins {
    fn default() -> Self {
        Origins::Runs(Vec::new())
    }
}

impl Origins {
    /// The origins of so many rows. Short runs are listed instead, which is smaller and needs no search.
    pub fn of_runs(runs: Vec<(usize, Origin)>, rows: usize) -> Origins {
        let are_short = runs.len() > 64.max(rows / 4);
        let runs = Origins::Runs(runs);
        if are_short { Origins::Listed { bits: Arc::new(runs.bits(0..rows)), shift: 0 } } else { runs }
    }

    pub fn of(&self, row: usize) -> Origin {
        match self {
            Origins::Runs(runs) => origin_in(runs, row),
            Origins::Listed { bits, shift } => Origin::from_bits(bits[row].wrapping_add(*shift)),
            Origins::Picked { from, offset, rows } => match rows[row] {
                super::NO_ROW => Origin::UNKNOWN,
                picked => from.of(offset + picked as usize),
            },
        }
    }

    /// The bits of the origin of each of these rows.
    pub fn bits(&self, rows: Range<usize>) -> Vec<u64> {
        if let Origins::Listed { bits, shift } = self {
            return bits[rows].iter().map(|bits| bits.wrapping_add(*shift)).collect();
        }
        if let Origins::Picked { from, offset, rows: picked } = self
            && let Origins::Listed { bits, shift } = &**from
        {
            let of =
                |&row: &u32| bits[*offset..].get(row as usize).map_or(0, |bits| bits.wrapping_add(*shift));
            return picked[rows].iter().map(of).collect();
        }
        if let Origins::Picked { from, offset, rows: picked } = self
            && let Origins::Runs(runs) = &**from
            && let [(0, first)] = runs[..]
        {
            let of = |&row: &u32| {
                if row == super::NO_ROW { 0 } else { first.below(offset + row as usize).to_bits() }
            };
            return picked[rows].iter().map(of).collect();
        }
        let Origins::Runs(runs) = self else { return rows.map(|row| self.of(row).to_bits()).collect() };
        let mut bits = Vec::with_capacity(rows.len());
        let later = runs[runs.partition_point(|&(start, _)| start <= rows.start)..]
            .iter()
            .take_while(|(start, _)| *start < rows.end);
        let mut first = origin_in(runs, rows.start);
        for (end, next) in later.copied().chain([(rows.end, Origin::UNKNOWN)]) {
            bits.extend((0..end - rows.start - bits.len()).map(|row| first.below(row).to_bits()));
            first = next;
        }
        bits
    }

    pub fn are_unknown(&self) -> bool {
        matches!(self, Origins::Runs(runs) if runs.is_empty())
    }
}

/// The origin of a row, given the entries of [`Origins::Runs`].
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
