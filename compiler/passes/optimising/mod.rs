//! The passes that only make a program faster. `TGN_UNOPTIMISED` skips them all.

pub mod branches;
pub mod conversions;
pub mod indexing;
pub mod inline;
pub mod integers;

pub mod invariants;
