//! One step of a plan, and the choice between running it again and holding its result.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::drive::{Consumer, Flow, drive_ranges};
use super::{Context, Want, sink};
use crate::base::fault::Outcome;
use crate::base::report::lock;
use crate::column::{Batch, Schema};

/// A loop can stack verbs without end, and plans are walked and dropped by recursion.
const DEEPEST: usize = 100;

/// A verb implements `produce` if it can stream, and `collect` if it must see all rows first.
pub trait Verb: Send + Sync + Any {
    /// Sends all rows to `consumer`, with at least the needed columns filled.
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let all = self.collect(context, need)?;
        drive_ranges(context, all.rows, need, &|rows| all.slice(rows), consumer)
    }

    fn collect(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        sink::gather(need, usize::MAX, |consumer| self.produce(context, need, consumer))
    }

    fn reuse(&self) -> Reuse {
        Reuse::Stream
    }
}

/// What to do when a verb's result may be asked for again.
#[derive(Clone, Copy, PartialEq)]
pub enum Reuse {
    /// A second pass keeps memory flat and costs little. A third suggests a loop, so then hold it.
    Stream,
    /// The work is dear: hold the columns that were asked for.
    Hold,
    /// The work is dear and the result small: hold it all.
    HoldAll,
}

pub struct Node {
    pub schema: Arc<Schema>,
    /// Absent if the table is held whole.
    verb: Option<Box<dyn Verb>>,
    /// The longest path to a source.
    pub depth: usize,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    held: Option<Batch>,
    passes: usize,
    cannot_hold: bool,
}

impl Node {
    pub fn new(schema: impl Into<Arc<Schema>>, inputs: &[&Arc<Node>], verb: impl Verb) -> Arc<Node> {
        let depth = inputs.iter().map(|input| input.depth + 1).max().unwrap_or(0);
        Self::at_depth(schema, depth, verb)
    }

    pub fn at_depth(schema: impl Into<Arc<Schema>>, depth: usize, verb: impl Verb) -> Arc<Node> {
        Arc::new(Node { schema: schema.into(), verb: Some(Box::new(verb)), depth, memory: Mutex::default() })
    }

    pub fn held(schema: impl Into<Arc<Schema>>, rows: Batch) -> Arc<Node> {
        let memory = Mutex::new(Memory { held: Some(rows), ..Memory::default() });
        Arc::new(Node { schema: schema.into(), verb: None, depth: 0, memory })
    }

    /// Takes the verb out of a node that nothing else refers to and that holds no rows, if it is a `V`.
    pub fn take_verb<V: Verb>(node: &mut Arc<Node>) -> Option<Box<V>> {
        let node = Arc::get_mut(node).filter(|node| lock(&node.memory).held.is_none())?;
        let verb: Box<dyn Any> = node.verb.take_if(|verb| (&**verb as &dyn Any).is::<V>())?;
        verb.downcast().ok()
    }

    /// This plan, or its result if the plan has grown too deep.
    pub fn shallow(self: Arc<Self>, context: Context) -> Outcome<Arc<Node>> {
        if self.depth < DEEPEST {
            return Ok(self);
        }
        Ok(Node::held(self.schema.clone(), self.collect_all(context)?))
    }

    pub fn produce(
        self: &Arc<Self>,
        context: Context,
        need: &[Want],
        consumer: &dyn Consumer,
    ) -> Outcome<Flow> {
        let context = self.narrow(context);
        match (self.remembered(context, need), &self.verb) {
            (Some(held), _) => drive_ranges(context, held.rows, need, &|rows| held.slice(rows), consumer),
            (None, Some(verb)) => verb.produce(context, need, consumer),
            (None, None) => unreachable!("a node without a verb holds every column"),
        }
    }

    /// The rows, if the needed columns are held as it is.
    pub fn already_held(&self, need: &[Want]) -> Option<Batch> {
        lock(&self.memory).held.clone().filter(|held| missing(held, need).is_none())
    }

