//! Where rows end up: kept in memory, or written out.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::drive::{Consumer, Flow, Worker};
use super::{Context, Execute};
use crate::base::fault::{Fault, Outcome};
use crate::base::limits;
use crate::base::memory::{MemoryPool, Reservation};
use crate::base::report::lock;
use crate::column::{Batch, Cells, Column, ColumnBuilder, Schema};
use crate::io::output::{Layout, Look, Output, ParquetRows, ParquetTable};
use crate::plan::{Node, Want};
use crate::value::{Datum, number, scalar};

/// A consumer that prepares batches on any thread, and commits the results in row order.
pub struct InOrder<P, C> {
    prepare: P,
    commit: Mutex<C>,
}

impl<P, C> InOrder<P, C> {
    pub fn new<T>(prepare: P, commit: C) -> Self
    where
        P: Fn(Batch) -> Outcome<T>,
        C: FnMut(T) -> Outcome<Flow>,
    {
        Self { prepare, commit: Mutex::new(commit) }
    }
}

impl<T, P, C> Consumer for InOrder<P, C>
where
    T: Send + 'static,
    P: Fn(Batch) -> Outcome<T> + Sync,
    C: FnMut(T) -> Outcome<Flow> + Send,
{
    fn worker(&self, _: bool) -> Worker<'_> {
        Box::new(move |batch, turn| {
            if batch.rows > 0 {
                let prepared = (self.prepare)(batch)?;
                turn.commits.push(Box::new(move || lock(&self.commit)(prepared)));
            }
            Ok(())
        })
    }
}

/// Batches joined end to end, within the memory budget.
pub struct Gathered {
    pub rows: usize,
    columns: Vec<Option<(ColumnBuilder, Reservation)>>,
}

impl Gathered {
    pub fn new(need: &[Want], memory: &MemoryPool) -> Self {
        Self {
            rows: 0,
            columns: need
                .iter()
                .map(|&want| (want != Want::No).then(|| (ColumnBuilder::default(), memory.reservation())))
                .collect(),
        }
    }

    /// The bytes of memory that the rows take.
    pub fn size(&self) -> usize {
        self.columns.iter().flatten().map(|(builder, _)| builder.size()).sum()
    }

    pub fn extend(&mut self, batch: &Batch) -> Outcome {
        self.rows += batch.rows;
        if self.rows > limits::ROWS_IN_MEMORY {
            return Err(Fault::error("a table of more than four billion rows cannot be held in memory"));
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            if let Some((builder, reservation)) = column {
                builder.extend(batch.column(index));
                reservation.resize(builder.size())?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Batch {
        let columns = self
            .columns
            .into_iter()
            .map(|column| column.map(|(builder, reservation)| builder.finish_reserved(reservation)));
        Batch { rows: self.rows, columns: columns.collect() }
    }
}

/// Keeps the first `most` rows that `produce` sends, and stops it there.
pub fn gather(
    context: Context,
    need: &[Want],
    most: usize,
    produce: impl FnOnce(&dyn Consumer) -> Outcome<Flow>,
) -> Outcome<Batch> {
    let mut gathered = Gathered::new(need, context.memory());
    if most > 0 {
        produce(&InOrder::new(Ok, |batch: Batch| {
            let room = most - gathered.rows;
            gathered.extend(&if batch.rows > room { batch.slice(0..room) } else { batch })?;
            Ok(if gathered.rows == most { Flow::Stop } else { Flow::More })
        }))?;
    }
    Ok(gathered.finish())
}

/// Writes a table, streaming it if the format allows.
pub fn write(mut context: Context, table: &Arc<Node>, output: &mut Output) -> Outcome {
    if table.presentation.is_some() && output.format().is_for_people() {
        let (rows, look) = super::collect_shown(context, table)?;
        return write_shown(context, &table.schema, &rows, look, output);
    }
    let states_types = !context.resources.has_untyped_cells.load(Relaxed);
    let layout = Layout { states_types, ..Layout::of(&table.schema) };
    let need = vec![Want::Surely; table.schema.len()];
    let Some(encoder) = output.begin_table(&layout)? else {
        if output.is_parquet() {
            let mut parquet = ParquetTable::new(&layout);
            let prepare = |batch| Ok(ParquetRows::new(&layout, &writable(batch)?));
            table.produce(
                context,
                &need,
                &InOrder::new(prepare, |rows| parquet.add(rows).map(|()| Flow::More)),
            )?;
            return output.write_parquet(parquet, context.threads());
        }
        return output.write_whole(&layout, &writable(table.collect(context, &need)?)?, context.threads());
    };
    // Rows that stream onto the screen are their own progress.
    context.progress_unit.take_if(|_| output.is_terminal());
    let encode = |batch| Ok(encoder.encode(&writable(batch)?));
    table.produce(
        context,
        &need,
        &InOrder::new(encode, |encoded| output.write(encoded).map(|()| Flow::More)),
    )?;
    output.end_table()
}

/// Writes rows that are ready, with what a report adds to them.
pub fn write_shown(
    context: Context,
    schema: &Arc<Schema>,
    rows: &Batch,
    look: Look,
    output: &mut Output,
) -> Outcome {
    if !output.format().is_for_people() {
        return write(context, &Node::materialized(schema.clone(), rows.clone()), output);
    }
    let layout = Layout { look, ..Layout::of(schema) };
    output.begin_table(&layout)?;
    output.write_whole(&layout, rows, context.threads())
}

/// This is the last moment to raise a failed cell's error, or to refuse a number that is not finite.
pub fn writable(batch: Batch) -> Outcome<Batch> {
    let mut first = FirstFault::default();
    for column in batch.columns.iter().flatten() {
        first.check_failures(column);
        first.note(first_not_finite(column));
    }
    first.into_outcome().map(|()| batch)
}

fn first_not_finite(column: &Column) -> Option<(usize, Fault)> {
    if let Cells::Numbers(numbers) = column.cells() {
        // A fold has no early exit, so it vectorises.
        if numbers.iter().fold(true, |fine, &number| fine & (number.is_finite() | number::is_empty(number))) {
            return None;
        }
    } else if !column.may_have_numbers() {
        return None;
    }
    column.iter().enumerate().find_map(|(row, datum)| match datum {
        Datum::Number(number) => Some((row, scalar::check_finite(number).err()?)),
        _ => None,
    })
}

/// Of the faults in several columns of a batch, the one in the earliest row.
#[derive(Default)]
pub struct FirstFault(Option<(usize, Fault)>);

impl FirstFault {
    pub fn note(&mut self, found: Option<(usize, Fault)>) {
        if let Some((row, fault)) =
            found.filter(|(row, _)| self.0.as_ref().is_none_or(|(first, _)| row < first))
        {
            self.0 = Some((row, fault));
        }
    }

    pub fn check_failures(&mut self, column: &Column) {
        if column.may_have_failures() {
            self.note(column.iter().enumerate().find_map(|(row, datum)| match datum {
                Datum::Failed(encoded) => Some((row, Fault::decode(encoded))),
                _ => None,
            }));
        }
    }

    /// The fault, with its row.
    pub fn into_first(self) -> Result<(), (usize, Fault)> {
        self.0.map_or(Ok(()), Err)
    }

    pub fn into_outcome(self) -> Outcome {
        self.0.map_or(Ok(()), |(_, fault)| Err(fault))
    }
}

/// Raises the first failed cell of these columns, every one of whose cells is about to be used.
pub fn check_failures(columns: &[&Column]) -> Outcome {
    let mut first = FirstFault::default();
    columns.iter().for_each(|column| first.check_failures(column));
    first.into_outcome()
}
