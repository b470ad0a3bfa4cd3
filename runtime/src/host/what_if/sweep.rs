//! `--sweep`, `--scenarios` and `--grid`: runs every scenario, on all cores, and gathers the results in order.

use std::ops::Range;
use std::sync::Arc;

use super::run_scenario;
use super::scenarios::Scenarios;
use super::stacking::Stack;
use crate::base::fault::{Fault, Outcome, Span, counted};
use crate::column::{Batch, Column, Field, Schema};
use crate::engine::{self, Context, Execute, Flow, InOrder, drive_steps};
use crate::host::session::Runner;
use crate::io::output::Output;
use crate::native::prints::Captured;
use crate::plan::Node;
use crate::plan::program::Constant;
use crate::value::{Datum, scalar};

pub fn run(runner: &Runner, base: &[Constant], output: &mut Output) -> Outcome {
    let asked = &runner.options.what_if;
    if asked.is_grid && (asked.sweeps.len() != 2 || asked.scenarios.is_some()) {
        return Err(
            Fault::usage("--grid needs exactly two sweeps").hint("the first goes down and the second across")
        );
    }
    let scenarios = Scenarios::new(runner, base)?;
    let (varied, threads) = (scenarios.varied(), runner.threads());
    let run = |number, threads| run_scenario(runner, scenarios.parameters(base, number), &varied, threads);
    let mut results =
        Results { scenarios: &scenarios, is_grid: asked.is_grid, stacks: Vec::new(), next: 0, output };

    // The first run has all threads, to parse the input for the others. Then each thread runs its own.
    results.add(run(0, threads)?)?;
    let mut context = runner.context();
    context.progress_unit = Some("scenarios");
    let numbers = |range: Range<usize>| {
        Batch::of([Column::from_numbers(range.map(|number| number as f64 + 1.0).collect())])
    };
    let run_all = |batch: Batch| {
        batch.column(0).numbers().iter().map(|&number| run(number as usize, 1)).collect::<Outcome<Vec<_>>>()
    };
    let gather =
        |runs: Vec<Captured>| runs.into_iter().try_for_each(|run| results.add(run)).map(|()| Flow::More);
    drive_steps(
        context,
        scenarios.count - 1,
        (scenarios.count / 1000).clamp(1, 64),
        &numbers,
        &InOrder::new(run_all, gather),
    )?;

    context.progress_unit = None;
    for table in std::mem::take(&mut results.stacks).into_iter().map(|(stack, _)| stack.finish()) {
        let table = if asked.is_grid { grid(context, &scenarios, &table)? } else { table };
        engine::write(context, &table, results.output)?;
    }
    Ok(())
}

/// Where the first table of a stack was printed, and its columns.
type Printed = (Span, Arc<Schema>);

struct Results<'a> {
    scenarios: &'a Scenarios,
    is_grid: bool,
    /// A stack for each of the tables that a run prints.
    stacks: Vec<(Stack, Printed)>,
    next: usize,
    output: &'a mut Output,
}

impl Results<'_> {
    fn add(&mut self, run: Captured) -> Outcome {
        run.lines.iter().try_for_each(|line| self.output.print_line(line))?;
        let cells: usize = run.tables.iter().map(|(schema, rows, _)| schema.len() * rows.rows).sum();
        if self.is_grid && (cells != 1 || run.tables.len() != 1) {
            let fault = Fault::error(format!(
                "--grid needs a result of one value, but a run gave {}",
                counted(cells, "value")
            ));
            return Err(fault.hint("`select` one column of a table with one row, or leave out --grid"));
        }
        let steps = self.scenarios.steps(self.next);
        let labels: Vec<Datum> = steps
            .flat_map(|(axis, step)| axis.labels.iter().map(move |(_, column)| column.get(step)))
            .collect();
        let mut is_used = vec![false; self.stacks.len()];
        for (schema, rows, span) in &run.tables {
            // Some runs may skip a table, so it is known by its place in the program, or else by its columns.
            let find = |fits: &dyn Fn(&Printed) -> bool| {
                (0..is_used.len()).find(|&index| !is_used[index] && fits(&self.stacks[index].1))
            };
            let known = find(&|(place, _)| place == span || self.is_grid)
                .or_else(|| find(&|(_, first)| first.names().eq(schema.names())));
            let index = known.unwrap_or_else(|| {
                let labels = self.scenarios.axes.iter().flat_map(|axis| &axis.labels);
                self.stacks
                    .push((Stack::new(labels.map(|(name, _)| name.as_str())), (*span, schema.clone())));
                self.stacks.len() - 1
            });
            is_used.get_mut(index).into_iter().for_each(|is_used| *is_used = true);
            self.stacks[index].0.add(&labels, schema, rows);
        }
        self.next += 1;
        Ok(())
    }
}

/// The first parameter down and the second across.
fn grid(context: Context, scenarios: &Scenarios, stacked: &Arc<Node>) -> Outcome<Arc<Node>> {
    let [(corner, down), (_, across)] = [0, 1].map(|axis| &scenarios.axes[axis].labels[0]);
    if stacked.schema.len() != 3 || across.rows() > crate::base::limits::COLUMNS {
        return Err(Fault::error(
            "--grid needs the same one column from every run, and at most 100,000 values across",
        ));
    }
    let (all, value) = (stacked.collect_all(context)?, &stacked.schema.fields[2]);
    let headings = across.iter().map(|heading| value.renamed(&scalar::to_string(heading)));
    let column = |place: usize| {
        all.column(2)
            .pick(&Arc::new((0..down.rows()).map(|row| (row * across.rows() + place) as u32).collect()))
    };
    let fields = std::iter::once(Field::new(corner)).chain(headings).collect();
    Ok(Node::materialized(
        Schema::new(fields),
        Batch::of(std::iter::once(down.clone()).chain((0..across.rows()).map(column))),
    ))
}
