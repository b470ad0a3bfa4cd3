//! Runs a node: hands its operator to the code for it, and chooses between running it again and caching
//! its result.

use std::sync::Arc;

use super::drive::{Consumer, Flow};
use super::results::Results;
use super::verbs::{
    append, cells, describe, explode, group, join, project, prune, reshape, rows, scan, slice, sort, top_k,
    window,
};
use super::{Context, sink};
use crate::base::fault::{Fault, Outcome, Severity};
use crate::base::report::lock;
use crate::column::Batch;
use crate::plan::{Cache, Node, Operator, Want, Window, WindowFunction};

/// A loop can stack verbs without end, and plans are walked and dropped by recursion.
const DEEPEST: usize = 100;

/// The ways to get a plan's rows. `need` has an entry for each column of the result.
pub trait Execute {
    /// Sends all rows to `consumer`, with at least the needed columns filled.
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow>;

    /// All rows at once.
    fn collect(&self, context: Context, need: &[Want]) -> Outcome<Batch>;

    /// As `collect`, with every column.
    fn collect_all(&self, context: Context) -> Outcome<Batch>;

    /// As `collect`, but the columns stay in the node's cache. The result has all that is cached so far.
    fn cache(&self, context: Context, need: &[Want]) -> Outcome<Batch>;

    /// The rows, if the needed columns are cached as it is.
    fn already_cached(&self, need: &[Want]) -> Option<Batch>;

    /// This plan, or its result if the plan has grown too deep to take so many `more` nodes.
    fn limit_depth(self, context: Context, more: usize) -> Outcome<Arc<Node>>;
}

impl Execute for Arc<Node> {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let context = context_for(self, context);
        let all = match from_cache(self, context, need) {
            Some(cached) => Results::Whole(cached),
            None => match implementation(self, context, need) {
                Implementation::Streaming(stream) => return stream(consumer),
                Implementation::Blocking(results) => results?,
            },
        };
        all.produce(context, need, consumer)
    }

    fn collect(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        let context = context_for(self, context);
        from_cache(self, context, need).map_or_else(|| run(self, context, need), Ok)
    }

    fn collect_all(&self, context: Context) -> Outcome<Batch> {
        self.collect(context, &vec![Want::Maybe; self.schema.len()])
    }

    fn cache(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        fill_cache(self, &mut lock(&self.cache), context, need)
    }

    fn already_cached(&self, need: &[Want]) -> Option<Batch> {
        lock(&self.cache).rows.clone().filter(|cached| missing(cached, need).is_none())
    }

    fn limit_depth(self, context: Context, more: usize) -> Outcome<Arc<Node>> {
        if self.depth + more <= DEEPEST {
            return Ok(self);
        }
        Ok(Node::materialized(self.schema.clone(), self.collect_all(context)?))
    }
}

/// How an operator gives its rows.
enum Implementation<'a> {
    /// A batch at a time, once it has a consumer.
    Streaming(Stream<'a>),
    /// All at once, since it must see all its input first.
    Blocking(Outcome<Results<'a>>),
}

/// Sends an operator's rows to a consumer.
type Stream<'a> = Box<dyn FnOnce(&dyn Consumer) -> Outcome<Flow> + 'a>;

fn implementation<'a>(node: &'a Node, context: Context<'a>, need: &'a [Want]) -> Implementation<'a> {
    use Implementation::{Blocking, Streaming};
    match &node.operator {
        Operator::Materialized(_) => unreachable!("such a node has every column in its cache"),
        Operator::Scan(file) => Streaming(Box::new(move |to| scan::produce(file, context, need, to))),
        Operator::Cache => Streaming(Box::new(move |to| node.input().produce(context, need, to))),
        Operator::Label(text) => Streaming(Box::new(move |to| project::label(node, text, context, need, to))),
        Operator::Project(columns) => {
            Streaming(Box::new(move |to| project::produce(node, columns, context, need, to)))
        }
        Operator::Rows(fused) => Streaming(Box::new(move |to| rows::produce(node, fused, context, need, to))),
        Operator::Sort(keys) => Streaming(Box::new(move |to| sort::produce(node, keys, context, need, to))),
        Operator::Join(keys) => Streaming(Box::new(move |to| join::produce(node, keys, context, need, to))),
        Operator::Append(places) => {
            Streaming(Box::new(move |to| append::produce(node, places, context, need, to)))
        }
        Operator::Unpivot(columns) => {
            Streaming(Box::new(move |to| reshape::unpivot(node, columns, context, need, to)))
        }
        Operator::Prune(key, take) => {
            Streaming(Box::new(move |to| prune::produce(node, *key, take, context, need, to)))
        }
        Operator::Group(grouping) => Blocking(group::group(node, grouping, context, need)),
        Operator::Take(take) => Blocking(slice::collect(node, take, context, need)),
        Operator::TopK(keys, take) => {
            Blocking(top_k::collect(node, keys, take, context, need).map(Results::Whole))
        }
        Operator::Distinct(keys) => Blocking(group::distinct(node, keys, context, need)),
        Operator::Window(_) | Operator::Extend(_) if need.last() == Some(&Want::No) => {
            Streaming(Box::new(move |to| window::skip(node, context, need, to)))
        }
        Operator::Window(window @ Window { function: WindowFunction::Aggregate(measure), .. })
            if window::second_pass::is_cheap(node.input()) =>
        {
            Streaming(Box::new(move |to| {
                window::second_pass::produce((node, window, measure), context, need, to)
            }))
        }
        Operator::Window(function) if window::stream::applies(function) => {
            Streaming(Box::new(move |to| window::stream::produce(node, function, context, need, to)))
        }
        Operator::Extend(extension) => {
            Streaming(Box::new(move |to| cells::extend(node, extension, context, need, to)))
        }
        Operator::Fill(fill) => Streaming(Box::new(move |to| cells::fill(node, fill, context, need, to))),
        Operator::Explode(lists, form) => {
            Streaming(Box::new(move |to| explode::produce(node, (*lists, form), context, need, to)))
        }
        Operator::Window(function) => Blocking(window::collect(node, function, context, need)),
        Operator::Describe => Blocking(describe::collect(node, context).map(Results::Whole)),
    }
}

