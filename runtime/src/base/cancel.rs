//! Stopping a run from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::fault::{Fault, Outcome, Severity};

/// A flag that a caller sets and a run looks at, between batches. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct CancellationToken(Arc<AtomicBool>);

impl CancellationToken {
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline]
    pub fn check(&self) -> Outcome {
        if self.0.load(Relaxed) {
            Err(Fault::new(Severity::Cancelled, "the run was cancelled"))
        } else {
            Ok(())
        }
    }
}
