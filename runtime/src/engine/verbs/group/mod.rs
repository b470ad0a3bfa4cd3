//! `group` and `distinct`: a row for each key, in the order the keys are first seen.
//!
//! Each thread starts with a hash table of its own, and the tables are merged at the end. That is quickest while
//! they are small. Once one grows too large, for the cache or the budget, all later rows go through an exchange.

mod partitioned;

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::base::fault::Outcome;
use crate::base::memory::{MemoryPool, Reservation};
use crate::base::os::process;
use crate::base::report::lock;
use crate::column::{Batch, NO_ROW};
use crate::engine::aggregate::Totals;
use crate::engine::drive::{Position, Turn, Worker};
use crate::engine::exchange::{self, BlockBuilder, Collected, Segments, Store};
use crate::engine::failures::FirstFault;
use crate::engine::keys::{self, KeyIndex, first_rows};
use crate::engine::results::Results;
use crate::engine::sink::Gathered;
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Group, Measure, Node, Want, with_keys};

/// The most groups in a thread's own table.
const MOST_GROUPS: usize = 1 << 19;

/// With this many groups, a batch whose keys are nearly all new shows that there will be too many.
const MANY_GROUPS: usize = 1 << 16;

pub fn group<'a>(
    node: &'a Node,
    group: &'a Group,
    context: Context<'a>,
    need: &'a [Want],
) -> Outcome<Results<'a>> {
    let (width, is_needed) =
        (node.input().schema.len(), need[group.keys.len()..].iter().map(|&want| want != Want::No));
    let measures = group
        .measures
        .iter()
        .zip(is_needed.clone())
        .filter_map(|(measure, is_needed)| is_needed.then_some(measure))
        .collect();
    let job =
        Job { keys: &group.keys, carried: with_keys(&vec![Want::No; width], &group.keys), measures, context };
    Ok(job.run(node, need)?.map(move |groups| {
        let mut totals = groups.columns[width..].iter();
        let totals = is_needed.clone().map(|is_needed| is_needed.then(|| totals.next()).flatten()?.clone());
        Batch {
            rows: groups.rows,
            columns: group.keys.iter().map(|&key| groups.columns[key].clone()).chain(totals).collect(),
        }
    }))
}

pub fn distinct<'a>(
    node: &'a Node,
    keys: &'a [usize],
    context: Context<'a>,
    need: &[Want],
) -> Outcome<Results<'a>> {
    Job { keys, carried: node.need_of(0, need), measures: Vec::new(), context }.run(node, need)
}

/// The keys of each group, in their own places among the input's columns, and then its measure. It gives up as soon
/// as the groups are too many for each thread to have a table of its own.
pub fn few_groups(
    input: &Arc<Node>,
    keys: &[usize],
    measure: &Measure,
    context: Context,
) -> Outcome<Option<Batch>> {
    let job = Job {
        keys,
        carried: with_keys(&vec![Want::No; input.schema.len()], keys),
        measures: vec![measure],
        context,
    };
    let mut need = job.carried.clone();
    measure.wants().for_each(|(column, want)| need[column].raise_to(want));
    let pass = Pass::new(&job, None);
    let (flow, tables) = (input.produce(context, &need, &pass)?, std::mem::take(&mut *lock(&pass.idle)));
    (flow == Flow::More).then(|| job.finish(job.merge(tables)?)).transpose()
}

/// What is to be found for each group: the `carried` columns of its first row, and then the measures.
struct Job<'a> {
    keys: &'a [usize],
    carried: Vec<Want>,
    measures: Vec<&'a Measure>,
    context: Context<'a>,
}

/// Groups, numbered in the order that they were first seen.
struct Table<'a> {
    index: KeyIndex,
    first_rows: Gathered,
    first_seen: Vec<Position>,
    totals: Totals<'a>,
    reservation: Reservation,
}

