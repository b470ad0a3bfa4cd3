//! Counts the different values of each group.
//!
//! A set for each group would miss the cache on every row. Instead each pair of a value and its group is appended
//! to one of a few lists, chosen by the value's hash. Equal pairs meet in one list, which is cleared of repeats
//! whenever it has grown by some factor, and once more at the end, when each thread takes some of the lists.

use std::any::Any;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use foldhash::fast::FixedState;

use super::{Accumulator, GroupedRows, Update};
use crate::base::fault::Outcome;
use crate::column::Column;
use crate::engine::Context;
use crate::engine::keys::{self, Key, LONG};

const LISTS: usize = 128;

/// A list this short is not worth clearing.
const SHORT_LIST: usize = 512;

const SEEDS: [u64; 2] = [0x243F_6A88_85A3_08D3, 0x1319_8A2E_0370_7344];

/// The pairs of a value and its group, for all groups together.
#[derive(Default)]
pub struct Distinct {
    /// Empty until the first row comes.
    lists: Vec<List>,
}

/// The pairs whose values have the same high bits in their hashes.
#[derive(Clone, Default)]
struct List {
    pairs: Vec<Pair>,
    /// The long values, end to end.
    texts: Vec<u8>,
    /// How many pairs there were when it was last cleared of repeats.
    distinct: usize,
}

/// A value and its group. The key of a long value holds where its text starts, and then [`LONG`], the text's length
/// and a hash of it.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Pair {
    key: Key,
    group: u32,
}

impl Accumulator for Distinct {
    fn update(&mut self, _: usize, rows: GroupedRows) -> Update {
        let column = rows.column();
        // This raises a failed cell's error, and warns of markers such as `NA`.
        GroupedRows { groups: None, ..rows }.each_cell(&mut [()], true, |_, _, _| {})?;
        self.lists.resize(LISTS, List::default());
        let (mut texts, mut ends) = (Vec::new(), vec![0]);
        for stretch in keys::stretches(rows.count) {
            let keys = keys::keys_of(&[column], stretch.clone(), |text| {
                texts.extend_from_slice(text);
                ends.push(texts.len());
                ends.len() as u32 - 2
            });
            for (row, mut key) in stretch.zip(keys).filter(|&(_, key)| key != [0, 0]) {
                let mut text = &texts[..0];
                if key[1] == LONG {
                    text = &texts[ends[key[0] as usize]..ends[key[0] as usize + 1]];
                    key = [0, LONG | (text.len() as u64) << 32 | FixedState::default().hash_one(text) >> 32];
                }
                // The list is chosen by other bits of the hash than a place in `deduplicate`'s table is.
                let list = &mut self.lists[keys::home(key, SEEDS, 1 << 31) >> (31 - LISTS.ilog2())];
                list.push(Pair { key, group: rows.group(row) as u32 }, text);
            }
        }
        self.lists
            .iter_mut()
            .filter(|list| list.pairs.len() > SHORT_LIST.max(3 * list.distinct))
            .for_each(List::deduplicate);
        Ok(())
    }

