//! Threads whose stack has a known end, so that runaway recursion is an error and not a signal.

use std::cell::Cell;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use crate::base::fault::{Fault, Outcome};
use crate::base::limits;

/// Room left below the limit for the runtime's own calls, and for functions that do not recurse.
const RESERVE: usize = 4 << 20;
const SHALLOW: usize = 8 << 20;

thread_local! {
    static LIMIT: Cell<usize> = const { Cell::new(0) };
}

/// The address below which a recursive function must not go on this thread.
pub fn limit() -> usize {
    LIMIT.get()
}

/// Starts a thread that may run generated code. A stack is only address space until it is used.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    deep: bool,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Outcome<ScopedJoinHandle<'scope, T>> {
    let size = if deep { limits::STACK_BYTES } else { SHALLOW };
    let measured = move || {
        let top = 0u8;
        LIMIT.set(std::ptr::from_ref(&top).addr() - size + RESERVE);
        work()
    };
    let started = Builder::new().stack_size(size).spawn_scoped(scope, measured);
    started.map_err(|error| Fault::io("get memory for a thread's stack", &error))
}

/// Starts a thread that nobody waits for.
pub fn detach(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    Builder::new().stack_size(SHALLOW).spawn(work).map(drop)
}

/// Does `work` on each item, on a thread of its own. This thread does the first, and any whose thread cannot start.
pub fn side_by_side<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let work = &work;
        let start =
            |(place, item)| if place == 0 { None } else { spawn(scope, false, move || work(item)).ok() };
        let threads = Vec::from_iter(items.iter().enumerate().map(start));
        let finish = |(thread, item): (Option<ScopedJoinHandle<R>>, &T)| match thread {
            Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => work(item),
        };
        threads.into_iter().zip(items).map(finish).collect()
    })
}

/// Does `work` on a deep stack.
pub fn deeply<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    std::thread::scope(|scope| {
        spawn(scope, true, work)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