impl<'a> Job<'a> {
    fn run(&self, node: &Node, need: &[Want]) -> Outcome<Results<'a>> {
        let (need, store) = (node.need_of(0, need), Store::new(self.context.memory()));
        let scatter = |block: Batch| exchange::scatter(&store, &block, &self.partition(&block));
        let block_builder = BlockBuilder::new(self.context, &need, self.keys, 0, &scatter);
        let pass = Pass::new(self, Some(&block_builder));
        let produced = node.input().produce(self.context, &need, &pass);
        let (tables, collected) = (std::mem::take(&mut *lock(&pass.idle)), block_builder.finish());
        drop(block_builder);
        let results = match collected? {
            // The rows in the blocks came before any that failed upstream, so their own faults come first.
            Collected::Blocks(blocks) => partitioned::finish(self, self.merge(tables)?, store, blocks)?,
            Collected::Whole(..) => {
                Results::Whole(self.finish(produced.clone().and_then(|_| self.merge(tables))?)?)
            }
        };
        produced.map(|_| results)
    }

    fn partition(&self, rows: &Batch) -> Vec<Vec<u32>> {
        keys::partition(&rows.columns_at(self.keys), rows.rows, exchange::partitions())
    }

    fn new_table(&self) -> Table<'a> {
        Table {
            index: KeyIndex::default(),
            first_rows: Gathered::new(&self.carried, &MemoryPool::default()),
            first_seen: Vec::new(),
            totals: Totals::new(&self.measures),
            reservation: self.context.memory().reservation(),
        }
    }

    /// Takes a batch into a table, and says whether that has room for more.
    fn add(&self, table: &mut Table, batch: &Batch, position: Position) -> Outcome<bool> {
        let (keys, known, mut first) =
            (batch.columns_at(self.keys), table.index.count(), FirstFault::default());
        keys.iter().for_each(|key| first.check_failures(key));
        let numbers = (!keys.is_empty()).then(|| table.index.insert_all(&keys, batch.rows));
        let count = table.index.count();
        if let Some(numbers) = numbers.as_ref().filter(|_| count > known) {
            let new = Arc::new(first_rows(numbers, known));
            table.first_seen.extend(new.iter().map(|&row| position.below(row as usize)));
            table.first_rows.extend(&batch.only(|column| self.carried[column] != Want::No).pick(&new))?;
        }
        first.note(
            table
                .totals
                .update(batch, numbers.as_deref(), count.max(1), position, self.context.reporter())
                .err(),
        );
        first.into_outcome()?;

        let is_too_many = count > MOST_GROUPS
            || (count > MANY_GROUPS && (count - known) * 8 > batch.rows.max(256) * 7)
            || (count > 4 && process::has_small_batches());
        // Merging the tables will take as much again.
        let size = 2
            * (table.totals.size()
                + table.index.size()
                + table.first_rows.size()
                + size_of_val(&table.first_seen[..]));
        Ok(keys.is_empty() || (!is_too_many && table.reservation.try_resize(size)))
    }

    /// Numbers the keys of all tables by where they were first seen, then merges the states. The result takes no
    /// more rows, since its index does not have the new numbers.
    fn merge(&self, mut tables: Vec<Table<'a>>) -> Outcome<Table<'a>> {
        if tables.len() == 1 {
            return Ok(tables.remove(0));
        }
        // The largest index has most of the keys already.
        tables.sort_by_key(|table| Reverse(table.index.count()));
        let (mut whole, mut all_rows) = (self.new_table(), self.new_table().first_rows);
        let (mut positions, mut numbers, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for table in tables {
            let rows = table.first_rows.finish();
            if parts.is_empty() {
                numbers.extend(0..table.index.count() as u32);
                whole.index = table.index;
            } else if rows.rows > 0 {
                numbers.extend(whole.index.insert_all(&rows.columns_at(self.keys), rows.rows));
            }
            parts.push((positions.len()..positions.len() + table.first_seen.len(), table.totals));
            positions.extend(table.first_seen);
            all_rows.extend(&rows)?;
        }
        let mut order: Vec<u32> = (0..positions.len() as u32).collect();
        order.sort_by_key(|&row| positions[row as usize]);
        let (mut renumbered, mut firsts) = (vec![NO_ROW; whole.index.count()], Vec::new());
        for row in order {
            let number = &mut renumbered[numbers[row as usize] as usize];
            if *number == NO_ROW {
                *number = firsts.len() as u32;
                firsts.push(row);
            }
            numbers[row as usize] = *number;
        }
        whole.first_rows.extend(&all_rows.finish().pick(&Arc::new(firsts)))?;

        for (range, totals) in parts {
            whole.totals.merge(
                whole.index.count().max(1),
                totals,
                if self.keys.is_empty() { &[0] } else { &numbers[range] },
            )?;
        }
        Ok(whole)
    }

    fn finish(&self, table: Table) -> Outcome<Batch> {
        self.with_totals(table.first_rows.finish(), table.totals)
    }

    fn with_totals(&self, mut groups: Batch, totals: Totals) -> Outcome<Batch> {
        groups.rows = if self.keys.is_empty() { 1 } else { groups.rows };
        groups.columns.extend(totals.finish(groups.rows, self.context)?.into_iter().map(Some));
        Ok(groups)
    }
}

/// One pass over the input. Each worker borrows a table from `idle`, and returns it when dropped.
struct Pass<'p, 'a> {
    job: &'p Job<'a>,
    idle: Mutex<Vec<Table<'a>>>,
    is_full: AtomicBool,
    /// The last piece that went to a thread's own table. Every piece before it must go to one too.
    last_local: Mutex<Option<Position>>,
    /// Takes the pieces after that. Without it, the pass stops there.
    block_builder: Option<&'p BlockBuilder<'p, Segments>>,
}

impl<'p, 'a> Pass<'p, 'a> {
    fn new(job: &'p Job<'a>, block_builder: Option<&'p BlockBuilder<'p, Segments>>) -> Self {
        Pass {
            job,
            idle: Mutex::default(),
            is_full: AtomicBool::new(false),
            last_local: Mutex::default(),
            block_builder,
        }
    }
}

/// One worker's hold on a table of the pass.
struct Borrowed<'w, 'p, 'a> {
    pass: &'w Pass<'p, 'a>,
    table: Option<Table<'a>>,
}

