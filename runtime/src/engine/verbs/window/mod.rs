//! A column whose cells depend on other rows: an aggregate of the row's group, or a running value.
//!
//! Of a large table, only the keys and the function's own column go through an exchange. The other columns wait
//! in their blocks.

mod ahead;
mod functions;
mod moves;
mod rolling;
mod scans;
pub mod second_pass;
mod sliding;
pub mod stream;

pub use functions::Function;
use functions::RowParts;

use super::map_batches;
use crate::base::fault::Outcome;
use crate::column::packed::Unpacked;
use crate::column::{Batch, Column};
use crate::engine::aggregate::Totals;
use crate::engine::drive::Position;
use crate::engine::exchange::{self, Collected, Handout, Segment, Segments, Store, unplaced};
use crate::engine::results::Results;
use crate::engine::sort_key::{Collation, representatives};
use crate::engine::{Consumer, Context, Flow, keys};
use crate::plan::{Measure, Node, Want, Window, WindowFunction};

/// Up to here, one thread is done sooner than the rows could be shared out.
const MOST_WHOLE: usize = 100_000;

pub fn collect<'a>(
    node: &'a Node,
    window: &'a Window,
    context: Context<'a>,
    need: &'a [Want],
) -> Outcome<Results<'a>> {
    let function = Function::of(window);
    if ahead::applies(function) {
        ahead::collect(node, function, context, need)
    } else {
        with_column(node, function, context, need)
    }
}

/// The node's input as it is, for when nothing needs the function's column.
pub fn skip(node: &Node, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
    map_batches(node, context, need, consumer, |batch| {
        Ok(Batch { columns: [batch.columns, vec![None]].concat(), ..batch })
    })
}

/// The node's input, with the function's column after its own.
pub fn with_column<'a>(
    node: &'a Node,
    function: Function<'a>,
    context: Context<'a>,
    need: &'a [Want],
) -> Outcome<Results<'a>> {
    let store = Store::new(context.memory());
    let mut failing = function.keys.to_vec();
    failing.extend(function.ranked().map(|(column, _)| column));
    let blocks = match exchange::collect((node, 0), context, need, &failing, MOST_WHOLE, &|block| {
        keep(&store, function, &block, need)
    })? {
        Collected::Whole(mut all, _reserved) => {
            let (collation, mut result) = (
                collation_of(function, context, function.ranked().map(|(column, _)| all.column(column)))?,
                None,
            );
            let rows = RowParts { parts: 1, read: &|_| Ok(all.clone()), position: &|_| Position::default() };
            function
                .compute(rows, collation, context, &mut |_, column| {
                    result = Some(column);
                    Ok(())
                })
                .map_err(|(_, _, fault)| fault.at(function.span))?;
            all.columns.push(result);
            return Ok(Results::Whole(all));
        }
        Collected::Blocks(blocks) => blocks,
    };

    let (count, samples) =
        (blocks.len(), Column::concatenate(blocks.iter().flat_map(|block| &block.representatives)));
    let collation = collation_of(function, context, Some(&samples))?;
    let (waiting, scattered): (Vec<Segment>, Vec<Segments>) =
        blocks.into_iter().map(|block| (block.rows, block.scattered)).unzip();
    let (total, found) = match function.kind {
        WindowFunction::Aggregate(measure) if function.keys.is_empty() => {
            (Some(total(context, &store, scattered, &[measure])?), Vec::new())
        }
        _ => {
            let partitions = exchange::transpose(scattered, exchange::partitions());
            (
                None,
                exchange::each_partition(context, partitions, |_, segments| {
                    compute(context, &store, function, collation, &segments)
                })?,
            )
        }
    };
    let parts = Handout::new(waiting.into_iter().zip(exchange::transpose(found, count)));
    let make = move |block: usize| {
        let (waiting, found) = parts.take(block);
        let mut rows = store.read([&waiting])?.batch;
        rows.columns.push(match &total {
            Some(total) => Some(total.pick(&vec![0; rows.rows].into())),
            None => exchange::gather(&store, found)?.batch.columns.remove(0),
        });
        Ok(rows)
    };
    Ok(Results::Parts(count, Box::new(make)))
}

/// A block, once its rows have been sent to their partitions.
struct Kept {
    rows: Segment,
    scattered: Segments,
    /// Of the column that is ranked.
    representatives: Option<Column>,
}

fn keep(store: &Store, function: Function, block: &Batch, need: &[Want]) -> Outcome<Kept> {
    let partitions = keys::partition(&block.columns_at(function.keys), block.rows, exchange::partitions());
    let scattered = exchange::scatter(
        store,
        &block.only(|column| function.keys.contains(&column) || function.columns.contains(&column)),
        &partitions,
    )?;
    let sample = |column: &Column| Column::concatenate([&column.pick(&representatives(column).into())]);
    let representatives = function.ranked().map(|(column, _)| sample(block.column(column)));
    Ok(Kept {
        rows: store.put_block(&block.only(|column| need[column] != Want::No))?,
        scattered,
        representatives,
    })
}

/// How the cells of a ranked column order.
fn collation_of(function: Function, context: Context, column: Option<&Column>) -> Outcome<Option<Collation>> {
    let ranked = function.ranked().zip(column);
    ranked
        .map(|((_, descending), column)| {
            Collation::of(&column.pick(&representatives(column).into()), descending, context.reporter())
                .map_err(|fault| fault.at(function.span))
        })
        .transpose()
}

/// An aggregate of all rows needs no partitions: each block is totalled alone.
fn total(context: Context, store: &Store, blocks: Vec<Segments>, measure: &[&Measure]) -> Outcome<Column> {
    let of_blocks = context.map(blocks, |number, segments| {
        let (rows, mut totals) =
            (store.read(segments.iter().map(|(_, segment)| segment))?.batch, Totals::new(measure));
        totals
            .update(&rows, None, 1, Position::of_block(number), context.reporter())
            .map(|()| totals)
            .map_err(|(_, fault)| fault)
    })?;
    let mut all = Totals::new(measure);
    of_blocks.into_iter().try_for_each(|totals| all.merge(1, totals?, &[0]))?;
    Ok(all.finish(1, context)?.remove(0))
}

/// The function's column for one partition, by block.
fn compute(
    context: Context,
    store: &Store,
    function: Function,
    collation: Option<Collation>,
    segments: &Segments,
) -> Result<Segments, exchange::Placed> {
    let numbers = std::cell::RefCell::new(vec![Vec::new(); segments.len()]);
    let read = |part: usize| {
        let Unpacked { batch, numbers: own } = store.read([&segments[part].1])?;
        numbers.borrow_mut()[part] = own;
        Ok(batch)
    };
    let (rows, mut found) = (
        RowParts {
            parts: segments.len(),
            read: &read,
            position: &|part| Position::of_block(segments[part].0),
        },
        Vec::new(),
    );
    let mut keep = |part: usize, column: Column| {
        let own = std::mem::take(&mut numbers.borrow_mut()[part]);
        store.put_rows(&Batch::of([column]), &own).map(|segment| found.push((segments[part].0, segment)))
    };
    match function.compute(rows, collation, context.on_one_thread(), &mut keep) {
        Ok(()) => Ok(found),
        Err((part, row, fault)) => {
            Err(numbers.borrow()[part].get(row).map_or(unplaced(fault.clone()), |&number| {
                ((segments[part].0, number), fault.at(function.span))
            }))
        }
    }
}