    fn merge(&mut self, _: usize, other: Box<dyn Accumulator>, numbers: &[u32]) -> Outcome {
        let other: Box<Self> =
            (other as Box<dyn Any>).downcast().expect("all threads have the same aggregates");
        self.lists.resize(LISTS, List::default());
        for (list, theirs) in self.lists.iter_mut().zip(other.lists) {
            for &pair in &theirs.pairs {
                list.push(Pair { group: numbers[pair.group as usize], ..pair }, pair.text(&theirs.texts));
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>, groups: usize, context: Context) -> Outcome<Column> {
        let context = if self.size() < 1 << 20 { context.on_one_thread() } else { context };
        let counts = Vec::from_iter((0..groups).map(|_| AtomicU32::new(0)));
        context.map(self.lists, |_, mut list| {
            list.deduplicate();
            let add = |group: usize, count| _ = counts[group].fetch_add(count, Relaxed);
            // Threads would fight over the counts of a few groups, so those are added up here first.
            if groups < list.pairs.len() {
                let mut own = vec![0; groups];
                list.pairs.iter().for_each(|pair| own[pair.group as usize] += 1);
                own.into_iter().enumerate().for_each(|(group, count)| add(group, count));
            } else {
                list.pairs.iter().for_each(|pair| add(pair.group as usize, 1));
            }
        })?;
        Ok(Column::from_numbers(counts.into_iter().map(|count| count.into_inner().into()).collect()))
    }

    fn split_front(&mut self, count: usize) -> Box<dyn Accumulator> {
        let mut front = vec![List::default(); self.lists.len()];
        for (list, front) in self.lists.iter_mut().zip(&mut front) {
            list.pairs.retain_mut(|pair| {
                let later = pair.group.checked_sub(count as u32);
                later
                    .map(|group| pair.group = group)
                    .or_else(|| {
                        front.push(*pair, pair.text(&list.texts));
                        None
                    })
                    .is_some()
            });
        }
        Box::new(Distinct { lists: front })
    }

    fn size(&self) -> usize {
        self.lists.iter().map(|list| size_of_val(&list.pairs[..]) + list.texts.len()).sum()
    }
}

impl List {
    /// `text` is that of a long value, and otherwise empty.
    #[inline(always)]
    fn push(&mut self, mut pair: Pair, text: &[u8]) {
        if !text.is_empty() {
            pair.key = [self.texts.len() as u64, pair.key[1]];
            self.texts.extend_from_slice(text);
        }
        self.pairs.push(pair);
    }

    /// Keeps only the first of each set of equal pairs.
    fn deduplicate(&mut self) {
        let (old_texts, length) =
            (std::mem::take(&mut self.texts), (self.pairs.len() * 2).next_power_of_two());
        let (mut places, mut kept) = (vec![u32::MAX; length], 0);
        for index in 0..self.pairs.len() {
            let mut pair = self.pairs[index];
            let (identity, text) = (pair.identity(), pair.text(&old_texts));
            let is_same = |known: Pair| {
                known.identity() == identity && (text.is_empty() || known.text(&self.texts) == text)
            };
            let mut place = (keys::home(identity.0, SEEDS, length)
                + (pair.group as usize).wrapping_mul(0x9E37_79B9))
                & (length - 1);
            while places[place] != u32::MAX && !is_same(self.pairs[places[place] as usize]) {
                place = (place + 1) & (length - 1);
            }
            if places[place] == u32::MAX {
                if !text.is_empty() {
                    pair.key = [self.texts.len() as u64, pair.key[1]];
                    self.texts.extend_from_slice(text);
                }
                (places[place], self.pairs[kept]) = (kept as u32, pair);
                kept += 1;
            }
        }
        self.pairs.truncate(kept);
        self.distinct = kept;
    }
}

impl Pair {
    #[inline(always)]
    fn is_long(self) -> bool {
        self.key[1] & LONG != 0
    }

    /// All that equal pairs have in common, but for the text of a long value.
    #[inline(always)]
    fn identity(self) -> (Key, u32) {
        (if self.is_long() { [0, self.key[1]] } else { self.key }, self.group)
    }

    #[inline(always)]
    fn text(self, texts: &[u8]) -> &[u8] {
        if self.is_long() {
            &texts[self.key[0] as usize..][..((self.key[1] ^ LONG) >> 32) as usize]
        } else {
            &[]
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::engine::Resources;
    use crate::value::Datum;

    #[test]
    fn counts_agree_with_sets_through_merging_and_splitting() {
        let (resources, started, mut random) =
            (Resources::default(), AtomicU32::new(0), fastrand::Rng::with_seed(1));
        let (mut sets, mut all) = (vec![HashSet::new(); 3], Box::<Distinct>::default());
        for _ in 0..2 {
            let mut own = Box::<Distinct>::default();
            for _ in 0..40 {
                let texts = Vec::from_iter(
                    (0..4000).map(|_| random.u32(..30_000).to_string().repeat(random.usize(..5))),
                );
                let groups = Vec::from_iter(texts.iter().map(|_| random.u32(..3)));
                let column = Column::from_data(texts.iter().map(|text| Datum::from_text(text.as_bytes())));
                let (position, reporter) = (Default::default(), &*resources.reporter);
                let rows = GroupedRows {
                    second: None,
                    count: texts.len(),
                    groups: Some(&groups),
                    column: Some(&column),
                    position,
                    reporter,
                };
                own.update(3, rows).unwrap();
                for (text, group) in texts.into_iter().zip(groups).filter(|(text, _)| !text.is_empty()) {
                    sets[2 - group as usize].insert(text);
                }
            }
            all.merge(3, own, &[2, 1, 0]).unwrap();
        }
        let context = Context::new(&resources, &started, 2);
        let (front, rest) = (all.split_front(1).finish(1, context).unwrap(), all.finish(2, context).unwrap());
        assert_eq!(
            [front.numbers(), rest.numbers()].concat(),
            Vec::from_iter(sets.iter().map(|set| set.len() as f64))
        );
    }
}
