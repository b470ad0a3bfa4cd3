//! The rows of several tables, one after another.

use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::engine::drive::{Change, Through};
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::{Node, Want};

pub fn produce(
    node: &Node,
    places: &[Vec<usize>],
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    for (index, (input, places)) in node.inputs.iter().zip(places).enumerate() {
        let make = |_| -> Change { Box::new(|batch, emit| emit(widen(batch, places, need))) };
        if input.produce(context, &node.need_of(index, need), &Through { next: consumer, make: &make })?
            == Flow::Stop
        {
            return Ok(Flow::Stop);
        }
    }
    Ok(Flow::More)
}

/// Puts a batch's columns in their places, and empty cells where it has none.
fn widen(batch: Batch, places: &[usize], need: &[Want]) -> Batch {
    let mut columns = vec![None; need.len()];
    places.iter().zip(batch.columns).for_each(|(&place, column)| columns[place] = column);
    for (column, _) in columns.iter_mut().zip(need).filter(|(_, want)| **want != Want::No) {
        column.get_or_insert_with(|| Column::empties(batch.rows));
    }
    Batch { rows: batch.rows, columns }
}