impl Consumer for Pass<'_, '_> {
    fn worker(&self, _: bool) -> Worker<'_> {
        let mut borrowed = Borrowed { pass: self, table: lock(&self.idle).pop() };
        Box::new(move |batch, turn| borrowed.push(batch, turn))
    }
}

impl<'w> Borrowed<'w, '_, '_> {
    fn push(&mut self, batch: Batch, turn: &mut Turn<'w>) -> Outcome {
        let (Pass { job, is_full, last_local, block_builder, .. }, position) = (self.pass, turn.position);
        turn.position = position.below(batch.rows);
        let is_local = job.keys.is_empty() || {
            let mut last = lock(last_local);
            *last = if is_full.load(Relaxed) { *last } else { (*last).max(Some(position.piece())) };
            Some(position.piece()) <= *last
        };
        if !is_local {
            match block_builder {
                Some(block_builder) => block_builder.push(batch, turn)?,
                None => turn.commits.push(Box::new(|| Ok(Flow::Stop))),
            }
        } else if !job.add(self.table.get_or_insert_with(|| job.new_table()), &batch, position)? {
            // Under the lock, so that no piece is judged by the old value after another was by the new.
            let _last = lock(last_local);
            is_full.store(true, Relaxed);
        }
        Ok(())
    }
}

impl Drop for Borrowed<'_, '_, '_> {
    fn drop(&mut self) {
        lock(&self.pass.idle).extend(self.table.take());
    }
}
