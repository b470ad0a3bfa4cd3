//! The calls that are Windows' own, on x86-64.
#![allow(unsafe_code)]

pub mod files;
pub mod jump;
pub mod process;
pub mod replacing;
pub mod streams;
