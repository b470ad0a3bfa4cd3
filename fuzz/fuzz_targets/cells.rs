//! Fuzzes the reading of a cell as a number and as a date.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tgn_fuzz::cells::read(bytes));
