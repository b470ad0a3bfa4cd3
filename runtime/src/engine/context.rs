//! What the engine works with: threads, a memory budget, cancellation, and a place for warnings.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use crate::base::cancel::CancellationToken;
use crate::base::memory::MemoryPool;
use crate::base::os::process;
use crate::base::report::Reporter;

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
        if self.threads == 0 { process::cores() } else { self.threads.min(process::cores() * 4) }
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
