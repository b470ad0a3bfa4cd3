//! `head` and `tail`: the first or last rows of a table, or of each of its groups.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::base::names::Name;
use crate::column::Batch;
use crate::engine::keys::KeyIndex;
use crate::engine::node::Reuse;
use crate::engine::sink::{self, Gathered, InOrder};
use crate::engine::{Context, Flow, Node, Verb, Want};
use crate::native::heap::Value;
use crate::value::scalar;

pub fn apply(input: Arc<Node>, keys: &[Name], from_end: bool, count: &Value) -> Outcome<Arc<Node>> {
    let count = scalar::to_index(scalar::to_number(count.scalar()?)?, "a number of rows")?;
    let take = Take { keys: input.schema.find_all(keys)?, input: input.clone(), from_end, count };
    Ok(Node::new(input.schema.clone(), &[&input], take))
}

struct Take {
    input: Arc<Node>,
    keys: Vec<usize>,
    from_end: bool,
    count: usize,
}

impl Verb for Take {
    fn collect(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        let need = Want::all_of_some_rows(need);
        match (self.keys.is_empty(), self.from_end) {
            (true, false) => {
                sink::gather(&need, self.count, |gatherer| self.input.produce(context, &need, gatherer))
            }
            (true, true) => self.last_rows(context, &need),
            (false, _) => self.of_each_group(context, &need),
        }
    }

    fn reuse(&self) -> Reuse {
        Reuse::Hold
    }
}

impl Take {
    /// Keeps only the batches that may still hold one of the last rows.
    fn last_rows(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        let (mut recent, mut rows) = (VecDeque::<Batch>::new(), 0);
        if let Some(held) = self.input.already_held(need) {
            return Ok(held.slice(held.rows.saturating_sub(self.count)..held.rows));
        }
        let remember = |batch: Batch| {
            rows += batch.rows;
            recent.push_back(batch);
            while let Some(oldest) = recent.pop_front_if(|oldest| rows - oldest.rows >= self.count) {
                rows -= oldest.rows;
            }
            Ok(Flow::More)
        };
        self.input.produce(context, need, &InOrder::new(Ok, remember))?;
        let mut gathered = Gathered::new(need);
        recent.iter().try_for_each(|batch| gathered.extend(batch))?;
        Ok(gathered.finish().slice(rows.saturating_sub(self.count)..rows))
    }

    fn of_each_group(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        let all = self.input.collect_with(context, need, &self.keys)?;
        let mut index = KeyIndex::default();
        let groups = index.insert_all(&all.columns_at(&self.keys), all.rows);
        let mut seen = vec![0; index.count()];
        let is_kept = |&row: &u32| {
            seen[groups[row as usize] as usize] += 1;
            seen[groups[row as usize] as usize] <= self.count
        };
        let rows = 0..all.rows as u32;
        let mut kept: Vec<u32> =
            if self.from_end { rows.rev().filter(is_kept).collect() } else { rows.filter(is_kept).collect() };
        kept.sort_unstable();
        Ok(all.pick(&Arc::new(kept)))
    }
}
