//! Sorts row numbers by keys that are plain words.

use crate::base::fault::Outcome;
use crate::base::os::process;
use crate::engine::Context;
use crate::engine::sort_key::EMPTY_KEY;

/// About so many rows are sorted together, which fit the processor's cache.
const BUCKET_ROWS: usize = 1 << 15;
const MOST_BUCKETS: usize = 256;

/// How many keys are sampled for each bucket.
const SAMPLE: usize = 16;

/// The rows of `order`, sorted stably by their keys.
pub fn sort_by_keys(order: Vec<u32>, keys: &[u64]) -> Vec<u32> {
    let (own, mut sorted) =
        (Vec::from_iter(order.iter().map(|&row| keys[row as usize])), vec![0; order.len()]);
    sort_into(&order, &own, &mut sorted);
    sorted
}

/// As [`sort_by_keys`], on all threads. A sample of the keys divides them into buckets. Each thread deals a share
/// of the rows out to those, and then sorts whole buckets.
pub fn sort_on_threads(context: Context, mut order: Vec<u32>, keys: &[u64]) -> Outcome<Vec<u32>> {
    let bucket_rows = if process::has_small_batches() { 4 } else { BUCKET_ROWS };
    let count = (order.len() / bucket_rows).min(MOST_BUCKETS);
    if count < 2 {
        return Ok(sort_by_keys(order, keys));
    }
    let splitters = splitters(keys, count);
    let shares = order.chunks(order.len().div_ceil(4 * context.threads())).collect();
    let dealt = context.map(shares, |_, rows: &[u32]| Dealt::new(rows, keys, &splitters))?;

    let mut rest = &mut order[..];
    let size = |bucket: usize| dealt.iter().map(|share| share.range(bucket).len()).sum::<usize>();
    let places = (0..MOST_BUCKETS).filter_map(|bucket| rest.split_off_mut(..size(bucket))).collect();
    context.map(places, |bucket, sorted: &mut [u32]| {
        let rows = Vec::from_iter(dealt.iter().map(|share| &share.rows[share.range(bucket)])).concat();
        let keys = Vec::from_iter(dealt.iter().map(|share| &share.keys[share.range(bucket)])).concat();
        sort_into(&rows, &keys, sorted);
    })?;
    Ok(order)
}

/// The greatest key of each bucket. The last bucket in use takes all that are left.
fn splitters(keys: &[u64], count: usize) -> [u64; MOST_BUCKETS] {
    // Steps of the golden ratio fall evenly, and in time with no pattern that the rows may have.
    let place = |step: u32| ((u64::from(step.wrapping_mul(0x9E37_79B9)) * keys.len() as u64) >> 32) as usize;
    let mut sample = Vec::from_iter((0..(count * SAMPLE) as u32).map(|step| keys[place(step)]));
    sample.sort_unstable();
    std::array::from_fn(|bucket| sample.get((bucket + 1) * SAMPLE).copied().unwrap_or(u64::MAX))
}

/// Some rows with their keys, bucket after bucket, and otherwise in their order.
struct Dealt {
    rows: Vec<u32>,
    keys: Vec<u64>,
    starts: [usize; MOST_BUCKETS + 1],
}

impl Dealt {
    fn new(rows: &[u32], keys: &[u64], splitters: &[u64; MOST_BUCKETS]) -> Self {
        // A binary search of fixed depth has no branch, so the searches of several rows overlap.
        let bucket_of = |key: u64| {
            let step = |bucket: u8, half: u8| {
                bucket + half * u8::from(splitters[usize::from(bucket + half - 1)] < key)
            };
            [128, 64, 32, 16, 8, 4, 2, 1].into_iter().fold(0, step)
        };
        let keys = Vec::from_iter(rows.iter().map(|&row| keys[row as usize]));
        let buckets = Vec::from_iter(keys.iter().map(|&key| bucket_of(key)));
        let mut starts = [0; MOST_BUCKETS + 1];
        buckets.iter().for_each(|&bucket| starts[usize::from(bucket) + 1] += 1);
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);

        let (mut dealt, mut next) =
            (Dealt { rows: vec![0; rows.len()], keys: vec![0; rows.len()], starts }, starts);
        for ((&row, key), bucket) in rows.iter().zip(keys).zip(buckets) {
            let place = &mut next[usize::from(bucket)];
            (dealt.rows[*place], dealt.keys[*place]) = (row, key);
            *place += 1;
        }
        dealt
    }

    fn range(&self, bucket: usize) -> std::ops::Range<usize> {
        self.starts[bucket]..self.starts[bucket + 1]
    }
}

/// Fills `sorted` with `rows`, sorted stably by the keys at the same places.
///
/// Each row becomes one word: as many of its key's high bits as fit, then its place. Plain words sort
/// fastest, and the place keeps that stable. Rows whose high bits tie are then sorted by their whole keys.
fn sort_into(rows: &[u32], keys: &[u64], sorted: &mut [u32]) {
    let filled = || keys.iter().copied().filter(|&key| key != EMPTY_KEY);
    let (least, greatest) = (filled().min().unwrap_or(0), filled().max().unwrap_or(0));
    let (place_bits, beyond) =
        (usize::BITS - rows.len().leading_zeros(), (greatest - least).saturating_add(1));
    let lost_bits = place_bits.saturating_sub(beyond.leading_zeros());
    let word = |(&key, place): (&u64, u64)| (key - least).min(beyond) >> lost_bits << place_bits | place;
    let mut words: Vec<u64> = keys.iter().zip(0..).map(word).collect();
    let place_of = |word: u64| (word & ((1 << place_bits) - 1)) as usize;
    words.sort_unstable();
    if lost_bits > 0 {
        let ties = words.chunk_by_mut(|a, b| a >> place_bits == b >> place_bits).filter(|tie| tie.len() > 1);
        ties.for_each(|tie| tie.sort_by_key(|&word| keys[place_of(word)]));
    }
    sorted.iter_mut().zip(words).for_each(|(row, word)| *row = rows[place_of(word)]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_is_stable_whatever_bits_the_keys_differ_in() {
        let (mut rng, (resources, sources)) = (fastrand::Rng::with_seed(1), Default::default());
        for (rows, threads) in [(0, 1), (1, 1), (1000, 1), (5 * BUCKET_ROWS, 3)] {
            let mut key = |_| {
                [EMPTY_KEY, EMPTY_KEY - 1, rng.u64(..8), rng.u64(..4) << 62 | rng.u64(..4)][rng.usize(..4)]
            };
            let (keys, order): (Vec<u64>, Vec<u32>) =
                ((0..rows).map(&mut key).collect(), (0..rows as u32).rev().collect());
            let mut expected = order.clone();
            expected.sort_by_key(|&row| keys[row as usize]);
            assert_eq!(
                sort_on_threads(Context::new(&resources, &sources, threads), order, &keys).unwrap(),
                expected
            );
        }
    }
}
