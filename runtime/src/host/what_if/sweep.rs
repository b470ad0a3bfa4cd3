//! `--sweep`, `--scenarios` and `--grid`: runs every scenario, on all cores, and gathers the results in order.

use std::ops::Range;
use std::sync::Arc;

use super::passages::Passages;
use super::run_scenario;
use super::scenarios::Scenarios;
use super::stacking::Stack;
use crate::base::fault::{Fault, Outcome, Span, counted};
use crate::column::{Batch, Column, Field, Schema};
use crate::engine::{self, Flow, InOrder, drive_steps};
use crate::host::session::Runner;
use crate::io::output::{ChartKind, ChartSpec, Format, Look, Output};
use crate::native::prints::{Captured, Printed};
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
    let mut results = Results {
        scenarios: &scenarios,
        is_grid: asked.is_grid,
        stacks: Vec::new(),
        passages: Passages::default(),
        next: 0,
        output,
    };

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
    let Results { stacks, passages, output, .. } = results;
    let count = stacks.len();
    for (place, (stack, _)) in stacks.into_iter().enumerate() {
        passages.print(place, output)?;
        let (schema, rows, look) =
            if asked.is_grid { grid(&scenarios, stack.finish(), output.format())? } else { stack.finish() };
        engine::write_shown(context, &Arc::new(schema), &rows, look, output)?;
    }
    passages.print(count, output)
}

/// Where the first table of a stack was printed, and its columns.
type First = (Span, Arc<Schema>);

struct Results<'a> {
    scenarios: &'a Scenarios,
    is_grid: bool,
    /// A stack for each of the tables that a run prints.
    stacks: Vec<(Stack, First)>,
    passages: Passages,
    next: usize,
    output: &'a mut Output,
}

impl Results<'_> {
    fn add(&mut self, run: Captured) -> Outcome {
        run.lines.iter().try_for_each(|line| self.output.print_line(line))?;
        let cells: usize = run.tables.iter().map(|table| table.schema.len() * table.rows.rows).sum();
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
        self.passages.add_run(&run.passages);
        for table @ Printed { schema, span, .. } in &run.tables {
            // Some runs may skip a table, so it is known by its place in the program, or else by its columns.
            let find = |fits: &dyn Fn(&First) -> bool| {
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
            self.stacks[index].0.add(&labels, table);
        }
        self.next += 1;
        Ok(())
    }
}

/// The first parameter down and the second across. People are told which is which, and a picture is a heatmap.
fn grid(
    scenarios: &Scenarios,
    (stacked, all, look): (Schema, Batch, Look),
    format: Format,
) -> Outcome<(Schema, Batch, Look)> {
    let [(first, down), (second, across)] = [0, 1].map(|axis| &scenarios.axes[axis].labels[0]);
    if stacked.len() != 3 || across.rows() > crate::base::limits::COLUMNS {
        return Err(Fault::error(
            "--grid needs the same one column from every run, and at most 100,000 values across",
        ));
    }
    let value = &stacked.fields[2];
    let what = look
        .name
        .unwrap_or_else(|| if value.name.is_empty() { "The result".to_owned() } else { value.name.clone() });
    let caption = format!("{what} by {first} (down) and {second} (across)");
    if format == Format::Svg {
        let chart = ChartSpec::new(ChartKind::Heatmap, [vec![1], vec![0], Vec::new(), vec![2]]);
        return Ok((
            stacked,
            all,
            Look {
                name: Some(format!("{what} by {first} and {second}")),
                chart: Some(chart),
                ..Look::default()
            },
        ));
    }
    let rows_of =
        |place: usize| Vec::from_iter((0..down.rows()).map(|row| (row * across.rows() + place) as u32));
    let mut shown = Look::default();
    for ((_, flags), place) in
        look.highlights.iter().flat_map(|marked| (0..across.rows()).map(move |place| (marked, place)))
    {
        shown.highlights.push((
            1 + place,
            rows_of(place).iter().map(|&row| flags.get(row as usize) == Some(&true)).collect(),
        ));
    }
    // A sheet has no caption, so there the corner says it.
    let corner = if format == Format::Xlsx { format!("{what}: {first} \\ {second}") } else { first.clone() };
    shown.name = (format != Format::Xlsx).then_some(caption);
    let headings = across.iter().map(|heading| value.renamed(&scalar::to_string(heading)));
    let columns = (0..across.rows()).map(|place| all.column(2).pick(&Arc::new(rows_of(place))));
    Ok((
        Schema::new(std::iter::once(Field::new(corner)).chain(headings).collect()),
        Batch::of(std::iter::once(down.clone()).chain(columns)),
        shown,
    ))
}
