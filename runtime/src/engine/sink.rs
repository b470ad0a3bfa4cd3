//! The consumers at the end of a chain, which take its batches in row order and may keep them in memory.

use std::sync::Mutex;

use super::Context;
use super::drive::{Consumer, Flow, Worker};
use crate::base::fault::{Fault, Outcome};
use crate::base::limits;
use crate::base::memory::{MemoryPool, Reservation};
use crate::base::report::lock;
use crate::column::{Batch, ColumnBuilder};
use crate::plan::Want;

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
