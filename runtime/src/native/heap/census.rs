//! Counts live objects when `TGN_VERIFY` is set, so that tests fail on a leak.

use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

static COUNTING: AtomicBool = AtomicBool::new(false);
static LIVE: AtomicIsize = AtomicIsize::new(0);

pub fn start() {
    COUNTING.store(true, Relaxed);
}

/// An error jumps out of generated code without releasing its temporaries, so after one the count
/// means nothing.
pub fn abandon() {
    COUNTING.store(false, Relaxed);
}

#[inline(always)]
pub fn count(change: isize) {
    if COUNTING.load(Relaxed) {
        LIVE.fetch_add(change, Relaxed);
    }
}

pub fn leaked() -> isize {
    if COUNTING.load(Relaxed) { LIVE.load(Relaxed) } else { 0 }
}
