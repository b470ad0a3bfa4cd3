//! Standard input, output and error, and the terminals that may be behind them.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;

pub fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// The descriptor itself, since `Stdout` would search everything written for line ends.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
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
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn errors_want_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn is_terminal(file: &File) -> bool {
    file.is_terminal()
}

/// How many characters wide the terminal is, if it says.
pub fn terminal_width(terminal: &File) -> Option<usize> {
    Some(rustix::termios::tcgetwinsize(terminal).ok()?.ws_col.into()).filter(|&columns| columns > 0)
}
