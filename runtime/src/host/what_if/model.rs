//! The program as a function: parameters in, and out the cells of the last row of its last table.

use std::ops::Range;

use super::spelled;
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::column::{Batch, Column, Field, Schema};
use crate::engine::{Flow, InOrder, drive_steps};
use crate::host::runner::Runner;
use crate::io::output::NamedRow;
use crate::native::Run;
use crate::native::prints::{Captured, Printed, Prints};
use crate::plan::program::{Constant, Parameter};
use crate::value::{Datum, number, scalar};

/// The program within one scenario.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub runner: &'a Runner<'a>,
    /// The parameters' values, where nothing says otherwise.
    pub base: &'a [Constant],
    /// Those that the scenario has set, for an error to name.
    pub varied: &'a [usize],
    /// The most threads to use, or 0 for as many as there are cores.
    pub threads: usize,
}

/// A parameter's index, and a value for it.
pub type Setting = (usize, Constant);

/// What one scenario comes to: the parameters that were solved for, and what to print.
pub struct Answer {
    pub solved: Vec<Setting>,
    pub printed: Captured,
}

impl<'a> Model<'a> {
    pub fn parameter(&self, index: usize) -> &'a Parameter {
        &self.runner.program().parameters[index]
    }

    /// Runs the program once, and keeps what it prints, as it is to be shown.
    pub fn answer(&self, solved: Vec<Setting>) -> Outcome<Answer> {
        let printed = self.execute(&solved, None, self.runner.options.write.is_for_people())?;
        Ok(Answer { solved, printed })
    }

    /// A run that is only looked at. With a `stream`, it has random numbers of its own.
    pub fn run(&self, settings: &[Setting], stream: Option<u64>) -> Outcome<Captured> {
        self.execute(settings, stream, false)
    }

    /// The numbers in these columns of a run's result.
    pub fn results(&self, settings: &[Setting], columns: &[&str]) -> Outcome<Vec<f64>> {
        // Only a table that is made for people has its totals.
        let run = self.execute(settings, None, self.runner.options.what_if.row.is_some())?;
        columns
            .iter()
            .map(|column| self.result(&run, column).map_err(|fault| self.blame(fault, settings)))
            .collect()
    }

    /// The column's value in the last table: in the row that `--row` names, or else in the last.
    fn result(&self, run: &Captured, column: &str) -> Outcome<f64> {
        let table @ Printed { schema, rows, .. } = run
            .tables
            .last()
            .ok_or_else(|| Fault::error(format!("the program printed no table to find `{column}` in")))?;
        let loosely =
            || Schema::of_file(&Vec::from_iter(schema.names().map(str::to_owned))).find_text(column);
        let (place, name) =
            (schema.exactly(column).map_or_else(loosely, Ok)?, self.runner.options.what_if.row.as_deref());
        let row = name.map_or_else(|| Ok(self.last_row(rows)), |name| named_row(table, name).map(Some))?;
        match row.map_or(Ok(number::EMPTY), |row| scalar::to_number(row.cell(rows, place)))? {
            value if !number::is_empty(value) => Ok(value),
            _ => Err(Fault::error(format!(
                "`{column}` has no value in {}",
                name.map_or("the last row".to_owned(), |name| format!("the row {}", quoted(name.as_bytes())))
            ))),
        }
    }

    /// The last row. A note says so if its first cell differs between runs, as after a sort, since the results are
    /// then about different things.
    fn last_row(&self, rows: &Batch) -> Option<NamedRow<'static>> {
        let last = rows.rows.checked_sub(1)?;
        if let (1.., first @ (Datum::Text(_) | Datum::Cell(..))) = (last, rows.column(0).get(last))
            && scalar::number_if_any(first).is_none()
            && *self.runner.result_row.get_or_init(|| scalar::to_string(first)) != scalar::to_string(first)
        {
            let note = Fault::new(
                Severity::Note,
                "results come from the last row, which is not the same one in every run",
            );
            self.runner
                .reporter()
                .show_once("last row", &note.hint("`--row NAME` follows one row, or a total"));
        }
        Some(NamedRow::plain(last))
    }

    fn execute(&self, settings: &[Setting], stream: Option<u64>, is_for_people: bool) -> Outcome<Captured> {
        let (mut parameters, invocation) = (self.base.to_vec(), &self.runner.invocation);
        settings.iter().for_each(|(index, value)| parameters[*index] = value.clone());
        let mut run = Run::new(
            invocation,
            parameters,
            Prints::Captured(Captured { is_for_people, ..Captured::default() }),
            self.threads,
        );
        run.stream = stream.unwrap_or(run.stream);
        let outcome = run.execute();
        invocation.shared.stop_recording();
        outcome.map_err(|fault| self.blame(fault, settings))?;
        match run.output.into_inner() {
            Prints::Captured(captured) => Ok(captured),
            Prints::Written(_) | Prints::Explained(_) => unreachable!("a scenario's output is captured"),
        }
    }

    /// Names the values with which something went wrong.
    pub fn blame(&self, fault: Fault, settings: &[Setting]) -> Fault {
        let all = self
            .varied
            .iter()
            .map(|&index| (index, &self.base[index]))
            .chain(settings.iter().map(|(index, value)| (*index, value)));
        fault.in_scenario(
            Vec::from_iter(
                all.map(|(index, value)| format!("{}={}", self.parameter(index).name, spelled(value))),
            )
            .join(", "),
        )
    }

    /// Does `work` for the numbers from 0 to `count`, some at a time and on all threads, and hands the results to `take`
    /// in order. The first is done alone, so that it parses the input for the others with every thread.
    pub fn for_each<T: Send + 'static>(
        &self,
        count: usize,
        unit: Option<&'static str>,
        work: impl Fn(&Model, Range<usize>) -> Outcome<T> + Sync,
        mut take: impl FnMut(T) -> Outcome + Send,
    ) -> Outcome {
        take(work(self, 0..count.min(1))?)?;
        let (mut context, alone) = (self.runner.context_with(self.threads), Model { threads: 1, ..*self });
        context.progress_unit = unit.filter(|_| self.threads == self.runner.threads());
        let numbers = |range: Range<usize>| {
            Batch::of([Column::from_numbers(range.map(|number| number as f64 + 1.0).collect())])
        };
        let some = |batch: Batch| {
            let first = batch.column(0).numbers()[0] as usize;
            work(&alone, first..first + batch.rows)
        };
        let gather = InOrder::new(some, |done| take(done).map(|()| Flow::More));
        drive_steps(context, count.saturating_sub(1), (count / 1000).clamp(1, 256), &numbers, &gather)
            .map(drop)
    }
}

pub fn last_table(run: &Captured) -> Outcome<&Printed> {
    run.tables.last().ok_or_else(|| Fault::error("the program printed no table to take a result from"))
}

fn named_row<'a>(table: &'a Printed, name: &str) -> Outcome<NamedRow<'a>> {
    let problem = match NamedRow::find(&table.rows, &table.look, 0, name)[..] {
        [only] => return Ok(only),
        [] => "no row",
        _ => "more than one row",
    };
    Err(Fault::error(format!("the last table has {problem} called {}", quoted(name.as_bytes())))
        .hint("give a total's label, or as many of a row's first cells as it takes, as in `North, Desks`"))
}

/// A table of the analysis's own, as if the program had printed it.
pub fn printed(columns: Vec<(&str, Column)>) -> Printed {
    let (names, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    let schema = Schema::new(names.into_iter().map(Field::new).collect());
    Printed::plain(schema, Batch::of(columns))
}
