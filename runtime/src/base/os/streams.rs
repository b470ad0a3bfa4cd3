//! Standard input, output and error, and the terminals that may be behind them.

use std::fs::File;
use std::io::{self, IsTerminal, Write};

pub use super::system::streams::{standard_input, standard_output, terminal_width};
use super::system::streams::{takes_escapes, write, write_to_terminal};

/// A file to write to, which may be a terminal.
pub struct Writer {
    pub file: File,
    pub is_terminal: bool,
}

impl Writer {
    pub fn new(file: File) -> Self {
        Self { is_terminal: file.is_terminal(), file }
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_terminal { write_to_terminal(&self.file, bytes) } else { write(&self.file, bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to standard error. If that fails, there is nowhere left to complain.
pub fn write_error(bytes: &[u8]) {
    let _ = io::stderr().write_all(bytes);
}

pub fn input_is_terminal() -> bool {
    io::stdin().is_terminal()
}

/// Whether standard error is a terminal on which a line can be drawn again.
pub fn errors_can_be_redrawn() -> bool {
    io::stderr().is_terminal() && takes_escapes()
}

pub fn errors_want_colour() -> bool {
    io::stderr().is_terminal() && terminal_wants_colour()
}

pub fn terminal_wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && takes_escapes()
}
