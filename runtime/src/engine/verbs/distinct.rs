//! `distinct`: the first row for each key. Only those rows are ever held.

use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::base::names::Name;
use crate::column::Batch;
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::node::{Reuse, with_keys};
use crate::engine::sink::{self, Gathered, InOrder};
use crate::engine::{Context, Flow, Node, Verb, Want};

pub fn apply(input: Arc<Node>, keys: &[Name]) -> Outcome<Arc<Node>> {
    let keys =
        if keys.is_empty() { (0..input.schema.len()).collect() } else { input.schema.find_all(keys)? };
    Ok(Node::new(input.schema.clone(), &[&input], Distinct { input: input.clone(), keys }))
}

struct Distinct {
    input: Arc<Node>,
    keys: Vec<usize>,
}

impl Verb for Distinct {
    fn collect(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        let (mut index, mut gathered) = (KeyIndex::default(), Gathered::new(need));
        let check = |batch: Batch| sink::check_failures(&batch.columns_at(&self.keys)).map(|()| batch);
        let keep_new = |batch: Batch| {
            let known = index.count();
            let numbers = index.insert_all(&batch.columns_at(&self.keys), batch.rows);
            gathered.extend(&batch.pick(&Arc::new(first_rows(&numbers, known)))).map(|()| Flow::More)
        };
        let input_need = with_keys(&Want::all_of_some_rows(need), &self.keys);
        self.input.produce(context, &input_need, &InOrder::new(check, keep_new))?;
        Ok(gathered.finish())
    }

    fn reuse(&self) -> Reuse {
        Reuse::Hold
    }
}
