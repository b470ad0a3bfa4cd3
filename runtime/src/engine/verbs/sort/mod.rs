//! `sort`: orders row numbers by the keys, and picks the rows as they are written. A table that is too large for
//! the budget is first split into ranges of keys, which are sorted one by one.

mod packed;
mod ranges;
mod words;

use std::sync::Arc;

pub use words::{sort_by_keys, sort_on_threads};

use crate::base::fault::Outcome;
use crate::column::Batch;
use crate::engine::drive::drive_ranges;
use crate::engine::exchange::{self, Collected, Store};
use crate::engine::sort_key::sort_keys_on_threads;
use crate::engine::{Consumer, Context, Flow};
use crate::plan::{Node, SortColumn, Want};
use packed::Packed;

pub fn produce(
    node: &Node,
    keys: &[SortColumn],
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let (columns, store) = (Vec::from_iter(keys.iter().map(|key| key.column)), Store::new(context.memory()));
    match exchange::collect((node, 0), context, need, &columns, usize::MAX, &|block| {
        ranges::keep(&store, &block, keys)
    })? {
        Collected::Whole(all, _reserved) => {
            let (order, all) =
                (order_rows(context, &all, keys)?, all.only(|column| need[column] != Want::No));
            drive_ranges(context, all.rows, need, &|rows| all.pick(&Arc::new(order[rows].to_vec())), consumer)
        }
        Collected::Blocks(blocks) => {
            ranges::sort(context, &store, blocks, keys, need)?.produce(context, need, consumer)
        }
    }
}

/// The numbers of the rows, in sorted order.
pub fn order_rows(context: Context, all: &Batch, keys: &[SortColumn]) -> Outcome<Vec<u32>> {
    // Stable sorts by each key, from the last to the first, leave the rows in the order of all. Neighbours that fit
    // one word together take one sort.
    let (mut order, mut later) = (Vec::from_iter(0..all.rows as u32), None::<Packed>);
    for key in keys.iter().rev() {
        let ranks = sort_keys_on_threads(all.column(key.column), key.descending, context);
        let ranks = ranks.map_err(|fault| fault.at(key.span))?;
        if keys.len() == 1 {
            return words::sort_on_threads(context, order, &ranks);
        }
        let own = Packed::new(ranks, context)?;
        later = Some(match later {
            Some(later) if own.fits_with(&later) => own.then(later, context)?,
            Some(later) => {
                order = words::sort_on_threads(context, order, &later.keys)?;
                own
            }
            None => own,
        });
    }
    later.into_iter().try_fold(order, |order, first| words::sort_on_threads(context, order, &first.keys))
}
