//! `head` and `tail`: the first or last rows of a table, or of each of its groups.

use std::collections::VecDeque;
use std::sync::Arc;

use super::window;
use crate::base::fault::{Outcome, Span};
use crate::column::Batch;
use crate::engine::results::Results;
use crate::engine::sink::{self, Gathered, InOrder};
use crate::engine::{Context, Execute, Flow};
use crate::plan::program::Running;
use crate::plan::{Node, Take, Want, WindowFunction};

pub fn collect<'a>(
    node: &'a Node,
    take: &'a Take,
    context: Context<'a>,
    need: &'a [Want],
) -> Outcome<Results<'a>> {
    let (input, input_need) = (node.input(), node.need_of(0, need));
    Ok(Results::Whole(match (take.keys.is_empty(), take.from_end) {
        (true, false) => {
            sink::gather(context, need, take.count, |gatherer| input.produce(context, &input_need, gatherer))?
        }
        (true, true) => last_rows(input, take, context, &input_need)?,
        (false, _) => return of_each_group(node, take, context, need),
    }))
}

/// Keeps only the batches that may still hold one of the last rows.
fn last_rows(input: &Arc<Node>, take: &Take, context: Context, need: &[Want]) -> Outcome<Batch> {
    let (mut recent, mut rows) = (VecDeque::<Batch>::new(), 0);
    if let Some(cached) = input.already_cached(need) {
        return Ok(cached.slice(cached.rows.saturating_sub(take.count)..cached.rows));
    }
    let remember = |batch: Batch| {
        rows += batch.rows;
        recent.push_back(batch);
        while let Some(oldest) = recent.pop_front_if(|oldest| rows - oldest.rows >= take.count) {
            rows -= oldest.rows;
        }
        Ok(Flow::More)
    };
    input.produce(context, need, &InOrder::new(Ok, remember))?;
    let mut gathered = Gathered::new(need, context.memory());
    recent.iter().try_for_each(|batch| gathered.extend(batch))?;
    Ok(gathered.finish().slice(rows.saturating_sub(take.count)..rows))
}

/// Numbers the rows of each group from the end that is taken, and keeps those with low numbers.
fn of_each_group<'a>(
    node: &'a Node,
    take: &'a Take,
    context: Context<'a>,
    need: &'a [Want],
) -> Outcome<Results<'a>> {
    let (kind, is_backward) = (&WindowFunction::Running(Running::RowNumber, 1), take.from_end);
    let function =
        window::Function { kind, keys: &take.keys, columns: &[], is_backward, span: Span::default() };
    Ok(window::with_column(node, function, context, need)?.map(|mut rows| {
        let numbers = rows.columns.pop().flatten().expect("the numbers come last");
        let kept = (0..).zip(numbers.numbers()).filter(|(_, number)| **number <= take.count as f64);
        rows.pick(&Arc::new(kept.map(|(row, _)| row).collect()))
    }))
}
