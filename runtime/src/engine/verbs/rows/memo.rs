//! Computes a formula or a test once for each text that differs, and not once for each row.
//!
//! ```text
//! desk          key     _upper(desk)
//! fx-rates       0      FX-RATES
//! credit         1      CREDIT
//! fx-rates       0      (not computed)
//! ```
//!
//! A kernel has no side effects, so equal inputs give equal results. Only faults, warnings and origins tell two
//! such rows apart, and at the first of those the memo gives up.

use std::sync::Arc;

use crate::base::held_warnings;
use crate::column::{Column, ColumnBuilder};
use crate::engine::keys::{KeyIndex, first_rows};
use crate::plan::{Demand, KernelWorker};

const MOST_BYTES: usize = 10 << 20;

/// After this many rows, texts that hardly ever repeat are not worth looking up.
const TRIAL_ROWS: usize = 4096;

/// What one part of a kernel gave for each text so far.
pub struct Memo {
    pub demand: Demand,
    /// The only input of the kernel that the part reads.
    pub input: usize,
    keys: KeyIndex,
    most_keys: usize,
    /// How the texts are to be read. Equal texts mean the same only while that stays the same.
    tag: u8,
    /// For each key, whether it passes the part's filters.
    passes: Vec<bool>,
    /// For each key, the value of the part's formula, if it has one.
    results: ColumnBuilder,
    rows_seen: usize,
    has_given_up: bool,
}

impl Memo {
    pub fn new(demand: Demand, input: usize, most_keys: usize) -> Self {
        let (keys, passes, results) = Default::default();
        Self { demand, input, keys, most_keys, tag: 0, passes, results, rows_seen: 0, has_given_up: false }
    }

    /// The rows that pass.
    pub fn test(&mut self, kernel: &mut KernelWorker, texts: &Column) -> Option<Vec<u32>> {
        let (mut rows, mut count) = (self.look_up(kernel, texts)?, 0);
        // Each row's number is written over the keys, whether it passes or not, which takes no branch.
        for row in 0..rows.len() {
            let passes = self.passes[rows[row] as usize];
            rows[count] = row as u32;
            count += usize::from(passes);
        }
        rows.truncate(count);
        Some(rows)
    }

    /// The formula's value in each row.
    pub fn compute(&mut self, kernel: &mut KernelWorker, texts: &Column) -> Option<Column> {
        self.look_up(kernel, texts).map(|keys| self.results.gather(&keys))
    }

    pub fn is_useful(&self) -> bool {
        !self.has_given_up
            && self.keys.count() <= self.most_keys
            && self.keys.size() + self.results.size() <= MOST_BYTES
            && (self.rows_seen < TRIAL_ROWS || (self.rows_seen - self.keys.count()) * 128 > self.rows_seen)
    }

    /// Each row's key, or nothing if the memo gives up.
    fn look_up(&mut self, kernel: &mut KernelWorker, texts: &Column) -> Option<Vec<u32>> {
        self.has_given_up = true;
        self.tag = texts.common_tag(self.tag)?;
        let keys = self.keys.insert_all(&[texts], texts.rows());
        if self.keys.count() > self.passes.len() {
            self.learn(kernel, &texts.pick(&Arc::new(first_rows(&keys, self.passes.len()))))?;
        }
        (self.rows_seen, self.has_given_up) = (self.rows_seen + texts.rows(), false);
        Some(keys)
    }

    /// Runs the kernel on texts that are new.
    fn learn(&mut self, kernel: &mut KernelWorker, texts: &Column) -> Option<()> {
        let mut inputs = vec![None; self.demand.inputs.len()];
        inputs[self.input] = Some(texts);
        let (computed, warnings) = held_warnings::during(|| kernel(&self.demand, &inputs, texts.rows()));
        (computed.fault.is_none() && warnings.is_empty()).then_some(())?;
        for column in computed.columns.iter().flatten() {
            (!column.may_have_failures() && !column.has_origins()).then(|| self.results.extend(column))?;
        }
        let first = self.passes.len();
        self.passes.resize(first + texts.rows(), false);
        for kept in 0..computed.rows {
            self.passes[first + computed.selection.as_ref().map_or(kept, |rows| rows[kept] as usize)] = true;
        }
        Some(())
    }
}
