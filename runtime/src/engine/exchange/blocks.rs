//! Cuts an operator's input into *blocks*: consecutive rows, enough that each partition gets a worthwhile share.
//!
//! Batches are only lined up in order. Joining them into a block, and the work on that, falls to whichever
//! thread comes next.

use std::collections::VecDeque;
use std::mem::take;
use std::sync::Mutex;

use crate::base::fault::Outcome;
use crate::base::memory::{MemoryPool, Reservation};
use crate::base::os::process;
use crate::base::report::lock;
use crate::column::{Batch, packed};
use crate::engine::drive::{Turn, Worker};
use crate::engine::failures::check_failures;
use crate::engine::sink::Gathered;
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Node, Want};

/// A block has about this many cells.
const BLOCK_CELLS: usize = 1 << 18;

/// Each batch keeps its piece of the file in memory, however few of its rows are left.
const MOST_BATCHES: usize = 48;

/// What an operator needs for each row of a table that it has whole, besides the cells.
const WORK_FOR_EACH_ROW: usize = 64;

/// All of an operator's input.
pub enum Collected<T> {
    /// An input that proved small, and the memory for working on it.
    Whole(Batch, Reservation),
    /// What was made of each block.
    Blocks(Vec<T>),
}

/// Runs one of a node's inputs, all of whose `keys` are about to be used. It is kept whole if it has at most
/// `most_whole` rows and fits the budget. Otherwise `process` gets each block.
pub fn collect<T: Send>(
    (node, input): (&Node, usize),
    context: Context,
    need: &[Want],
    keys: &[usize],
    most_whole: usize,
    process: &(dyn Fn(Batch) -> Outcome<T> + Sync),
) -> Outcome<Collected<T>> {
    let (table, need) = (&node.inputs[input], node.need_of(input, need));
    let most_whole = if process::has_small_batches() { most_whole.min(8) } else { most_whole };
    if let Some(cached) = table.already_cached(&need).filter(|cached| cached.rows <= most_whole) {
        check_failures(&cached.columns_at(keys))?;
        return Ok(Collected::Whole(cached.only(|column| need[column] != Want::No), Reservation::default()));
    }
    let block_builder = BlockBuilder::new(context, &need, keys, most_whole, process);
    table.produce(context, &need, &block_builder)?;
    block_builder.finish()
}

/// A consumer that joins batches into blocks, and has `process` work on each.
pub struct BlockBuilder<'a, T> {
    context: Context<'a>,
    need: &'a [Want],
    keys: &'a [usize],
    most_whole: usize,
    block_rows: usize,
    process: &'a (dyn Fn(Batch) -> Outcome<T> + Sync),
    pending: Mutex<Pending>,
    /// Blocks that wait for a thread, each with its number.
    ready: Mutex<VecDeque<(usize, Vec<Batch>)>>,
    done: Mutex<Vec<(usize, T)>>,
}

/// The rows that have come in order, and are in no block yet.
struct Pending {
    /// Present for as long as the input may prove small.
    whole: Option<(Gathered, Reservation)>,
    batches: Vec<Batch>,
    rows: usize,
    blocks: usize,
}

impl<'a, T: Send> BlockBuilder<'a, T> {
    pub fn new(
        context: Context<'a>,
        need: &'a [Want],
        keys: &'a [usize],
        most_whole: usize,
        process: &'a (dyn Fn(Batch) -> Outcome<T> + Sync),
    ) -> Self {
        let columns = need.iter().filter(|&&want| want != Want::No).count();
        let block_rows = if process::has_small_batches() {
            7
        } else {
            (BLOCK_CELLS / columns.max(1)).clamp(256, packed::MOST_ROWS)
        };
        let whole = Some((Gathered::new(need, &MemoryPool::default()), context.memory().reservation()));
        let pending = Mutex::new(Pending { whole, batches: Vec::new(), rows: 0, blocks: 0 });
        Self {
            context,
            need,
            keys,
            most_whole,
            block_rows,
            process,
            pending,
            ready: Mutex::default(),
            done: Mutex::default(),
        }
    }

    /// Takes a batch, on any thread.
    pub fn push<'t>(&'t self, batch: Batch, turn: &mut Turn<'t>) -> Outcome {
        let next = || lock(&self.ready).pop_front();
        while let Some(block) = next() {
            self.work_on(block)?;
        }
        if batch.rows > 0 {
            check_failures(&batch.columns_at(self.keys))?;
            turn.commits.push(Box::new(move || self.append(&batch).map(|()| Flow::More)));
        }
        Ok(())
    }

    pub fn finish(&self) -> Outcome<Collected<T>> {
        let pending = &mut *lock(&self.pending);
        if let Some((gathered, reservation)) = pending.whole.take() {
            return Ok(Collected::Whole(gathered.finish(), reservation));
        }
        self.end_block(pending);
        let rest = Vec::from(take(&mut *lock(&self.ready)));
        self.context.map(rest, |_, block| self.work_on(block))?.into_iter().collect::<Outcome>()?;
        let mut done = take(&mut *lock(&self.done));
        done.sort_unstable_by_key(|(number, _)| *number);
        Ok(Collected::Blocks(done.into_iter().map(|(_, result)| result).collect()))
    }

    fn append(&self, batch: &Batch) -> Outcome {
        let pending = &mut *lock(&self.pending);
        if let Some((gathered, reservation)) = &mut pending.whole {
            gathered.extend(batch)?;
            if gathered.rows > self.most_whole
                || !reservation.try_resize(gathered.size() + gathered.rows * WORK_FOR_EACH_ROW)
            {
                pending
                    .whole
                    .take()
                    .into_iter()
                    .for_each(|(gathered, _)| self.add_to_blocks(pending, &gathered.finish()));
            }
        } else {
            self.add_to_blocks(pending, batch);
        }
        Ok(())
    }

    fn add_to_blocks(&self, pending: &mut Pending, batch: &Batch) {
        let mut start = 0;
        while start < batch.rows {
            let end = batch.rows.min(start + self.block_rows - pending.rows);
            pending.batches.push(batch.slice(start..end));
            (pending.rows, start) = (pending.rows + end - start, end);
            if pending.rows == self.block_rows || pending.batches.len() == MOST_BATCHES {
                self.end_block(pending);
            }
        }
    }

    fn end_block(&self, pending: &mut Pending) {
        if take(&mut pending.rows) > 0 {
            lock(&self.ready).push_back((pending.blocks, take(&mut pending.batches)));
            pending.blocks += 1;
        }
    }

    fn work_on(&self, (number, batches): (usize, Vec<Batch>)) -> Outcome {
        let mut block = Gathered::new(self.need, &MemoryPool::default());
        batches.into_iter().try_for_each(|batch| block.extend(&batch))?;
        let result = (self.process)(block.finish())?;
        lock(&self.done).push((number, result));
        Ok(())
    }
}

impl<T: Send> Consumer for BlockBuilder<'_, T> {
    fn worker(&self, _: bool) -> Worker<'_> {
        Box::new(|batch, turn| self.push(batch, turn))
    }
}
