//! The operators that compute a row's cells from its other cells, and need no compiled loop.

use std::sync::Arc;

use super::map_batches;
use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::column::{Batch, Cells, Column, ColumnBuilder};
use crate::engine::aggregate::Totals;
use crate::engine::drive::Position;
use crate::engine::{Consumer, Context, Flow};
use crate::plan::{Extension, Fill, Measure, Node, Want};
use crate::value::{Datum, number, scalar};

pub fn extend(
    node: &Node,
    extension: &Extension,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let extended = |mut batch: Batch| -> Outcome<Batch> {
        let column = match extension {
            Extension::Failed(column) => failures(batch.column(*column)),
            Extension::Across(measure, columns) => {
                across(measure, &batch.columns_at(columns), context.on_one_thread())?
            }
        };
        batch.columns.push(Some(column));
        Ok(batch)
    };
    map_batches(node, context, need, consumer, extended)
}

fn failures(column: &Column) -> Column {
    Column::from_numbers(match column.may_have_failures() {
        true => column.iter().map(|datum| f64::from(matches!(datum, Datum::Failed(_)))).collect(),
        false => vec![0.0; column.rows()],
    })
}

/// Each row is a group, whose values come a column at a time. A row with a bad cell gets a failed one.
fn across(measure: &Measure, columns: &[&Column], context: Context) -> Outcome<Column> {
    let (rows, mut totals, mut faults) = (columns[0].rows(), Totals::new(&[measure]), Vec::new());
    let groups = Vec::from_iter(0..rows as u32);
    for (place, column) in columns.iter().enumerate() {
        let mut start = 0;
        while let Err((row, fault)) = totals.update(
            &Batch::of([column.slice(start..rows)]),
            Some(&groups[start..]),
            rows,
            Position::of_block(place),
            context.reporter(),
        ) {
            faults.push((start + row, fault));
            start += row + 1;
        }
    }
    let result = totals.finish(rows, context)?.remove(0);
    if faults.is_empty() {
        return Ok(result);
    }
    let mut result = ColumnBuilder::from(result);
    faults.into_iter().rev().for_each(|(row, fault)| result.set(row, Datum::Failed(&fault.encode())));
    Ok(result.finish())
}

pub fn fill(
    node: &Node,
    fill: &Fill,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let filled = |mut batch: Batch| {
        for &column in fill.columns.iter().filter(|&&column| need[column] != Want::No) {
            let gaps = gaps(batch.column(column), fill.fills_markers, context);
            batch.columns[column] = Some(with_rows_of(batch.column(column), batch.column(fill.with), gaps));
        }
        batch
    };
    map_batches(node, context, need, consumer, |batch| Ok(filled(batch)))
}

/// The rows whose cells are empty. A cell such as `NA` is either one of them, or is warned of.
pub fn gaps(column: &Column, with_markers: bool, context: Context) -> Vec<u32> {
    let mut rows = Vec::new();
    let Cells::Slots(slots, bytes) = column.cells() else {
        column.for_each_empty(|row| rows.push(row as u32));
        return rows;
    };
    let mut has_marker = false;
    for (row, slot) in (0..).zip(slots) {
        let is_marker = matches!(slot.0[0], b'N' | b'n' | b'#')
            && matches!(slot.decode(bytes), Datum::Cell(text, _) if number::is_missing_marker(text));
        has_marker |= is_marker;
        if slot.is_empty() || (is_marker && with_markers) {
            rows.push(row);
        }
    }
    if has_marker && !with_markers {
        scalar::warn_of_marker(context.reporter());
    }
    rows
}

/// `column`, but with the cells of `other` in these rows.
fn with_rows_of(column: &Column, other: &Column, rows: Vec<u32>) -> Column {
    if rows.is_empty() {
        return column.clone();
    }
    let (mut both, mut order) = (ColumnBuilder::default(), Vec::from_iter(0..column.rows() as u32));
    both.extend(column);
    for row in rows {
        order[row as usize] = both.rows() as u32;
        let datum = other.get(row as usize);
        both.push(datum, if datum == Datum::Empty { Origin::UNKNOWN } else { other.origin(row as usize) });
    }
    both.finish().pick(&Arc::new(order))
}
