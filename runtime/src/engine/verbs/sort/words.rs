//! Sorts row numbers by keys that are plain words.

use crate::base::os::stack;
use crate::engine::sort_key::EMPTY_KEY;

const WORTH_A_THREAD: usize = 50_000;

/// As [`sort_on_threads`], on this thread alone.
pub fn sort_by_keys(order: Vec<u32>, keys: &[u64]) -> Vec<u32> {
    sort_on_threads(order, keys, 1)
}

/// The rows of `order`, sorted stably by their keys.
///
/// Each row becomes one word: as many of its key's high bits as fit, then its place. Plain words sort
/// fastest, and the place keeps that stable. Rows whose high bits tie are then sorted by their whole keys.
pub fn sort_on_threads(order: Vec<u32>, keys: &[u64], threads: usize) -> Vec<u32> {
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
            assert_eq!(sort_on_threads(order, &keys, threads), expected);
        }
    }
}
