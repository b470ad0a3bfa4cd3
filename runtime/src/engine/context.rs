//! What the engine works with: threads, a memory budget, cancellation, and a place for warnings.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use crate::base::cancel::CancellationToken;
use crate::base::fault::Outcome;
use crate::base::held_warnings;
use crate::base::memory::MemoryPool;
use crate::base::os::{process, stack};
use crate::base::report::{Reporter, lock};

/// What a thread may need for the block or the partition that it is working on, with room to spare.
const WORKING_MEMORY: usize = 96 << 20;

/// What all the plans of one invocation draw on, in every scenario.
#[derive(Default)]
pub struct Resources {
    pub reporter: Arc<Reporter>,
    pub memory: MemoryPool,
    pub cancellation: CancellationToken,
    /// Whether a thread needs a deep stack, because the program's functions recurse.
    pub needs_deep_stacks: bool,
    /// Whether a file has been opened that does not state its types. Any table may then hold its cells.
    pub has_untyped_cells: AtomicBool,
}

/// The circumstances in which a node is asked for rows.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub resources: &'a Resources,
    /// How often rows have started to flow in this run, which orders the rows of several sources.
    sources_started: &'a AtomicU32,
    /// 0 stands for all cores.
    pub(super) threads: usize,
    /// Whether nothing can ask this node for rows again.
    pub(super) is_last_use: bool,
    /// Whether a node above is caching the result, so that none below need do so.
    pub(super) is_cached_above: bool,
    /// What the progress bar counts, if there is to be one.
    pub progress_unit: Option<&'static str>,
}

impl<'a> Context<'a> {
    pub fn new(resources: &'a Resources, sources_started: &'a AtomicU32, threads: usize) -> Self {
        Self {
            resources,
            sources_started,
            threads,
            is_last_use: true,
            is_cached_above: false,
            progress_unit: Some("rows"),
        }
    }

    pub fn threads(&self) -> usize {
        let asked = if self.threads == 0 { process::cores() } else { self.threads.min(process::cores() * 4) };
        self.memory().limit().map_or(asked, |limit| asked.min((limit / WORKING_MEMORY).max(2)))
    }

    /// For work that is itself one thread's share.
    pub fn on_one_thread(self) -> Self {
        Self { threads: 1, ..self }
    }

    /// For a pass after which the rows may be asked for again, but which is no reason for a node to cache them.
    pub(super) fn for_extra_pass(self) -> Self {
        Self { is_last_use: false, is_cached_above: true, ..self }
    }

    /// Does `work` on each of `items`, on all threads. The results, and any warnings, are in the items' order.
    pub fn map<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        work: impl Fn(usize, T) -> R + Sync,
    ) -> Outcome<Vec<R>> {
        let (threads, results) = (self.threads().min(items.len()), Mutex::new(Vec::new()));
        let items = Mutex::new(items.into_iter().enumerate());
        let next = || lock(&items).next().filter(|_| self.resources.cancellation.check().is_ok());
        let work_on = || {
            while let Some((number, item)) = next() {
                let result = held_warnings::during(|| work(number, item));
                lock(&results).push((number, result));
            }
        };
        std::thread::scope(|scope| {
            // If a thread cannot start, the others do its share.
            (1..threads).for_each(|_| _ = stack::spawn(scope, false, work_on));
            work_on();
        });
        self.resources.cancellation.check()?;
        let mut results = std::mem::take(&mut *lock(&results));
        results.sort_unstable_by_key(|(number, _)| *number);
        let show = |(_, (result, warnings)): (usize, (R, held_warnings::Held))| {
            warnings
                .into_iter()
                .for_each(|(topic, warning)| held_warnings::show_once(self.reporter(), topic, || warning));
            result
        };
        Ok(results.into_iter().map(show).collect())
    }

    pub fn reporter(&self) -> &'a Reporter {
        &self.resources.reporter
    }

    pub fn memory(&self) -> &'a MemoryPool {
        &self.resources.memory
    }

    pub(super) fn next_source(&self) -> u32 {
        self.sources_started.fetch_add(1, Ordering::Relaxed)
    }
}
