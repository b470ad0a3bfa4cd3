//! The joins. The right table is collected and hashed, and the left one streams past it on every thread.
//! A right table that is too large for the budget goes through an exchange, and the left one with it.

mod lookup;
mod ordered;
mod partitioned;
mod probe;

use std::sync::Arc;

use lookup::Lookup;
use probe::Prober;

use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::engine::checks::near_keys::Unmatched;
use crate::engine::drive::{Worker, drive_ranges, relay};
use crate::engine::exchange::{self, Collected, Store};
use crate::engine::failures::check_failures;
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{self, Demand, Node, Want};

/// A join while it runs.
struct Join<'a> {
    node: &'a Node,
    plan: &'a plan::Join,
    context: Context<'a>,
    need: &'a [Want],
    unmatched: Unmatched,
    /// For each filter of the condition, what it must compute and what it needs of its input.
    demands: Vec<(Demand, Vec<Want>)>,
}

pub fn produce(
    node: &Node,
    plan: &plan::Join,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let (join, store) = (
        Join { node, plan, context, need, unmatched: Unmatched::default(), demands: plan.demands() },
        Store::new(context.memory()),
    );
    match exchange::collect((node, 1), context, need, &plan.right_keys, usize::MAX, &|block| {
        partitioned::scatter_right(&join, &store, &block)
    })? {
        Collected::Whole(right, _reserved) => join.stream_past(&Lookup::new(plan, right, context)?, consumer),
        Collected::Blocks(blocks) => partitioned::produce(&join, &store, blocks, consumer),
    }
}

impl Join<'_> {
    fn stream_past(&self, lookup: &Lookup, consumer: &dyn Consumer) -> Outcome<Flow> {
        let probing = Probing { join: self, lookup, next: consumer };
        // How far a join that was stopped had got depends on the threads, so only a whole one is judged.
        if self.node.input().produce(self.context, &self.node.need_of(0, self.need), &probing)? == Flow::Stop
        {
            return Ok(Flow::Stop);
        }
        self.warn_of_near_keys(lookup);
        let unmatched = lookup.never_matched();
        drive_ranges(
            self.context,
            unmatched.len(),
            self.need,
            &|rows| self.right_only(&lookup.right.pick(&Arc::new(unmatched[rows].to_vec()))),
            consumer,
        )
    }

    fn warn_of_near_keys(&self, lookup: &Lookup) {
        if let Some(warning) =
            self.unmatched.warning(&lookup.right.columns_at(&self.plan.right_keys), &lookup.index)
        {
            let topic =
                format!("near keys in {}", self.node.input().schema.fields[self.plan.left_keys[0]].name);
            self.context.reporter().show_once(&topic, &warning);
        }
    }

    /// The right table's columns that the result needs.
    fn added(&self, right: &Batch) -> Batch {
        let wants = &self.need[self.node.input().schema.len()..];
        let column =
            |(&column, &want): (&usize, &Want)| (want != Want::No).then(|| right.column(column).clone());
        Batch { rows: right.rows, columns: self.plan.added.iter().zip(wants).map(column).collect() }
    }

    /// These rows of `left`, each beside a row of `added`.
    fn pair(&self, left: &Batch, rows: Vec<u32>, added: Batch) -> Batch {
        let left = left.only(|column| self.need[column] != Want::No);
        // When every row finds exactly one, as in a lookup, the left columns go on as they are.
        let is_unchanged = rows.len() == left.rows && rows.iter().copied().eq(0..left.rows as u32);
        let mut paired = if is_unchanged { left } else { left.pick(&Arc::new(rows)) };
        paired.columns.extend(added.columns);
        paired
    }

    /// Right rows that nothing matched. Their keys go in the left table's key columns.
    fn right_only(&self, right: &Batch) -> Batch {
        let of_left = |index: usize| match self.plan.left_keys.iter().position(|&key| key == index) {
            Some(key) => right.column(self.plan.right_keys[key]).clone(),
            None => Column::empties(right.rows),
        };
        let left = (0..self.node.input().schema.len())
            .map(|index| (self.need[index] != Want::No).then(|| of_left(index)));
        Batch { rows: right.rows, columns: left.chain(self.added(right).columns).collect() }
    }
}

/// Takes the left table's batches, and sends the joined ones to `next`.
struct Probing<'a> {
    join: &'a Join<'a>,
    lookup: &'a Lookup,
    next: &'a dyn Consumer,
}

impl Consumer for Probing<'_> {
    fn worker(&self, is_helper: bool) -> Worker<'_> {
        let (Probing { join, lookup, .. }, mut next) = (self, self.next.worker(is_helper));
        let (added, mut prober) = (join.added(&lookup.right), Prober::new(join, is_helper));
        Box::new(move |batch, turn| {
            check_failures(&batch.columns_at(&join.plan.left_keys))?;
            let position = turn.position;
            relay(turn, &mut next, |emit| {
                prober.probe(lookup, &batch, position, &mut |pairs| {
                    emit(join.pair(&batch, pairs.left, added.pick(&Arc::new(pairs.right))))
                })
            })
        })
    }
}
