//! A scan of a whole table, which needs no exchange: each batch takes its turn at the one state as it goes by.

use std::sync::Mutex;

use super::Function;
use super::scans::{self, Part, Scanned};
use crate::base::fault::Outcome;
use crate::base::memory::MemoryPool;
use crate::base::os::process;
use crate::base::report::lock;
use crate::column::Batch;
use crate::engine::drive::{Turn, Worker};
use crate::engine::{Consumer, Context, Execute, Flow, Gathered};
use crate::plan::program::{Running, Statistic};
use crate::plan::{Node, Want, Window, WindowFunction};

/// Up to this many rows, it costs little for each batch to work through a window's worth before its own.
const NARROW: f64 = 512.0;

/// Whether the window has no keys, and looks only at earlier rows.
pub fn applies(window: &Window) -> bool {
    let needs_later_rows = matches!(
        window.function,
        WindowFunction::Aggregate(_) | WindowFunction::Running(Running::Rank { .. }, _)
    );
    window.keys.is_empty() && !needs_later_rows && !Function::of(window).is_backward
}

pub fn produce(
    node: &Node,
    window: &Window,
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let (function, need) = (Function::of(window), node.need_of(0, need));
    let (scan, last_rows) = (Mutex::new(scans::start(function, context)), Mutex::new(Batch::default()));
    let step = |batch: &Batch, turn: &mut Turn| match narrow_width(&window.function) {
        Some(width) => side_by_side((function, width), batch, &last_rows, turn, context),
        None => {
            if matches!(window.function, WindowFunction::Running(running, _) if !running.moves_cells())
                || matches!(window.function, WindowFunction::Rolling { .. })
            {
                // The cells are parsed before it is this batch's turn.
                window.columns.first().into_iter().for_each(|&column| _ = batch.column(column).scale());
            }
            let part = Part::ungrouped(batch.clone());
            Ok(turn.in_order(|| lock(&scan).step(&part)))
        }
    };
    let flow = node.input().produce(context, &need, &Extending { step: &step, function, next: consumer })?;
    // How far a scan that was stopped had got depends on the threads, so only a whole one is judged.
    if flow == Flow::More {
        scan.into_inner().expect("a panic ends the process").finish();
    }
    Ok(flow)
}

/// The width of a rolling window whose work is worth sharing out. Sums are too quick for that.
fn narrow_width(function: &WindowFunction) -> Option<usize> {
    use Statistic::*;
    let WindowFunction::Rolling { measure, width, days: None } = function else { return None };
    let most = if process::has_small_batches() { 3.0 } else { NARROW };
    (matches!(measure.statistic, Variance | Deviation | Median | Least | Greatest) && *width <= most)
        .then_some(*width as usize)
}

/// Takes its turn only to swap its last rows for those before it, and then scans afresh from those.
fn side_by_side(
    (function, width): (Function, usize),
    batch: &Batch,
    last_rows: &Mutex<Batch>,
    turn: &mut Turn,
    context: Context,
) -> Outcome<Scanned> {
    let is_read = |column| if function.columns.contains(&column) { Want::Maybe } else { Want::No };
    let joined = |earlier: &Batch, later: &Batch| {
        let mut both =
            Gathered::new(&Vec::from_iter((0..batch.columns.len()).map(is_read)), &MemoryPool::default());
        [earlier, later].into_iter().filter(|rows| rows.rows > 0).try_for_each(|rows| both.extend(rows))?;
        Outcome::Ok(both.finish())
    };
    let end_of = |rows: &Batch| rows.slice(rows.rows.saturating_sub(width)..rows.rows);
    let before = turn.in_order(|| {
        let last = &mut *lock(last_rows);
        joined(last, &end_of(batch)).map(|both| std::mem::replace(last, end_of(&both)))
    })?;
    let Scanned(column, fault) =
        scans::start(function, context).step(&Part::ungrouped(joined(&before, batch)?));
    Ok(Scanned(column.slice(before.rows.min(column.rows())..column.rows()), fault))
}

/// Sends on each batch with the function's column after its own.
struct Extending<'a> {
    step: &'a (dyn Fn(&Batch, &mut Turn) -> Outcome<Scanned> + Sync),
    function: Function<'a>,
    next: &'a dyn Consumer,
}

impl Consumer for Extending<'_> {
    fn worker(&self, is_helper: bool) -> Worker<'_> {
        let mut next = self.next.worker(is_helper);
        Box::new(move |batch, turn| {
            let Scanned(column, fault) = (self.step)(&batch, turn)?;
            let mut done = batch.slice(0..column.rows());
            done.columns.push(Some(column));
            next(done, turn)?;
            fault.map_or(Ok(()), |fault| Err(fault.at(self.function.span)))
        })
    }
}
