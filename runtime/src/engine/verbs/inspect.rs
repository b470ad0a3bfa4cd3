//! The passes over a table that are made where a verb stands: for `expect`, and for `_numbers()`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::fault::{Fault, Outcome};
use crate::column::{Batch, Column, DataType};
use crate::engine::failures::check_failures;
use crate::engine::sink::InOrder;
use crate::engine::sort_key::reads_with_some_mark;
use crate::engine::{Context, Execute, Flow};
use crate::plan::{Node, Want};
use crate::value::{Datum, number, scalar};

/// Fails at the first row that has a complaint, with the line of the first of the `witnesses` that knows one.
pub fn expect(table: &Arc<Node>, complaint: usize, witnesses: &[usize], context: Context) -> Outcome {
    let check = |batch: Batch| {
        let complaints = batch.column(complaint);
        let Some(row) = complaints.iter().position(|datum| datum != Datum::Empty) else { return Ok(()) };
        check_failures(&[&complaints.slice(row..row + 1)])?;
        let lines = witnesses.iter().map(|&column| batch.column(column).origin(row).line_only());
        Err(lines.fold(Fault::error(scalar::to_string(complaints.get(row))), Fault::in_cell))
    };
    let need = wanted(table, &[witnesses, &[complaint]].concat());
    table.produce(context.for_extra_pass(), &need, &InOrder::new(check, |()| Ok(Flow::More))).map(drop)
}

/// Those of these columns whose filled cells are all numbers.
pub fn numbers_among(table: &Arc<Node>, mut columns: Vec<usize>, context: Context) -> Outcome<Vec<usize>> {
    let has_other = Vec::from_iter((0..table.schema.len()).map(|_| AtomicBool::new(false)));
    let judge = |batch: Batch| {
        for &column in columns.iter().filter(|&&column| !has_other[column].load(Relaxed)) {
            has_other[column].fetch_or(!has_only_numbers(batch.column(column)), Relaxed);
        }
        Ok(())
    };
    table.produce(
        context.for_extra_pass(),
        &wanted(table, &columns),
        &InOrder::new(judge, |()| Ok(Flow::More)),
    )?;
    columns.retain(|&column| !has_other[column].load(Relaxed));
    Ok(columns)
}

/// A cell that failed, or has the wrong decimal mark, is an error where it is used. It must not drop its column unseen.
fn has_only_numbers(column: &Column) -> bool {
    let is_number = |(row, &found): (usize, &f64)| {
        !number::is_unreadable(found)
            || matches!(column.get(row), Datum::Failed(_))
            || matches!(column.get(row), Datum::Cell(text, _) if reads_with_some_mark(text))
    };
    column.data_type() != DataType::Boolean && column.numbers().iter().enumerate().all(is_number)
}

fn wanted(table: &Node, columns: &[usize]) -> Vec<Want> {
    let mut need = vec![Want::No; table.schema.len()];
    columns.iter().for_each(|&column| need[column] = Want::Maybe);
    need
}
