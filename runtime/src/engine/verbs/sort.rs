//! `sort`: holds the needed columns, orders row numbers, and picks the rows as they are written.

use std::sync::Arc;

use super::sort_key::{EMPTY_KEY, sort_keys};
use crate::base::fault::{Outcome, Span};
use crate::base::os::stack;
use crate::engine::drive::drive_ranges;
use crate::engine::node::Reuse;
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want};
use crate::plan::program::SortKey;

const WORTH_A_THREAD: usize = 50_000;

pub fn apply(input: Arc<Node>, keys: &[SortKey]) -> Outcome<Arc<Node>> {
    let bind = |key: &SortKey| Ok((input.schema.find(&key.column)?, key.descending, key.column.span));
    let keys = keys.iter().map(bind).collect::<Outcome<_>>()?;
    Ok(Node::new(input.schema.clone(), &[&input], Sort { input: input.clone(), keys }))
}

struct Sort {
    input: Arc<Node>,
    /// Each column, whether it descends, and where the program names it.
    keys: Vec<(usize, bool, Span)>,
}

impl Verb for Sort {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let columns: Vec<usize> = self.keys.iter().map(|&(column, ..)| column).collect();
        let mut held = self.input.collect_with(context, need, &columns)?;

        // Stable sorts by each key, from the last to the first, leave the rows in the order of all.
        let threads = if held.rows < WORTH_A_THREAD { 1 } else { context.threads() };
        let mut order: Vec<u32> = (0..held.rows as u32).collect();
        for &(column, descending, span) in self.keys.iter().rev() {
            let keys = sort_keys(held.column(column), descending, &context.session.reporter);
            order = sort_by_keys(order, &keys.map_err(|fault| fault.at(span))?, threads);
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
///
/// Each row becomes one word: as many of its key's high bits as fit, then its place. Plain words sort
/// fastest, and the place keeps that stable. Rows whose high bits tie are then sorted by their whole keys.
pub fn sort_by_keys(order: Vec<u32>, keys: &[u64], threads: usize) -> Vec<u32> {
    let filled = || keys.iter().copied().filter(|&key| key != EMPTY_KEY);
    let (least, greatest) = (filled().min().unwrap_or(0), filled().max().unwrap_or(0));
    let (place_bits, beyond) =
        (usize::BITS - order.len().leading_zeros(), (greatest - least).saturating_add(1));
    let lost_bits = place_bits.saturating_sub(beyond.leading_zeros());
    let word = |(&row, place): (&u32, u64)| {
        (keys[row as usize] - least).min(beyond) >> lost_bits << place_bits | place
    };
    let mut words: Vec<u64> = order.iter().zip(0..).map(word).collect();
    let row_of = |word: u64| order[(word & ((1 << place_bits) - 1)) as usize];
    sort_in_parallel(&mut words, threads);
    if lost_bits > 0 {
        let middle = words.get(words.len() / 2).map_or(0, |word| word >> place_bits);
        let middle = words.partition_point(|word| word >> place_bits < middle);
        let settle = |words: &mut [u64]| {
            let ties =
                words.chunk_by_mut(|a, b| a >> place_bits == b >> place_bits).filter(|tie| tie.len() > 1);
            ties.for_each(|tie| tie.sort_by_key(|&word| keys[row_of(word) as usize]));
        };
        on_both_sides(&mut words, middle, threads, &|side, _| settle(side));
    }
    words.into_iter().map(row_of).collect()
}

fn sort_in_parallel(words: &mut [u64], threads: usize) {
    if threads == 1 || words.len() < WORTH_A_THREAD {
        return words.sort_unstable();
    }
    let middle = words.len() * (threads / 2) / threads;
    words.select_nth_unstable(middle);
    on_both_sides(words, middle, threads, &sort_in_parallel);
}

/// Does `work` on each side of `middle`, telling it how many of the threads it has.
fn on_both_sides(
    words: &mut [u64],
    middle: usize,
    threads: usize,
    work: &(dyn Fn(&mut [u64], usize) + Sync),
) {
    let is_worth_it = threads > 1 && words.len() >= WORTH_A_THREAD;
    let (low, high) = words.split_at_mut(middle);
    let is_done = std::thread::scope(|scope| {
        let has_started = is_worth_it && stack::spawn(scope, false, || work(low, threads / 2)).is_ok();
        work(high, threads - threads / 2);
        has_started
    });
    if !is_done {
        work(low, 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_is_stable_whatever_bits_the_keys_differ_in() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (rows, threads) in [(0, 1), (1, 1), (1000, 1), (2 * WORTH_A_THREAD, 3)] {
            let mut key = |_| {
                [EMPTY_KEY, EMPTY_KEY - 1, rng.u64(..8), rng.u64(..4) << 62 | rng.u64(..4)][rng.usize(..4)]
            };
            let (keys, order): (Vec<u64>, Vec<u32>) =
                ((0..rows).map(&mut key).collect(), (0..rows as u32).rev().collect());
            let mut expected = order.clone();
            expected.sort_by_key(|&row| keys[row as usize]);
            assert_eq!(sort_by_keys(order, &keys, threads), expected);
        }
    }
}
