//! Kernels: the compiled loops of row verbs, made ready for the engine to call on any thread.
#![allow(unsafe_code)]

mod call;
mod date_forms;
mod inputs;
mod tripwire;

use std::sync::Arc;

use super::Frame;
use super::heap::{Frozen, PlainValues, ThreadBound, Value, region};
use super::run::RunState;
use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::engine::Gathered;
use crate::plan::program::{RowStep, Step};
use crate::plan::{Bindings, Computed, Demand, Kernel, KernelWorker, Want};
use call::Call;

/// How many rows a kernel with side effects is given at a time.
const ORDERED_ROWS: usize = 4096;

/// A kernel with no side effects, which may run later, again, or on many threads at once.
pub struct CompiledKernel {
    state: Arc<RunState>,
    step: usize,
    /// The variables that the formulas use, then the globals, as they were where the verb stands.
    captured: Captured,
}

/// The values that a kernel uses, in a form that can sit in a plan.
enum Captured {
    OfOneRun(ThreadBound),
    Shared(PlainValues),
}

impl CompiledKernel {
    /// A kernel that `is_shared` among runs must capture only plain values.
    pub fn new(frame: &Frame, step: usize, variables: &[Value], is_shared: bool) -> Self {
        let globals =
            rows_of(frame.state, step).globals.iter().map(|&global| frame.global(global).snapshot());
        let values = Vec::from_iter(variables.iter().map(Value::snapshot).chain(globals));
        let captured = if is_shared {
            Captured::Shared(PlainValues::new(&values))
        } else {
            Captured::OfOneRun(ThreadBound::new(values))
        };
        Self { state: frame.state.clone(), step, captured }
    }

    /// Runs on one batch, with a frame and a region of its own.
    fn run(&self, demand: &Demand, captured: &[Value], inputs: &[Option<&Column>], rows: usize) -> Computed {
        let step = self.step();
        let work = || {
            let frame = Frame::new(&self.state, None);
            let globals = step.globals.iter().zip(&captured[captured.len() - step.globals.len()..]);
            globals.for_each(|(&index, value)| frame.set_global(index, value.clone()));
            Call { frame: &frame, rows: step, demand, captured }.run(inputs, rows)
        };
        // SAFETY: a kernel with no side effects stores no value, and its results are copied into columns.
        let (computed, end) = unsafe { region::run(work) };
        if end.has_abandoned && captured.iter().any(Value::is_counted) {
            region::note_abandoned();
        }
        self.state.invocation.note_leaks(&end);
        computed
    }
}

impl Kernel for CompiledKernel {
    fn step(&self) -> &RowStep {
        rows_of(&self.state, self.step)
    }

    fn worker(&self, is_helper: bool) -> KernelWorker<'_> {
        let copy = match &self.captured {
            Captured::Shared(plain) => {
                return Box::new(move |demand, inputs, rows| {
                    // SAFETY: no value outlives the region of a batch.
                    self.run(demand, unsafe { plain.values() }, inputs, rows)
                });
            }
            Captured::OfOneRun(own) if !is_helper => {
                return Box::new(move |demand, inputs, rows| self.run(demand, own.values(), inputs, rows));
            }
            Captured::OfOneRun(own) => Frozen::new(own.values()),
        };
        // SAFETY: no value outlives the region of a batch.
        Box::new(move |demand, inputs, rows| self.run(demand, unsafe { copy.values() }, inputs, rows))
    }
}

/// Runs a kernel that has side effects: every formula on every row, in order, on the program's own frame.
pub fn run_in_order(
    frame: &Frame,
    step: &RowStep,
    bindings: &Bindings,
    captured: &[Value],
    input: &Batch,
) -> Outcome<Batch> {
    let need = vec![Want::Surely; bindings.outputs.len()];
    let demand = Demand::new(step, vec![Want::Surely; step.formulas.len()]);
    let (call, mut gathered) = (
        Call { frame, rows: step, demand: &demand, captured },
        Gathered::new(&need, frame.context().memory()),
    );
    for start in (0..input.rows).step_by(ORDERED_ROWS) {
        let batch = input.slice(start..input.rows.min(start + ORDERED_ROWS));
        let mut computed = call.run(&bindings.inputs(&batch), batch.rows);
        computed.fault.take().map_or(Ok(()), Err)?;
        gathered.extend(&bindings.result(&batch, &computed, &need))?;
    }
    Ok(gathered.finish())
}

fn rows_of(state: &RunState, step: usize) -> &RowStep {
    match &state.invocation.module.program.steps[step] {
        Step::Rows(rows) => rows,
        _ => unreachable!("a kernel is made from a step of rows"),
    }
}
