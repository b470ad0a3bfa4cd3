//! Warnings that name a cell, held back until their piece of the input has its turn.
//!
//! Threads work on pieces in any order, and on some that are never used. Holding a warning until its piece is
//! committed makes the cell that it names the same on any number of threads.

use std::cell::RefCell;

use super::fault::Fault;
use super::report::Reporter;

/// Warnings, each with its topic.
pub type Held = Vec<(&'static str, Fault)>;

thread_local! {
    /// Present while this thread works on a piece.
    static HELD: RefCell<Option<Held>> = const { RefCell::new(None) };
}

/// Does `work`, and gives the warnings that it would have shown.
pub fn during<T>(work: impl FnOnce() -> T) -> (T, Held) {
    let outer = HELD.replace(Some(Held::new()));
    let result = work();
    (result, HELD.replace(outer).unwrap_or_default())
}

/// As [`Reporter::show_once`], but inside [`during`] the warning is held.
pub fn show_once(reporter: &Reporter, topic: &'static str, warning: impl FnOnce() -> Fault) {
    HELD.with_borrow_mut(|held| match held {
        Some(held) if held.iter().any(|(known, _)| *known == topic) => {}
        Some(held) => held.push((topic, warning())),
        None if reporter.has_shown(topic) => {}
        None => reporter.show_once(topic, &warning()),
    });
}
