//! The passes that only make a program faster. `TGN_UNOPTIMISED` skips them all.

pub mod appends;
pub mod branches;
pub mod conversions;
mod guards;
pub mod indexing;
pub mod inline;
pub mod integers;
pub mod invariants;
pub mod promotion;
mod unsharing;
pub mod versioning;
