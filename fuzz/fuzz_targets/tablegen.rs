//! Fuzzes the TableGen front end and the passes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tgn_fuzz::programs::compile("tablegen", bytes));
