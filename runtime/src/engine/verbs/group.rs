//! `group`: a row for each key, in the order the keys are first seen.

use std::sync::{Arc, Mutex};

use crate::base::fault::Outcome;
use crate::base::memory::Reservation;
use crate::base::report::lock;
use crate::column::Batch;
use crate::engine::aggregate::{self, Accumulator};
use crate::engine::checks::currencies::{self, Currencies};
use crate::engine::drive::{Position, Turn, Worker};
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::sink::{FirstFault, Gathered};
use crate::engine::{Consumer, Context, Execute};
use crate::plan::{Group, Measure, Node, Want};

pub fn collect(node: &Node, group: &Group, context: Context, need: &[Want]) -> Outcome<Batch> {
    let wanted = group.measures.iter().zip(&need[group.keys.len()..]);
    let measures = wanted.map(|(measure, &want)| (want != Want::No).then_some(measure)).collect();
    let grouping = Grouping { keys: &group.keys, measures, context, idle: Mutex::default() };
    node.input().produce(context, &node.need_of(0, need), &grouping)?;
    grouping.finish()
}

/// One pass over the input. Each worker borrows a share from `idle`, and returns it when dropped.
struct Grouping<'a> {
    keys: &'a [usize],
    /// Absent where the result is not needed.
    measures: Vec<Option<&'a Measure>>,
    context: Context<'a>,
    idle: Mutex<Vec<Share>>,
}

/// The groups of the rows that one thread saw.
struct Share {
    index: KeyIndex,
    keys: Gathered,
    first_seen: Vec<Position>,
    accumulators: Vec<Box<dyn Accumulator>>,
    /// One for each accumulator.
    currencies: Vec<Currencies>,
    /// For all but the keys, which have their own.
    reservation: Reservation,
}

struct Borrowed<'a> {
    grouping: &'a Grouping<'a>,
    share: Option<Share>,
}

impl Drop for Borrowed<'_> {
    fn drop(&mut self) {
        lock(&self.grouping.idle).extend(self.share.take());
    }
}

impl Borrowed<'_> {
    fn push(&mut self, batch: &Batch, turn: &mut Turn) -> Outcome {
        let position = turn.position;
        turn.position = position.below(batch.rows);
        self.grouping.add(self.share.get_or_insert_with(|| self.grouping.new_share()), batch, position)
    }
}

impl Consumer for Grouping<'_> {
    fn worker(&self, _: bool) -> Worker<'_> {
        let mut borrowed = Borrowed { grouping: self, share: lock(&self.idle).pop() };
        Box::new(move |batch, turn| borrowed.push(&batch, turn))
    }
}

impl Grouping<'_> {
    fn new_share(&self) -> Share {
        Share {
            index: KeyIndex::default(),
            keys: Gathered::new(&vec![Want::Surely; self.keys.len()], self.context.memory()),
            reservation: self.context.memory().reservation(),
            first_seen: Vec::new(),
            currencies: vec![Currencies::default(); self.measures.iter().flatten().count()],
            accumulators: self
                .measures
                .iter()
                .flatten()
                .map(|measure| aggregate::accumulator(measure))
                .collect(),
        }
    }

    fn add(&self, share: &mut Share, batch: &Batch, position: Position) -> Outcome {
        let keys = batch.columns_at(self.keys);
        let mut first = FirstFault::default();
        keys.iter().for_each(|key| first.check_failures(key));
        let numbers = (!keys.is_empty()).then(|| share.index.insert_all(&keys, batch.rows));
        if let Some(numbers) = numbers.as_ref().filter(|_| share.index.count() > share.keys.rows) {
            let new = Arc::new(first_rows(numbers, share.keys.rows));
            share.first_seen.extend(new.iter().map(|&row| position.below(row as usize)));
            share.keys.extend(&Batch {
                rows: new.len(),
                columns: keys.iter().map(|key| Some(key.pick(&new))).collect(),
            })?;
        }
        for (accumulator, measure) in share.accumulators.iter_mut().zip(self.measures.iter().flatten()) {
            let column = measure.column.map(|column| batch.column(column));
            let (groups, reporter) = (numbers.as_deref(), self.context.reporter());
            let rows = aggregate::GroupedRows { count: batch.rows, groups, column, position, reporter };
            let failure = accumulator.update(share.index.count().max(1), rows).err();
            aggregate::warn_of_rounding(measure, rows);
            first.note(failure.map(|(row, fault)| (row, fault.at(measure.span))));
        }
        first.into_outcome()?;
        for (seen, measure) in share.currencies.iter_mut().zip(self.measures.iter().flatten()) {
            if let Some(column) = measure.column.filter(|_| currencies::adds_up(measure.statistic)) {
                seen.update(batch.column(column), numbers.as_deref());
            }
        }
        let states: usize = share.accumulators.iter().map(|accumulator| accumulator.size()).sum();
        share.reservation.resize(states + share.index.size() + size_of_val(&share.first_seen[..]))
    }

    fn finish(self) -> Outcome<Batch> {
        let mut shares = std::mem::take(&mut *lock(&self.idle));
        let whole = if shares.len() == 1 { shares.remove(0) } else { self.merge(shares)? };
        for (seen, measure) in whole.currencies.into_iter().zip(self.measures.iter().flatten()) {
            seen.warn(measure.span, self.context.reporter());
        }
        let rows = if self.keys.is_empty() { 1 } else { whole.keys.rows };
        let mut columns = whole.keys.finish().columns;
        let mut accumulators = whole.accumulators.into_iter();
        columns.extend(
            self.measures.iter().map(|measure| Some(measure.and_then(|_| accumulators.next())?.finish(rows))),
        );
        Ok(Batch { rows, columns })
    }

    /// Numbers the keys of all shares by where they were first seen, then merges the states.
    fn merge(&self, shares: Vec<Share>) -> Outcome<Share> {
        let mut whole = self.new_share();
        let (mut all_keys, mut positions, mut parts) = (self.new_share().keys, Vec::new(), Vec::new());
        for share in shares {
            parts.push((
                positions.len()..positions.len() + share.first_seen.len(),
                share.accumulators,
                share.currencies,
            ));
            positions.extend(share.first_seen);
            all_keys.extend(&share.keys.finish())?;
        }
        let mut order: Vec<u32> = (0..positions.len() as u32).collect();
        order.sort_by_key(|&row| positions[row as usize]);
        let order = Arc::new(order);
        let ordered = all_keys.finish().pick(&order);
        let ordered_numbers =
            whole.index.insert_all(&ordered.columns.iter().flatten().collect::<Vec<_>>(), ordered.rows);
        whole.keys.extend(&ordered.pick(&Arc::new(first_rows(&ordered_numbers, 0))))?;
        let mut numbers = vec![0; order.len()];
        order.iter().zip(ordered_numbers).for_each(|(&row, number)| numbers[row as usize] = number);

        for (range, accumulators, currencies) in parts {
            let numbers = if self.keys.is_empty() { &[0] } else { &numbers[range] };
            whole.currencies.iter_mut().zip(currencies).for_each(|(seen, part)| seen.merge(part, numbers));
            for (merged, part) in whole.accumulators.iter_mut().zip(accumulators) {
                merged.merge(whole.index.count().max(1), part, numbers)?;
            }
        }
        Ok(whole)
    }
}
