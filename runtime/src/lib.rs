//! What a compiled tgn program calls while it runs, under the JIT and as an executable alike.
//!
//! The crate is public only so that the compiler can link it. No Rust API is promised.

pub mod column;
pub mod date;
pub mod fault;
pub mod input;
pub mod names;
pub mod number;
pub mod output;
pub mod report;
