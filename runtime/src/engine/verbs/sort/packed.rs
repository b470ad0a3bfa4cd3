//! Packs the sort keys of several columns into one word, the first column in the high bits.

use crate::base::fault::Outcome;
use crate::engine::Context;
use crate::engine::sort_key::{EMPTY_KEY, SHARE};

/// Keys that order as those that they were made from.
pub struct Packed {
    pub keys: Vec<u64>,
    /// How many of the low bits are in use.
    bits: u32,
}

impl Packed {
    /// Counts from the least key, and leaves out the low bits that all keys share, as those of whole numbers do.
    pub fn new(mut keys: Vec<u64>, context: Context) -> Outcome<Self> {
        let first = keys.iter().copied().find(|&key| key != EMPTY_KEY).unwrap_or(0);
        let merge = |a: [u64; 3], b: [u64; 3]| [a[0].min(b[0]), a[1].max(b[1]), a[2] | b[2]];
        let measure = |_, share: &[u64]| {
            let filled = share.iter().filter(|&&key| key != EMPTY_KEY);
            filled.map(|&key| [key, key, key ^ first]).fold([first, first, 0], merge)
        };
        let shares = context.map(keys.chunks(SHARE).collect(), measure)?;
        let [least, greatest, differing] = shares.into_iter().fold([first, first, 0], merge);
        let shift = differing.trailing_zeros().min(63);
        let empty = ((greatest - least) >> shift) + 1;
        context.map(keys.chunks_mut(SHARE).collect(), |_, share: &mut [u64]| {
            share
                .iter_mut()
                .for_each(|key| *key = if *key == EMPTY_KEY { empty } else { (*key - least) >> shift });
        })?;
        Ok(Self { keys, bits: empty.ilog2() + 1 })
    }

    pub fn fits_with(&self, other: &Packed) -> bool {
        self.bits + other.bits < u64::BITS
    }

    /// These keys, with their ties settled by `later`.
    pub fn then(mut self, later: Packed, context: Context) -> Outcome<Self> {
        let shares = self.keys.chunks_mut(SHARE).zip(later.keys.chunks(SHARE)).collect();
        context.map(shares, |_, (own, theirs): (&mut [u64], &[u64])| {
            own.iter_mut().zip(theirs).for_each(|(key, low)| *key = *key << later.bits | low);
        })?;
        Ok(Self { bits: self.bits + later.bits, ..self })
    }
}
