//! Keeps a search with no range from running for ever.

use std::time::{Duration, Instant};

use crate::base::fault::{Fault, Outcome};

/// A model that loops up to its parameter would never end if the search went on doubling that. So once a run
/// has taken far longer than the first, whatever lies beyond counts as outside the model.
pub struct Patience {
    start: f64,
    first_run: Option<Duration>,
    /// How far from the start the slow runs were.
    slow: Vec<f64>,
}

impl Patience {
    pub fn new(start: f64) -> Self {
        Self { start, first_run: None, slow: Vec::new() }
    }

    pub fn has_ended_before(&self, x: f64) -> bool {
        self.slow.iter().any(|slow| (x - self.start) / slow > 1.0)
    }

    /// `least` is how long a run may always take.
    pub fn allow<T>(&mut self, x: f64, least: Duration, run: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        if self.has_ended_before(x) {
            return Err(Fault::error("the runs take too long from here on"));
        }
        let (began, outcome) = (Instant::now(), run());
        let first_run = *self.first_run.get_or_insert(began.elapsed());
        self.slow.extend((began.elapsed() > least.max(first_run * 100)).then_some(x - self.start));
        outcome
    }
}
