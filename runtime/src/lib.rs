//! What a compiled tgn program calls while it runs, under the JIT and as an executable alike.
//!
//! The crate is public only so that the compiler can link it. No Rust API is promised.

pub mod abi;
pub mod column;
pub mod date;
pub mod engine;
pub mod fault;
pub mod heap;
pub mod input;
pub mod intrinsics;
pub mod library;
pub mod limits;
pub mod names;
pub mod number;
pub mod output;
mod prefetch;
pub mod program;
mod progress;
pub mod report;
pub mod run;
pub mod scalar;
pub mod sheet;
