//! `head` and `tail`: the first or last rows of a table, or of each of its groups.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::column::Batch;
use crate::engine::keys::KeyIndex;
use crate::engine::sink::{self, Gathered, InOrder};
use crate::engine::{Context, Execute, Flow};
use crate::plan::{Node, Take, Want};

pub fn collect(node: &Node, take: &Take, context: Context, need: &[Want]) -> Outcome<Batch> {
    let (input, input_need) = (node.input(), node.need_of(0, need));
    match (take.keys.is_empty(), take.from_end) {
        (true, false) => {
            sink::gather(context, need, take.count, |gatherer| input.produce(context, &input_need, gatherer))
        }
        (true, true) => last_rows(input, take, context, &input_need),
        (false, _) => Ok(of_each_group(&sink::collect_input(node, 0, context, need, &take.keys)?, take)),
    }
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

fn of_each_group(all: &Batch, take: &Take) -> Batch {
    let mut index = KeyIndex::default();
    let groups = index.insert_all(&all.columns_at(&take.keys), all.rows);
    let mut seen = vec![0; index.count()];
    let is_kept = |&row: &u32| {
        seen[groups[row as usize] as usize] += 1;
        seen[groups[row as usize] as usize] <= take.count
    };
    let rows = 0..all.rows as u32;
    let mut kept: Vec<u32> =
        if take.from_end { rows.rev().filter(is_kept).collect() } else { rows.filter(is_kept).collect() };
    kept.sort_unstable();
    all.pick(&Arc::new(kept))
}