fn run(node: &Node, context: Context, need: &[Want]) -> Outcome<Batch> {
    match implementation(node, context, need) {
        Implementation::Streaming(stream) => sink::gather(context, need, usize::MAX, stream),
        Implementation::Blocking(results) => results?.collect(context, need),
    }
}

/// What to do when a node's result may be asked for again.
#[derive(Clone, Copy, PartialEq)]
enum Reuse {
    /// A second pass keeps memory flat and costs little. A third suggests a loop, so then cache it.
    Stream,
    /// The work is dear: cache the columns that were asked for.
    Cache,
    /// The work is dear and the result small: cache it all.
    CacheAll,
}

fn reuse(operator: &Operator) -> Reuse {
    use Operator::*;
    match operator {
        Materialized(_) | Scan(_) | Project(_) | Label(_) | Rows(_) | Join(_) | Append(_) | Unpivot(_)
        | Prune(..) | Extend(_) | Fill(_) | Explode(..) => Reuse::Stream,
        Window(function) if window::stream::applies(function) => Reuse::Stream,
        Cache | Sort(_) | Take(_) | TopK(..) | Distinct(_) | Window(_) => Reuse::Cache,
        Group(_) | Describe => Reuse::CacheAll,
    }
}

/// The context in which to run a node. One that something else refers to may be asked for rows again.
fn context_for<'a>(node: &Arc<Node>, mut context: Context<'a>) -> Context<'a> {
    context.is_last_use &= Arc::strong_count(node) == 1;
    context
}

/// The needed columns, if they are cached or it is now time to cache them.
fn from_cache(node: &Node, context: Context, need: &[Want]) -> Option<Batch> {
    let cache = &mut *lock(&node.cache);
    if cache.rows.as_ref().is_none_or(|cached| missing(cached, need).is_some()) {
        cache.passes += 1;
        let reuse = reuse(&node.operator);
        let is_worthwhile = reuse != Reuse::Stream || (cache.passes > 2 && !context.is_cached_above);
        if context.is_last_use || cache.is_refused || !is_worthwhile {
            return None;
        }
        // Caching computes more than was asked for, and an error in that part must not show.
        let all = |want: &Want| (*want).max(if reuse == Reuse::CacheAll { Want::Maybe } else { Want::No });
        if let Err(fault) = fill_cache(node, cache, context, &need.iter().map(all).collect::<Vec<_>>()) {
            cache.is_refused = fault.severity() != Severity::Cancelled;
            return None;
        }
    }
    let cached = cache.rows.as_ref()?;
    let wanted = |(column, &want): (&Option<_>, &Want)| if want == Want::No { None } else { column.clone() };
    Some(Batch { rows: cached.rows, columns: cached.columns.iter().zip(need).map(wanted).collect() })
}

/// Adds the needed columns that the cache lacks, and gives all that it then has.
fn fill_cache(node: &Node, cache: &mut Cache, context: Context, need: &[Want]) -> Outcome<Batch> {
    let context = context.for_extra_pass();
    let Some(cached) = &mut cache.rows else {
        return Ok(cache.rows.insert(run(node, context, need)?).clone());
    };
    if let Some(missing) = missing(cached, need) {
        let fetched = run(node, context, &missing)?;
        if fetched.rows != cached.rows {
            return Err(Fault::error("a file changed while it was being read"));
        }
        let columns = cached.columns.iter_mut().zip(fetched.columns);
        columns.filter(|(old, _)| old.is_none()).for_each(|(old, new)| *old = new);
    }
    Ok(cached.clone())
}

/// The part of `need` that `cached` does not meet, if there is any.
fn missing(cached: &Batch, need: &[Want]) -> Option<Vec<Want>> {
    let left =
        cached.columns.iter().zip(need).map(|(column, &want)| if column.is_some() { Want::No } else { want });
    left.clone().any(|want| want != Want::No).then(|| left.collect())
}
