//! `--sweep`, `--scenarios` and `--grid`: runs every scenario, on all cores, and gathers the results in order.

use std::ops::Range;
use std::sync::Arc;

use super::model::{Answer, Model, printed};
use super::passages::Passages;
use super::scenarios::Scenarios;
use super::stacking::Stack;
use super::{Analysis, datum_of};
use crate::base::fault::{Fault, Outcome, Span, counted};
use crate::column::{Batch, Column, Field, Schema};
use crate::engine;
use crate::host::runner::Runner;
use crate::io::output::{ChartKind, ChartSpec, Format, Look, Output};
use crate::native::prints::Printed;
use crate::plan::program::Constant;
use crate::value::{Datum, scalar};

/// Answers every scenario, and prints the results stacked. With no sweep and no file, there is one scenario.
pub fn run(runner: &Runner, base: &[Constant], analysis: &Analysis, output: &mut Output) -> Outcome {
    let asked = &runner.options.what_if;
    if asked.is_grid && (asked.sweeps.len() != 2 || asked.scenarios.is_some()) {
        return Err(
            Fault::usage("--grid needs exactly two sweeps").hint("the first goes down and the second across")
        );
    }
    let scenarios = Scenarios::new(runner, base, &analysis.varied())?;
    let (varied, format) = (scenarios.varied(), scenarios.axes.is_empty().then_some(output.format()));
    let solved = Vec::from_iter(
        analysis.solved().into_iter().map(|index| runner.program().parameters[index].name.as_str()),
    );
    let (stacks, passages) = Default::default();
    let mut results =
        Results { scenarios: &scenarios, is_grid: asked.is_grid, solved, stacks, passages, next: 0, output };
    let work = |model: &Model, numbers: Range<usize>| {
        numbers
            .map(|number| {
                analysis.answer(&Model { base: &scenarios.parameters(base, number), ..*model }, format)
            })
            .collect()
    };
    let model = Model { runner, base, varied: &varied, threads: runner.threads() };
    model.for_each(scenarios.count, Some("scenarios"), work, |answers: Vec<Answer>| {
        answers.into_iter().try_for_each(|answer| results.add(answer))
    })?;

    let mut context = runner.context();
    context.progress_unit = None;
    let Results { stacks, passages, output, .. } = results;
    let count = stacks.len();
    for (place, (stack, _)) in stacks.into_iter().enumerate() {
        passages.print(place, output)?;
        let (schema, rows, mut look) =
            if asked.is_grid { grid(&scenarios, stack.finish(), output.format())? } else { stack.finish() };
        // What was solved for is a result, unless it is all that tells the rows apart.
        let leading = scenarios.axes.iter().map(|axis| axis.labels.len()).sum();
        look.scenarios.iter_mut().filter(|_| leading > 0).for_each(|stacked| stacked.columns = leading);
        look.scenarios.take_if(|stacked| stacked.columns == 0);
        engine::write_with_look(context, &Arc::new(schema), &rows, look, output)?;
    }
    passages.print(count, output)
}

/// Where the first table of a stack was printed, and its columns.
type First = (Span, Arc<Schema>);

/// What the scenarios so far have printed.
struct Results<'a> {
    scenarios: &'a Scenarios,
    is_grid: bool,
    /// The names of the parameters that are solved for.
    solved: Vec<&'a str>,
    /// A stack for each of the tables that a run prints.
    stacks: Vec<(Stack, First)>,
    passages: Passages,
    next: usize,
    output: &'a mut Output,
}

impl Results<'_> {
    fn add(&mut self, Answer { mut solved, printed: mut run }: Answer) -> Outcome {
        // A grid of searches shows what each one found.
        if let (true, &[name]) = (self.is_grid, &self.solved[..]) {
            run.tables = vec![printed(vec![(name, Column::from_data([datum_of(&solved.remove(0).1)]))])];
        }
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
            .chain(solved.iter().map(|(_, value)| datum_of(value)))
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
                let names = labels
                    .map(|(name, _)| name.as_str())
                    .chain(self.solved.iter().copied().take(solved.len()));
                self.stacks.push((Stack::new(names), (*span, schema.clone())));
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
