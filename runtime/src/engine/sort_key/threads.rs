//! Makes the sort keys of a large column on all threads.

use super::{
    Entry, check_marks, entries_of, keys_of_plain_numbers, ranks, ranks_of_sorted, reverse, warn_of_moments,
};
use crate::base::fault::Outcome;
use crate::column::Column;
use crate::engine::Context;
use crate::engine::keys::{KeyIndex, first_rows};

/// How many rows a thread takes at a time.
pub const SHARE: usize = 1 << 16;

/// As [`sort_keys`](super::sort_keys).
pub fn sort_keys_on_threads(column: &Column, descending: bool, context: Context) -> Outcome<Vec<u64>> {
    warn_of_moments(column, context.reporter());
    let mut keys = vec![0; column.rows()];
    let read = |share: usize, keys: &mut [u64]| {
        let found = keys_of_plain_numbers(&column.slice(share * SHARE..share * SHARE + keys.len()));
        found.map(|found| keys.copy_from_slice(&found)).is_some()
    };
    if context.map(keys.chunks_mut(SHARE).collect(), read)?.contains(&false) {
        check_marks(column, context.reporter())?;
        match column.may_have_numbers() {
            true => keys = ranks(column, false),
            false => rank(column, &mut keys, context)?,
        }
    }
    if descending {
        context.map(keys.chunks_mut(SHARE).collect(), |_, share| reverse(share))?;
    }
    Ok(keys)
}

/// Each thread finds the distinct cells of its rows, and sorts a share of all those. What is left is to merge them.
fn rank(column: &Column, keys: &mut [u64], context: Context) -> Outcome {
    let step = column.rows().div_ceil(context.threads());
    let shares = context.map(Vec::from_iter((0..column.rows()).step_by(step)), |_, start| {
        let share = column.slice(start..column.rows().min(start + step));
        let numbers = KeyIndex::default().insert_all(&[&share], share.rows());
        (Vec::from_iter(first_rows(&numbers, 0).into_iter().map(|row| start as u32 + row)), numbers)
    })?;
    let distinct = Vec::from_iter(shares.iter().flat_map(|(firsts, _)| firsts).copied());
    let mut entries = entries_of(column, &distinct, false);
    let runs = entries.chunks_mut(distinct.len().div_ceil(context.threads())).collect();
    context.map(runs, |_, run: &mut [(Entry, u32)]| run.sort_unstable_by(|a, b| a.0.compare(&b.0)))?;
    entries.sort_by(|a, b| a.0.compare(&b.0));

    let all_ranks = ranks_of_sorted(&entries);
    let mut rest = &all_ranks[..];
    let own_ranks =
        shares.iter().filter_map(|(firsts, numbers)| Some((rest.split_off(..firsts.len())?, numbers)));
    context.map(keys.chunks_mut(step).zip(own_ranks).collect(), |_, (keys, (ranks, numbers))| {
        keys.iter_mut().zip(numbers).for_each(|(key, &number)| *key = ranks[number as usize]);
    })?;
    Ok(())
}
