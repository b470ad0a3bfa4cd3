//! The first or last rows of a sorted table, in flat memory.
//!
//! Every thread drops from its batches the rows that enough others are sure to beat. The rest are gathered in
//! their order, and are thinned out again whenever they have doubled. An ordinary sort of those that remain
//! gives the result, so it is always that of a full sort.

use std::sync::Arc;

use super::sort::{order_rows, sort_by_keys};
use crate::base::fault::Outcome;
use crate::column::{Batch, Cells, Column, Slot};
use crate::engine::failures::check_failures;
use crate::engine::keys::KeyIndex;
use crate::engine::sink::{Gathered, InOrder};
use crate::engine::{Context, Execute, Flow, sort_key};
use crate::plan::{Node, SortColumn, Take, Want};
use crate::value::{Datum, number};

pub fn collect(
    node: &Node,
    keys: &[SortColumn],
    take: &Take,
    context: Context,
    need: &[Want],
) -> Outcome<Batch> {
    let (need, columns) = (node.need_of(0, need), Vec::from_iter(keys.iter().map(|key| key.column)));
    let (mut gathered, mut last_size) = (Gathered::new(&need, context.memory()), take.count);
    let thin =
        |batch: Batch| check_failures(&batch.columns_at(&columns)).map(|()| candidates(batch, keys, take));
    let gather = |batch: Batch| {
        gathered.extend(&batch)?;
        if gathered.rows / 2 > last_size {
            let all = std::mem::replace(&mut gathered, Gathered::new(&need, context.memory())).finish();
            gathered.extend(&candidates(all, keys, take))?;
            last_size = gathered.rows;
        }
        Ok(Flow::More)
    };
    if take.count > 0 || take.from_end {
        node.input().produce(context, &need, &InOrder::new(thin, gather))?;
    }
    let all = gathered.finish();
    let mut order = order_rows(context, &all, keys)?;
    order.drain(..if take.from_end { all.rows.saturating_sub(take.count) } else { 0 });
    order.truncate(take.count);
    Ok(all.pick(&Arc::new(order)))
}

/// The rows that may be in the result, in their order, and a few that a sort needs to judge each column by.
fn candidates(batch: Batch, keys: &[SortColumn], take: &Take) -> Batch {
    if batch.rows / 2 <= take.count {
        return batch;
    }
    let columns: Vec<&Column> = keys.iter().map(|key| batch.column(key.column)).collect();
    let ranks = |column: &Column, key: &SortColumn| {
        let mut ranks = sort_key::order_keys(column);
        if key.descending {
            sort_key::reverse(&mut ranks);
        }
        ranks
    };
    let classes = classes(&columns, batch.rows);
    let rows = Arc::new(match (&classes, keys.first()) {
        (None, Some(key)) => near_the_end(&ranks(columns[0], key), take),
        _ => (0..batch.rows as u32).collect(),
    });
    let unsorted = Vec::from_iter(0..rows.len() as u32);
    let mut order = columns
        .iter()
        .zip(keys)
        .rev()
        .fold(unsorted, |order, (column, key)| sort_by_keys(order, &ranks(&column.pick(&rows), key)));
    if take.from_end {
        order.reverse();
    }
    let mut taken = vec![0; rows.len()];
    let has_room = |row: &u32| {
        let count = &mut taken[classes.as_ref().map_or(0, |classes| classes[*row as usize] as usize)];
        *count += 1;
        *count <= take.count
    };
    let mut kept: Vec<u32> = order.into_iter().map(|place| rows[place as usize]).filter(has_room).collect();
    kept.extend(columns.iter().flat_map(|column| sort_key::representatives(column)));
    kept.sort_unstable();
    kept.dedup();
    batch.pick(&Arc::new(kept))
}

/// The rows whose rank is that of one of the rows to take.
fn near_the_end(ranks: &[u64], take: &Take) -> Vec<u32> {
    let distance = |rank: &u64| if take.from_end { !rank } else { *rank };
    let furthest =
        *ranks.iter().map(distance).collect::<Vec<_>>().select_nth_unstable(take.count.saturating_sub(1)).1;
    (0..).zip(ranks).filter(|(_, rank)| distance(rank) <= furthest).map(|(row, _)| row).collect()
}

/// A marker such as `NA` sorts as text if its column has other text, and else as empty, which a part of the
/// column cannot tell. So a row competes only with those that have the same markers in their keys. This numbers
/// those classes of rows, if there are any markers.
fn classes(columns: &[&Column], rows: usize) -> Option<Vec<u32>> {
    let has_markers = |column: &&&Column| match column.cells() {
        Cells::Slots(slots, bytes) => slots.iter().any(|slot: &Slot| is_marker(slot.decode(bytes))),
        Cells::Numbers(_) | Cells::Integers(..) => false,
    };
    let markers = |column: &&Column| {
        Column::from_data(column.iter().map(|datum| if is_marker(datum) { datum } else { Datum::Empty }))
    };
    let markers: Vec<Column> = columns.iter().filter(has_markers).map(markers).collect();
    (!markers.is_empty()).then(|| KeyIndex::default().insert_all(&Vec::from_iter(&markers), rows))
}

#[inline]
fn is_marker(datum: Datum) -> bool {
    matches!(datum, Datum::Cell(text, _) if !text[0].is_ascii_digit() && number::is_missing(text))
}
