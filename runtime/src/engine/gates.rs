//! Lets the pieces of a source through a step in their order, though they reach it on different threads.
//!
//! A running total needs that. A piece waits only for earlier ones, which other threads are already working on,
//! so no two can wait for each other.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::base::report::lock;

/// Tracks how far each piece has got. A gate is a step that needs the pieces in order; they are numbered along the
/// chain.
#[derive(Default)]
pub struct Gates {
    state: Mutex<State>,
    change: Condvar,
}

#[derive(Default)]
struct State {
    /// The pieces below this have passed every gate.
    first_open: u64,
    /// How many gates each later piece has passed, if any.
    passed: BTreeMap<u64, u32>,
    waiting: usize,
}

impl Gates {
    /// What a piece that has been worked through, or has failed, counts as having passed.
    pub const ALL: u32 = u32::MAX;

    /// Waits until every earlier piece has passed the gate with this number.
    pub fn wait_for_earlier(&self, piece: u64, gate: u32) {
        let mut state = lock(&self.state);
        while (state.first_open..piece)
            .any(|earlier| state.passed.get(&earlier).is_none_or(|&count| count <= gate))
        {
            state.waiting += 1;
            state = self.change.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
    }

    pub fn note_passed(&self, piece: u64, count: u32) {
        let state = &mut *lock(&self.state);
        state.passed.insert(piece, count);
        while state.passed.get(&state.first_open) == Some(&Self::ALL) {
            state.passed.pop_first();
            state.first_open += 1;
        }
        if state.waiting > 0 {
            self.change.notify_all();
        }
    }
}
