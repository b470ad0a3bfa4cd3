//! `_next` and `_fill_up` of a whole table. A block needs only a few cells of those after it, so each can be
//! computed alone, and no row goes through an exchange.

use super::Function;
use super::functions::RowParts;
use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::engine::Context;
use crate::engine::drive::Position;
use crate::engine::exchange::{self, Collected, Handout, Store};
use crate::engine::results::Results;
use crate::plan::program::Running;
use crate::plan::{Node, Want, WindowFunction};
use crate::value::Datum;

/// The farthest that a block may look into those after it.
const FARTHEST: usize = 1024;

/// Whether the function has no keys, and looks only a short way ahead.
pub fn applies(function: Function) -> bool {
    function.keys.is_empty()
        && matches!(function.kind, WindowFunction::Running(Running::Next | Running::FillUp, ..=FARTHEST))
}

pub fn collect<'a>(
    node: &'a Node,
    function: Function<'a>,
    context: Context<'a>,
    need: &'a [Want],
) -> Outcome<Results<'a>> {
    let (store, column) = (Store::new(context.memory()), function.columns[0]);
    let keep = |block: Batch| Ok((store.put_block(&block)?, head(function, block.column(column))));
    let mut blocks = match exchange::collect((node, 0), context, need, &[], super::MOST_WHOLE, &keep)? {
        Collected::Whole(all, _reserved) => {
            return extended(function, all, &Column::empties(0), context).map(Results::Whole);
        }
        Collected::Blocks(blocks) => blocks,
    };
    // Each block's own head gives way to that of all the rows after it.
    let mut later = Column::empties(0);
    for (_, own) in blocks.iter_mut().rev() {
        let from_here = head(function, &Column::concatenate([&*own, &later]));
        *own = std::mem::replace(&mut later, from_here);
    }
    let (count, blocks) = (blocks.len(), Handout::new(blocks));
    let make = move |block: usize| {
        let (rows, later) = blocks.take(block);
        extended(function, store.read([&rows])?.batch, &later, context)
    };
    Ok(Results::Parts(count, Box::new(make)))
}

/// A copy of the cells that the rows before these may need.
fn head(function: Function, column: &Column) -> Column {
    let rows = match function.kind {
        WindowFunction::Running(Running::Next, distance) => 0..column.rows().min(*distance),
        _ => column.iter().position(|datum| datum != Datum::Empty).map_or(0..0, |row| row..row + 1),
    };
    Column::concatenate([&column.slice(rows)])
}

/// The rows with the function's column, given the head of those after them.
fn extended(function: Function, mut rows: Batch, later: &Column, context: Context) -> Outcome<Batch> {
    let cells = Batch::of([Column::concatenate([rows.column(function.columns[0]), later])]);
    let parts = RowParts { parts: 1, read: &|_| Ok(cells.clone()), position: &|_| Position::default() };
    let mut add = |_, column: Column| {
        rows.columns.push(Some(column.slice(0..rows.rows)));
        Ok(())
    };
    Function { columns: &[0], ..function }
        .compute(parts, None, context, &mut add)
        .map_err(|(_, _, fault)| fault)?;
    Ok(rows)
}
