//! Every call to the operating system.
//!
//! The modules here are the same everywhere. What differs is in `unix/` and `windows/`, which offer the same functions
//! under the name `system`. A port is a third such folder.

mod allocator;
pub mod atomic_file;
pub mod clock;
pub mod files;
pub mod jump;
pub mod loopback;
pub mod output_file;
pub mod process;
pub mod stack;
pub mod streams;
pub mod watchlist;
pub mod wildcards;
pub mod workspace;

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;
