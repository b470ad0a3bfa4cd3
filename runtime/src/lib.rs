//! What a compiled tgn program calls while it runs, under the JIT and as an executable alike.
//!
//! The modules are layers, and each uses only those before it: [`base`], [`value`], [`column`](mod@column),
//! [`io`], [`plan`], [`engine`], [`native`], [`host`].
//!
//! The crate is public only so that the compiler can link it. No Rust API is promised.

pub mod base;
pub mod column;
pub mod engine;
pub mod host;
pub mod io;
pub mod native;
pub mod plan;
pub mod value;
