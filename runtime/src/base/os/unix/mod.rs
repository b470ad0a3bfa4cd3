//! The calls that are Unix's own: Linux's, and where they differ those of other such systems.
#![allow(unsafe_code)]

pub mod files;
pub mod jump;
pub mod process;
pub mod replacing;
pub mod streams;
