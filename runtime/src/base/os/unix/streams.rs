//! The standard streams' descriptors, and terminals.

use std::fs::File;
use std::io::{self, Write};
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
pub fn duplicate(descriptor: i32) -> io::Result<File> {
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

/// How many characters wide the terminal is, if it says.
pub fn terminal_width(terminal: &File) -> Option<usize> {
    Some(rustix::termios::tcgetwinsize(terminal).ok()?.ws_col.into()).filter(|&columns| columns > 0)
}

/// Whether the terminal takes escape sequences.
pub fn takes_escapes() -> bool {
    std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    file.write(bytes)
}

/// A terminal takes UTF-8 as it is.
pub fn write_to_terminal(terminal: &File, bytes: &[u8]) -> io::Result<usize> {
    write(terminal, bytes)
}
