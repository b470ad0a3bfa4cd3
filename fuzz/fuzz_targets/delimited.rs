//! Fuzzes the reader of delimited text.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tgn_fuzz::tables::read(".csv", bytes));
