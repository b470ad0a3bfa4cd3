//! `sort`: holds the needed columns, orders row numbers, and picks the rows as they are written.

use std::sync::Arc;

use super::sort_key::{order_keys, warn_of_text_dates};
use crate::engine::drive::drive_ranges;
use crate::engine::node::Reuse;
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want};
use crate::fault::Outcome;
use crate::program::SortKey;

pub fn apply(input: Arc<Node>, keys: &[SortKey]) -> Outcome<Arc<Node>> {
    let bind = |key: &SortKey| Ok((input.schema.find(&key.column)?, key.descending));
    let keys = keys.iter().map(bind).collect::<Outcome<_>>()?;
    Ok(Node::new(input.schema.clone(), &[&input], Sort { input: input.clone(), keys }))
}

struct Sort {
    input: Arc<Node>,
    /// Each column, and whether it descends.
    keys: Vec<(usize, bool)>,
}

impl Verb for Sort {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let columns: Vec<usize> = self.keys.iter().map(|&(column, _)| column).collect();
        let mut held = self.input.collect_with(context, need, &columns)?;

        // Stable sorts by each key, from the last to the first, leave the rows in the order of all.
        let mut order: Vec<u32> = (0..held.rows as u32).collect();
        for &(column, descending) in self.keys.iter().rev() {
            warn_of_text_dates(held.column(column), &context.session.reporter);
            order = sort_by_keys(&order, &order_keys(held.column(column), descending));
        }
        held.columns
            .iter_mut()
            .zip(need)
            .filter(|(_, want)| **want == Want::No)
            .for_each(|(column, _)| *column = None);
        drive_ranges(context, held.rows, need, &|rows| held.pick(&Arc::new(order[rows].to_vec())), consumer)
    }

    fn reuse(&self) -> Reuse {
        Reuse::Hold
    }
}

/// The rows of `order`, sorted stably by their keys.
pub fn sort_by_keys(order: &[u32], keys: &[u64]) -> Vec<u32> {
    let mut pairs: Vec<(u64, u32)> = order.iter().map(|&row| keys[row as usize]).zip(0..).collect();
    pairs.sort_unstable();
    pairs.into_iter().map(|(_, place)| order[place as usize]).collect()
}
