//! Fuzzes completion, hover and the formatter.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tgn_fuzz::editor::ask(bytes));
