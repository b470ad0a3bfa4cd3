//! Calls a compiled row loop on one batch.
//!
//! Every input and output of a kernel is an array with one word for each row. In outline it does:
//!
//! ```text
//! for row in job.row..job.end
//!     for each formula, filters as early as they can go
//!         value = if job.enabled[formula] { compute } else { UNREADABLE }
//!         a filter that is enabled and false goes on to the next row
//!     job.outputs[formula][job.kept] = value;  job.selection[job.kept] = row;  job.kept += 1
//! ```
//!
//! A formula that fails may not matter, because a later verb drops its row. So unless the cell is sure
//! to be used, the row runs again with that formula off, and the cell holds its error from then on.
#![allow(unsafe_code)]

use std::sync::Arc;

use super::inputs::Words;
use super::{Frame, date_forms};
use crate::base::fault::{Fault, Outcome, Severity};
use crate::base::origin::Origin;
use crate::column::{Column, ColumnBuilder, DataType, HIDDEN};
use crate::native::heap::{Value, extend_column};
use crate::plan::program::{Action, Bound, Job, RowStep, WINDOW};
use crate::plan::{Computed, Demand, Want};
use crate::value::decimal::Scale;
use crate::value::{Datum, long, number};

/// A kernel, with all that it needs but the batch.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub frame: &'a Frame<'a>,
    pub rows: &'a RowStep,
    pub demand: &'a Demand,
    pub captured: &'a [Value],
}

/// A cell that failed: its place among the kept rows, its formula, and the fault.
type Failure = (usize, usize, Fault);

