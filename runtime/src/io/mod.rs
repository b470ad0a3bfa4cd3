//! Readers and writers: files become batches of columns, and batches become files.

pub mod input;
pub mod output;
