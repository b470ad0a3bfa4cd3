//! A fused run of `where`, `derive` and `select`: a compiled loop, and the columns that it is bound to.
//!
//! Cells that are only passed along never enter the loop. They stay in their columns, and are picked
//! by the list of rows that the loop kept.

use std::sync::Arc;

use super::Want;
use super::program::RowStep;
use crate::base::fault::Fault;
use crate::column::{Batch, Column};

/// A kernel, bound to the columns of its input.
#[derive(Clone)]
pub struct RowOperator {
    pub bindings: Bindings,
    pub kernel: Arc<dyn Kernel>,
}

/// A step's compiled loop, with the values of the variables that it uses. This is all that the plan and the
/// engine know of generated code.
pub trait Kernel: Send + Sync {
    fn step(&self) -> &RowStep;

    /// Readies the loop for one thread. It is called on the program's thread; `is_helper` says that the
    /// worker will move to another.
    fn worker(&self, is_helper: bool) -> KernelWorker<'_>;
}

/// Runs the loop on its input columns, which have this many rows.
pub type KernelWorker<'a> = Box<dyn FnMut(&Demand, &[Option<&Column>], usize) -> Computed + Send + 'a>;

/// Which columns a kernel reads, and where each column of the result comes from.
#[derive(Clone)]
pub struct Bindings {
    /// The input's column for each input of the kernel.
    pub reads: Vec<usize>,
    pub outputs: Vec<Binding>,
}

/// Where a column of the result comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Input(usize),
    InputAsText(usize),
    Formula(usize),
}

/// What a kernel made of one batch: the rows that passed, up to the first that failed.
pub struct Computed {
    pub rows: usize,
    /// The rows that were kept, unless they are simply the first ones.
    pub selection: Option<Arc<Vec<u32>>>,
    /// By formula.
    pub columns: Vec<Option<Column>>,
    pub fault: Option<Fault>,
}

/// What one pass over a table asks of a kernel.
pub struct Demand {
    pub results: Vec<Want>,
    pub enabled: Vec<bool>,
    pub inputs: Vec<bool>,
}

impl Demand {
    /// `results` says which formulas' columns are needed. Filters, and what they use, run anyway.
    pub fn new(rows: &RowStep, results: Vec<Want>) -> Self {
        Self::with_filters(rows, results, |_| true)
    }

    /// As `new`, but only the chosen filters run.
    pub fn with_filters(rows: &RowStep, results: Vec<Want>, is_chosen: impl Fn(usize) -> bool) -> Self {
        let (mut enabled, mut inputs) = (vec![false; results.len()], vec![false; rows.inputs.len()]);
        for (index, formula) in rows.formulas.iter().enumerate().rev() {
            enabled[index] |= (formula.is_filter && is_chosen(index)) || results[index] != Want::No;
            if enabled[index] {
                formula.uses.iter().for_each(|&used| enabled[used] = true);
                formula.inputs.iter().for_each(|&input| inputs[input] = true);
            }
        }
        Self { results, enabled, inputs }
    }

    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        (0..self.inputs.len()).filter(|&input| self.inputs[input])
    }
}

impl RowOperator {
    /// Whether it can drop rows.
    pub fn filters(&self) -> bool {
        self.kernel.step().formulas.iter().any(|formula| formula.is_filter)
    }

    /// Which formulas must run, and which columns they and the consumer need of an input this wide.
    pub fn demand(&self, width: usize, need: &[Want]) -> (Demand, Vec<Want>) {
        let (step, filters) = (self.kernel.step(), self.filters());
        let (mut input_need, mut results) = (vec![Want::No; width], vec![Want::No; step.formulas.len()]);
        for (&binding, &want) in self.bindings.outputs.iter().zip(need) {
            match binding {
                Binding::Input(column) | Binding::InputAsText(column) => {
                    input_need[column].raise_to(if filters { want.of_some_rows() } else { want })
                }
                Binding::Formula(formula) => results[formula].raise_to(want),
            }
        }
        let demand = Demand::new(step, results);
        demand.inputs().for_each(|input| input_need[self.bindings.reads[input]].raise_to(Want::Maybe));
        (demand, input_need)
    }
}

impl Bindings {
    /// The columns of a batch that the kernel reads.
    pub fn inputs<'a>(&self, batch: &'a Batch) -> Vec<Option<&'a Column>> {
        self.reads.iter().map(|&column| batch.columns[column].as_ref()).collect()
    }

    /// The needed columns of the result, from a batch and what the kernel made of it.
    pub fn result(&self, batch: &Batch, computed: &Computed, need: &[Want]) -> Batch {
        let kept = |column| match &computed.selection {
            Some(selection) => batch.column(column).pick(selection),
            None => batch.column(column).slice(0..computed.rows),
        };
        let output = |(&binding, &want): (&Binding, &Want)| match binding {
            _ if want == Want::No => None,
            Binding::Formula(formula) => computed.columns[formula].clone(),
            Binding::Input(column) => Some(kept(column)),
            Binding::InputAsText(column) => Some(kept(column).as_text()),
        };
        Batch { rows: computed.rows, columns: self.outputs.iter().zip(need).map(output).collect() }
    }
}
