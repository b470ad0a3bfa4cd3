//! Standard input, output and error, and the terminals that may be behind them.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::{AsFd, FromRawFd};

/// Opens the null device for any standard stream that is closed. Otherwise the next file to be opened would take
/// its number, and warnings would be written into that file.
pub(super) fn open_closed_streams() {
    for descriptor in 0..3 {
        // SAFETY: asking for a descriptor's flags changes nothing, and the name ends with a zero. A new
        // descriptor gets the lowest free number, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1 {
                libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
            }
        }
    }
}

/// A second descriptor for what the process was given under this number. The two share their position.
pub(super) fn duplicate(descriptor: i32) -> io::Result<File> {
    // SAFETY: any number may be asked for, and a new descriptor has no other owner.
    unsafe {
        match libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3) {
            -1 => Err(io::Error::last_os_error()),
            new => Ok(File::from_raw_fd(new)),
        }
    }
}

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
    io::stderr().is_terminal() && terminal_wants_colour()
}

pub fn terminal_wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn is_terminal(file: &File) -> bool {
    file.is_terminal()
}

/// How many characters wide the terminal is, if it says.
pub fn terminal_width(terminal: &File) -> Option<usize> {
    Some(rustix::termios::tcgetwinsize(terminal).ok()?.ws_col.into()).filter(|&columns| columns > 0)
}