    /// All rows at once, for a verb that must see them all.
    pub fn collect(self: &Arc<Self>, context: Context, need: &[Want]) -> Outcome<Batch> {
        let context = self.narrow(context);
        self.remembered(context, need).map_or_else(|| self.run(context, need), Ok)
    }

    /// As `collect`, with the `keys` columns too, all of whose cells are about to be used.
    pub fn collect_with(self: &Arc<Self>, context: Context, need: &[Want], keys: &[usize]) -> Outcome<Batch> {
        let all = self.collect(context, &with_keys(need, keys))?;
        sink::check_failures(&all.columns_at(keys)).map(|()| all)
    }

    pub fn collect_all(self: &Arc<Self>, context: Context) -> Outcome<Batch> {
        self.collect(context, &vec![Want::Maybe; self.schema.len()])
    }

    /// As `collect`, but the columns stay with the node. The result has all that is held so far.
    pub fn hold(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        self.hold_in(&mut lock(&self.memory), context, need)
    }

    fn narrow<'a>(self: &Arc<Self>, context: Context<'a>) -> Context<'a> {
        Context { is_last_use: context.is_last_use && Arc::strong_count(self) == 1, ..context }
    }

    /// The needed columns, if they are held or it is now time to hold them.
    fn remembered(&self, context: Context, need: &[Want]) -> Option<Batch> {
        let memory = &mut *lock(&self.memory);
        if memory.held.as_ref().is_none_or(|held| missing(held, need).is_some()) {
            memory.passes += 1;
            let reuse = self.verb.as_ref()?.reuse();
            let worthwhile = reuse != Reuse::Stream || (memory.passes > 2 && !context.is_held_above);
            if context.is_last_use || memory.cannot_hold || !worthwhile {
                return None;
            }
            // Holding computes more than was asked for, and an error in that part must not show.
            let all = |want: &Want| (*want).max(if reuse == Reuse::HoldAll { Want::Maybe } else { Want::No });
            memory.cannot_hold =
                self.hold_in(memory, context, &need.iter().map(all).collect::<Vec<_>>()).is_err();
            if memory.cannot_hold {
                return None;
            }
        }
        let held = memory.held.as_ref()?;
        let wanted =
            |(column, &want): (&Option<_>, &Want)| if want == Want::No { None } else { column.clone() };
        Some(Batch { rows: held.rows, columns: held.columns.iter().zip(need).map(wanted).collect() })
    }

    fn hold_in(&self, memory: &mut Memory, context: Context, need: &[Want]) -> Outcome<Batch> {
        let context = Context { is_last_use: false, is_held_above: true, ..context };
        let Some(held) = &mut memory.held else {
            return Ok(memory.held.insert(self.run(context, need)?).clone());
        };
        if let Some(missing) = missing(held, need) {
            let fetched = self.run(context, &missing)?;
            if fetched.rows != held.rows {
                return Err(crate::base::fault::Fault::error("a file changed while it was being read"));
            }
            let columns = held.columns.iter_mut().zip(fetched.columns);
            columns.filter(|(old, _)| old.is_none()).for_each(|(old, new)| *old = new);
        }
        Ok(held.clone())
    }

    fn run(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        let verb = self.verb.as_ref().expect("a node without a verb holds every column");
        verb.collect(context, need)
    }
}

pub fn with_keys(need: &[Want], keys: &[usize]) -> Vec<Want> {
    let mut need = need.to_vec();
    keys.iter().for_each(|&key| need[key] = Want::Surely);
    need
}

/// The part of `need` that `held` does not meet, if there is any.
fn missing(held: &Batch, need: &[Want]) -> Option<Vec<Want>> {
    let left =
        held.columns.iter().zip(need).map(|(column, &want)| if column.is_some() { Want::No } else { want });
    left.clone().any(|want| want != Want::No).then(|| left.collect())
}
