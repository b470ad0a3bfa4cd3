//! Takes the parts of a kernel that read one column of text out of its loop, so that a [`Memo`] can answer them.
//!
//! ```text
//! where(desk == "fx" && rate > 0.05).derive(month: _format(_date(day), "%Y-%m"), cost: rate * principal)
//!
//! 1. desk == "fx"              a memo, on all rows
//! 2. rate > 0.05, cost         the loop, on the rows that are left: no other row's numbers are parsed
//! 3. month                     a memo, on the rows that are left then
//! ```
//!
//! If a memo gives up, the whole batch runs through the plain loop, which finds the first fault in row order.

use std::sync::Arc;

use super::memo::Memo;
use crate::base::os::process;
use crate::column::Column;
use crate::plan::program::{RowStep, View};
use crate::plan::{Computed, Demand, Kernel, KernelWorker, Want};

/// The most texts that a memo keeps. A test is often one comparison, which beats a table too large for the cache.
const MOST_FOR_A_TEST: usize = 1 << 14;
const MOST_FOR_A_FORMULA: usize = 1 << 17;

/// One thread's kernel, and its memos.
pub struct Stages<'a> {
    step: &'a RowStep,
    demand: &'a Demand,
    kernel: KernelWorker<'a>,
    /// For the filters that come first, in their order. Neighbours on one column share a memo.
    tests: Vec<Memo>,
    /// Each with the index of its formula.
    formulas: Vec<(usize, Memo)>,
}

/// The rows of a batch that the filters have kept so far. See [`Computed::selection`].
struct Kept {
    rows: usize,
    selection: Option<Arc<Vec<u32>>>,
}

impl<'a> Stages<'a> {
    pub fn new(kernel: &'a dyn Kernel, demand: &'a Demand, is_helper: bool) -> Self {
        let step = kernel.step();
        let (tests, formulas) = (leading_tests(step), text_formulas(step, demand));
        Self { step, demand, kernel: kernel.worker(is_helper), tests, formulas }
    }

    pub fn run(&mut self, inputs: &[Option<&Column>], rows: usize) -> Computed {
        let has_memos = !self.tests.is_empty() || !self.formulas.is_empty();
        let is_worthwhile = has_memos && (rows >= 64 || process::has_small_batches());
        let computed = is_worthwhile.then(|| self.run_in_stages(inputs, rows)).flatten();
        self.tests.truncate(self.tests.iter().take_while(|memo| memo.is_useful()).count());
        self.formulas.retain(|(_, memo)| memo.is_useful());
        computed.unwrap_or_else(|| (self.kernel)(self.demand, inputs, rows))
    }

    fn run_in_stages(&mut self, inputs: &[Option<&Column>], rows: usize) -> Option<Computed> {
        let mut kept = Kept { rows, selection: None };
        for memo in &mut self.tests {
            let passed = memo.test(&mut self.kernel, &kept.pick(inputs[memo.input]?))?;
            kept.narrow(passed.len(), Some(Arc::new(passed)));
        }
        let rest = self.rest();
        let pick =
            |(column, &is_read): (&Option<&Column>, &bool)| Some(kept.pick(column.filter(|_| is_read)?));
        let picked = Vec::from_iter(inputs.iter().zip(&rest.inputs).map(pick));
        let mut computed =
            (self.kernel)(&rest, &Vec::from_iter(picked.iter().map(Option::as_ref)), kept.rows);
        kept.narrow(computed.rows, computed.selection.take());
        for (formula, memo) in &mut self.formulas {
            let texts = kept.pick(inputs[memo.input]?);
            computed.columns[*formula] = Some(memo.compute(&mut self.kernel, &texts)?);
        }
        Some(Computed { selection: kept.selection, ..computed })
    }

    /// What is left for the loop.
    fn rest(&self) -> Demand {
        let mut results = self.demand.results.clone();
        self.formulas.iter().for_each(|&(formula, _)| results[formula] = Want::No);
        let is_left = |filter: usize| !self.tests.iter().any(|memo| memo.demand.enabled[filter]);
        Demand::with_filters(self.step, results, is_left)
    }
}

impl Kept {
    fn pick(&self, column: &Column) -> Column {
        self.selection.as_ref().map_or_else(|| column.slice(0..self.rows), |rows| column.pick(rows))
    }

    /// Keeps `rows` of these rows: those in `selection`, or else the first ones.
    fn narrow(&mut self, rows: usize, selection: Option<Arc<Vec<u32>>>) {
        self.selection = match (self.selection.take(), selection) {
            (outer, _) if rows == self.rows => outer,
            (None, inner) => inner,
            (Some(outer), None) => Some(Arc::new(outer[..rows].to_vec())),
            (Some(outer), Some(inner)) => {
                Some(Arc::new(inner.iter().map(|&row| outer[row as usize]).collect()))
            }
        };
        self.rows = rows;
    }
}

/// A memo for each of the first filters that read only one column of text. A later filter must not run first: it
/// may drop a row that an earlier one would have failed on.
fn leading_tests(step: &RowStep) -> Vec<Memo> {
    let of = |filters: &[usize]| {
        Demand::with_filters(step, vec![Want::No; step.formulas.len()], |filter| filters.contains(&filter))
    };
    let input_of = |&filter: &usize| only_text_input(step, &of(&[filter]));
    let filters = Vec::from_iter((0..step.formulas.len()).filter(|&index| step.formulas[index].is_filter));
    let neighbours = filters.chunk_by(|left, right| input_of(left) == input_of(right));
    neighbours.map_while(|run| Some(Memo::new(of(run), input_of(&run[0])?, MOST_FOR_A_TEST))).collect()
}

/// A memo for each needed formula that reads only one column of text.
fn text_formulas(step: &RowStep, demand: &Demand) -> Vec<(usize, Memo)> {
    let memo = |formula: usize| {
        let mut results = vec![Want::No; step.formulas.len()];
        results[formula] = demand.results[formula];
        let part = Demand::with_filters(step, results, |_| false);
        only_text_input(step, &part).map(|input| (formula, Memo::new(part, input, MOST_FOR_A_FORMULA)))
    };
    (0..step.formulas.len()).filter(|&formula| demand.results[formula] != Want::No).filter_map(memo).collect()
}

fn only_text_input(step: &RowStep, part: &Demand) -> Option<usize> {
    let mut inputs = part.inputs();
    inputs
        .next()
        .filter(|&input| inputs.next().is_none() && matches!(step.inputs[input], View::Value | View::Text))
}
