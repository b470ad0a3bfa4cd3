//! `distinct`: the first row for each key. Only those rows are ever kept.

use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::column::Batch;
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::sink::{self, Gathered, InOrder};
use crate::engine::{Context, Execute, Flow};
use crate::plan::{Node, Want};

pub fn collect(node: &Node, keys: &[usize], context: Context, need: &[Want]) -> Outcome<Batch> {
    let (mut index, mut reservation) = (KeyIndex::default(), context.memory().reservation());
    let mut gathered = Gathered::new(need, context.memory());
    let check = |batch: Batch| sink::check_failures(&batch.columns_at(keys)).map(|()| batch);
    let keep_new = |batch: Batch| {
        let known = index.count();
        let numbers = index.insert_all(&batch.columns_at(keys), batch.rows);
        reservation.resize(index.size())?;
        gathered.extend(&batch.pick(&Arc::new(first_rows(&numbers, known)))).map(|()| Flow::More)
    };
    node.input().produce(context, &node.need_of(0, need), &InOrder::new(check, keep_new))?;
    Ok(gathered.finish())
}
