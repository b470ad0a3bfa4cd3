//! Drops rows ahead of a sort that only the first few of each group will be taken from.
//!
//! Each thread remembers the best numbers that it has seen for each group. A row with a worse number cannot be
//! taken. Any row of which that is not certain goes on, so the result does not depend on what is dropped.

use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::column::{Batch, NO_ROW};
use crate::engine::drive::{Change, Through};
use crate::engine::keys::KeyIndex;
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Node, SortColumn, Take, Want};
use crate::value::long;

/// With more groups than this, too few rows would be dropped to pay for remembering them.
const MOST_GROUPS: usize = 1 << 19;

pub fn produce(
    node: &Node,
    key: SortColumn,
    take: &Take,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let make = |_| -> Change {
        let (mut index, mut best, mut reservation) =
            (KeyIndex::default(), Vec::new(), context.memory().reservation());
        Box::new(move |batch: Batch, emit| {
            let keys = batch.columns_at(&take.keys);
            if keys.iter().any(|key| key.may_have_failures()) {
                return emit(batch);
            }
            let has_room =
                index.count() < MOST_GROUPS && reservation.try_resize(index.size() + size_of_val(&best[..]));
            let groups = if has_room {
                index.insert_all(&keys, batch.rows)
            } else {
                index.find_all(&keys, batch.rows)
            };
            best.resize(index.count() * take.count, f64::INFINITY);
            let sign = if key.descending == take.from_end { 1.0 } else { -1.0 };
            let (numbers, count) = (batch.column(key.column).numbers(), take.count);
            // Most rows fail this first test, which takes no branch.
            let (mut rows, mut kept) = (vec![0; batch.rows], 0);
            for (row, (&number, &group)) in (0..).zip(numbers.iter().zip(&groups)) {
                let worst = best
                    .get(((group as usize + 1) * count).wrapping_sub(1))
                    .copied()
                    .unwrap_or(f64::INFINITY);
                rows[kept] = row;
                kept += usize::from(!long::is_short(number) | (number * sign <= worst));
            }
            rows.truncate(kept);
            rows.retain(|&row| {
                let (number, group) = (numbers[row as usize], groups[row as usize]);
                group == NO_ROW
                    || !long::is_short(number)
                    || offer(&mut best[group as usize * count..][..count], number * sign)
            });
            emit(batch.pick(&Arc::new(rows)))
        })
    };
    node.input().produce(context, &node.need_of(0, need), &Through { next: consumer, make: &make })
}

/// Puts a number among the least so far, which are in order. It says no only if all of them are less.
#[inline]
fn offer(least: &mut [f64], number: f64) -> bool {
    let Some(last) = least.last_mut().filter(|last| number <= **last) else { return false };
    *last = number;
    least.sort_unstable_by(f64::total_cmp);
    true
}
