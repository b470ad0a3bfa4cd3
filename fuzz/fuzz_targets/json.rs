//! Fuzzes the reader of JSON and JSON Lines.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tgn_fuzz::tables::read(".json", bytes));
