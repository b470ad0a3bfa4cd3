//! `sort`: collects the needed columns, orders row numbers, and picks the rows as they are written.

use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::base::os::stack;
use crate::column::Batch;
use crate::engine::drive::drive_ranges;
use crate::engine::sort_key::{EMPTY_KEY, sort_keys};
use crate::engine::{Consumer, Context, Flow, sink};
use crate::plan::{Node, SortColumn, Want};

const WORTH_A_THREAD: usize = 50_000;

pub fn produce(
    node: &Node,
    keys: &[SortColumn],
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let columns: Vec<usize> = keys.iter().map(|key| key.column).collect();
    let mut all = sink::collect_input(node, 0, context, need, &columns)?;
    let order = order_rows(context, &all, keys)?;
    all.columns
        .iter_mut()
        .zip(need)
        .filter(|(_, want)| **want == Want::No)
        .for_each(|(column, _)| *column = None);
    drive_ranges(context, all.rows, need, &|rows| all.pick(&Arc::new(order[rows].to_vec())), consumer)
}

/// The numbers of the rows, in sorted order.
pub fn order_rows(context: Context, all: &Batch, keys: &[SortColumn]) -> Outcome<Vec<u32>> {
    // Each row has its number twice over, a key, and the word that is sorted.
    let _reserved = context.memory().reserve(all.rows * 24)?;
    let threads = if all.rows < WORTH_A_THREAD { 1 } else { context.threads() };
    // Stable sorts by each key, from the last to the first, leave the rows in the order of all.
    let mut order: Vec<u32> = (0..all.rows as u32).collect();
    for key in keys.iter().rev() {
        context.resources.cancellation.check()?;
        let ranks = sort_keys(all.column(key.column), key.descending, context.reporter());
        order = sort_by_keys(order, &ranks.map_err(|fault| fault.at(key.span))?, threads);
    }
    Ok(order)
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