impl Call<'_> {
    /// Computes the formulas: by the kernel, but for those that turn out to be on dates.
    pub fn run(&self, inputs: &[Option<&Column>], rows: usize) -> Computed {
        let form_of = |index: usize| {
            let form = self.rows.formulas[index].date_form.filter(|_| self.demand.results[index] != Want::No);
            form.filter(|&form| date_forms::applies(form, inputs)).map(|form| (index, form))
        };
        let on_dates: Vec<_> = (0..self.rows.formulas.len()).filter_map(form_of).collect();
        if on_dates.is_empty() {
            return self.run_kernel(inputs, rows);
        }
        let mut results = self.demand.results.clone();
        on_dates.iter().for_each(|&(index, _)| results[index] = Want::No);
        let demand = Demand::with_filters(self.rows, results, |filter| self.demand.enabled[filter]);
        let mut computed = Call { demand: &demand, ..*self }.run_kernel(inputs, rows);
        for (index, form) in on_dates {
            let kept = (0..computed.rows)
                .map(|row| computed.selection.as_ref().map_or(row, |rows| rows[row] as usize));
            computed.columns[index] =
                Some(date_forms::compute(form, inputs, kept, self.rows.formulas[index].span));
        }
        computed
    }

    fn run_kernel(&self, inputs: &[Option<&Column>], rows: usize) -> Computed {
        let formulas = &self.rows.formulas;
        let Some(kernel) = self.rows.kernel.filter(|_| self.demand.enabled.contains(&true)) else {
            return Computed { rows, selection: None, columns: vec![None; formulas.len()], fault: None };
        };
        let scales = self.scales(inputs).unwrap_or_else(|| vec![f64::NAN; self.rows.bounds.len()]);
        let spelled: Vec<Option<Column>> =
            (0..inputs.len()).map(|input| self.spelled(input, inputs[input])).collect();
        let words: Vec<Words> = (0..inputs.len())
            .map(|input| self.words(input, spelled[input].as_ref().or(inputs[input])))
            .collect();
        let input_starts: Vec<*const u64> = words.iter().map(Words::start).collect();
        let room = |is_filter| Vec::<f64>::with_capacity(if is_filter { 0 } else { rows });
        let mut outputs: Vec<Vec<f64>> = formulas.iter().map(|formula| room(formula.is_filter)).collect();
        let output_starts: Vec<*mut f64> = outputs.iter_mut().map(Vec::as_mut_ptr).collect();
        let filters = formulas.iter().any(|formula| formula.is_filter);
        let mut selection = Vec::<u32>::with_capacity(if filters { rows } else { 0 });
        let mut job = Job {
            row: 0,
            end: rows,
            kept: 0,
            formula: 0,
            enabled: self.demand.enabled.as_ptr(),
            captured: self.captured.as_ptr().cast(),
            inputs: input_starts.as_ptr(),
            outputs: output_starts.as_ptr().cast(),
            selection: selection.as_mut_ptr(),
            scales: scales.as_ptr(),
        };
        let mut failures = Vec::new();
        let fault = self.run_rows(kernel, &mut job, inputs, &words, &mut failures).err();

        // SAFETY: the kernel has written `kept` entries of each array that it was given room in.
        unsafe {
            selection.set_len(if filters { job.kept } else { 0 });
            let derived = outputs.iter_mut().zip(formulas).filter(|(_, formula)| !formula.is_filter);
            derived.for_each(|(output, _)| output.set_len(job.kept));
        }
        let columns =
            outputs.into_iter().enumerate().map(|(formula, words)| self.column(formula, words, &failures));
        let dropped_some = selection.last().is_some_and(|&last| last as usize + 1 != job.kept);
        Computed {
            rows: job.kept,
            columns: columns.collect(),
            selection: dropped_some.then(|| Arc::new(selection)),
            fault,
        }
    }

    /// Runs the job to its end. A row that fails runs again without the failed formula, unless that cell is sure to
    /// be used.
    fn run_rows(
        &self,
        kernel: usize,
        job: &mut Job,
        inputs: &[Option<&Column>],
        words: &[Words],
        failures: &mut Vec<Failure>,
    ) -> Outcome {
        let end = job.end;
        if let Some(vector) =
            self.rows.vector_kernel.filter(|_| end >= 2 && !self.demand.enabled.contains(&false))
            && self.enter(vector, job)? != 0
        {
            job.kept = end;
            return Ok(());
        }
        while let Err(fault) = self.enter_watching(kernel, job, words) {
            let (row, kept, mut outcome) = (job.row, job.kept, Err(fault));
            let (mut enabled, mut failed) = (self.demand.enabled.clone(), Vec::new());
            while let Err(fault) = outcome {
                let fault = self.explain(fault, inputs, row, &failed);
                if fault.severity() != Severity::Error || self.is_sure_to_be_used(job.formula) {
                    return Err(fault);
                }
                enabled[job.formula] = false;
                failed.push((kept, job.formula, fault));
                (job.row, job.end, job.enabled) = (row, row + 1, enabled.as_ptr());
                outcome = self.enter_watching(kernel, job, words);
            }
            failures.extend(failed.into_iter().filter(|_| job.kept > kept));
            (job.row, job.end, job.enabled) = (row + 1, end, self.demand.enabled.as_ptr());
        }
        Ok(())
    }

    /// As `enter`, but a long number that stops the kernel is warned of, and its row runs again.
    fn enter_watching(&self, kernel: usize, job: &mut Job, words: &[Words]) -> Outcome {
        while let Err(fault) = self.enter(kernel, job) {
            let column = match self.frame.unreadable.get().and_then(|input| words.get(input)) {
                Some(Words::Watched(tripwire)) if tripwire.trip(job.row) => tripwire.column,
                _ => return Err(fault),
            };
            self.frame.unreadable.set(None);
            let span = fault.0.span.unwrap_or_default();
            long::warn_of_rounding(column.get(job.row), column.origin(job.row), span, self.frame.reporter());
        }
        Ok(())
    }

    /// See [`Job::scales`].
    fn scales(&self, inputs: &[Option<&Column>]) -> Option<Vec<f64>> {
        let mut scales: Vec<Scale> = Vec::with_capacity(self.rows.bounds.len());
        for &bound in &self.rows.bounds {
            scales.push(match bound {
                Bound::Input(input) if !self.demand.inputs[input] => Scale::default(),
                Bound::Input(input) => inputs[input]?.scale()?,
                Bound::Literal(number) => Scale::default().including(number)?,
                Bound::Captured(place) => Scale::default().including(self.captured[place].as_number()?)?,
                Bound::Global(global) => {
                    Scale::default().including(self.frame.global(global).as_number()?)?
                }
                Bound::Sum(left, right) => scales[left].plus(scales[right])?,
                Bound::Product(left, right) => scales[left].times(scales[right])?,
                Bound::Rounded(value, decimals) => scales[value].rounded(decimals)?,
            });
        }
        Some(scales.into_iter().map(Scale::power).collect())
    }

    fn enter(&self, kernel: usize, job: &mut Job) -> Outcome<i64> {
        // SAFETY: the kernel is this program's, and `run_kernel` gave the job an array of `end` words for each
        // input that an enabled formula reads, and room for as many outputs.
        unsafe { self.frame.enter(self.frame.module().kernels[kernel], std::ptr::from_mut(job).cast()) }
    }

    fn is_sure_to_be_used(&self, index: usize) -> bool {
        let formula = &self.rows.formulas[index];
        self.rows.is_ordered
            || formula.is_filter
            || (self.demand.results[index] == Want::Surely && !formula.is_early)
    }

    /// Gives a fault its line of the data, or its true cause. A kernel that meets an unreadable word says only
    /// which input or formula gave it.
    fn explain(&self, fault: Fault, inputs: &[Option<&Column>], row: usize, failed: &[Failure]) -> Fault {
        let span = fault.0.span.unwrap_or_default();
        // What `_prev` or `_first` gives is from another row's line.
        let own_input = |action: &Action| match action {
            Action::Read { column, input } if !is_window(&column.text) && self.demand.inputs[*input] => {
                inputs[*input]
            }
            _ => None,
        };
        let read = || self.rows.actions.iter().filter_map(own_input);
        match self.frame.unreadable.take() {
            None => read().map(|column| column.origin(row).line_only()).fold(fault, Fault::in_cell),
            Some(input) if input < inputs.len() => {
                inputs[input].expect("it was read").why_no_number(row).at(span)
            }
            Some(source) => {
                let earlier = failed.iter().find(|(_, formula, _)| inputs.len() + formula == source);
                earlier.expect("only a formula that failed is unreadable").2.clone()
            }
        }
    }

    /// Takes over the values that a formula gave, and makes them a column if that is wanted.
    fn column(&self, formula: usize, words: Vec<f64>, failures: &[Failure]) -> Option<Column> {
        let is_wanted = self.demand.results[formula] != Want::No;
        let mut failures = failures.iter().filter(|failure| failure.1 == formula).peekable();
        let is_float = |&word: &f64| !word.is_nan() || number::is_empty(word);
        let are_floats =
            self.rows.formulas[formula].data_type == DataType::Float || words.iter().all(is_float);
        if are_floats && failures.peek().is_none() {
            return is_wanted.then(|| Column::from_numbers(words));
        }
        let mut builder = ColumnBuilder::default();
        for word in words {
            // SAFETY: the kernel gave up its reference to each value that it stored.
            let value = unsafe { Value::from_word(word.to_bits()) };
            if is_wanted && number::is_unreadable(word) {
                builder.push(Datum::Failed(&failures.next().expect("it failed").2.encode()), Origin::UNKNOWN);
            } else if is_wanted {
                extend_column(&mut builder, std::slice::from_ref(&value));
            }
        }
        is_wanted.then(|| builder.finish())
    }
}

fn is_window(column: &str) -> bool {
    column.strip_prefix(HIDDEN).is_some_and(|purpose| purpose.starts_with(WINDOW))
}
