//! Regular expressions, compiled once on each thread that uses them.

use std::cell::RefCell;

use regex_lite::Regex;

use crate::base::fault::{Fault, Outcome, quoted};

/// More than a formula is likely to use, and few enough to search one by one.
const KEPT: usize = 16;

thread_local! {
    /// An entry depends only on its pattern, so the runs that share a thread can share it too.
    static COMPILED: RefCell<Vec<Regex>> = const { RefCell::new(Vec::new()) };
}

pub fn with_regex<T>(pattern: &str, apply: impl FnOnce(&Regex) -> T) -> Outcome<T> {
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(regex) = compiled.iter().find(|regex| regex.as_str() == pattern) {
            return Ok(apply(regex));
        }
        compiled.truncate(KEPT - 1);
        compiled.insert(0, compile(pattern)?);
        Ok(apply(&compiled[0]))
    })
}

pub fn compile(pattern: &str) -> Outcome<Regex> {
    Regex::new(pattern).map_err(|error| {
        Fault::error(format!("{} is not a regular expression: {error}", quoted(pattern.as_bytes())))
            .hint("to match a sign such as `(` itself, write `[(]`; `_contains` looks for plain text")
    })
}
