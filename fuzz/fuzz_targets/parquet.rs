//! Fuzzes the reader of Parquet.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tgn_fuzz::tables::read_parquet(bytes));
