//! The standard streams' handles, and consoles.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::sync::LazyLock;

use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;
use windows_sys::Win32::System::Console::{
    CONSOLE_SCREEN_BUFFER_INFO, ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode,
    GetConsoleScreenBufferInfo, SetConsoleMode,
};

/// A second handle for the standard stream with this number, so that `/dev/stderr` means what it does elsewhere.
pub fn duplicate(descriptor: i32) -> io::Result<File> {
    let handle = match descriptor {
        0 => io::stdin().as_handle().try_clone_to_owned(),
        1 => io::stdout().as_handle().try_clone_to_owned(),
        2 => io::stderr().as_handle().try_clone_to_owned(),
        _ => Err(ErrorKind::NotFound.into()),
    }?;
    // A process that was started without a console may have no such stream.
    if handle.as_raw_handle().is_null() {
        File::options().read(true).write(true).open("NUL")
    } else {
        Ok(handle.into())
    }
}

pub fn standard_input() -> io::Result<File> {
    duplicate(0)
}

pub fn standard_output() -> io::Result<File> {
    duplicate(1)
}

/// How many characters wide the console's window is, if it says.
pub fn terminal_width(terminal: &File) -> Option<usize> {
    let mut screen = CONSOLE_SCREEN_BUFFER_INFO::default();
    // SAFETY: the handle is open, and `screen` has room for the answer.
    let is_known = unsafe { GetConsoleScreenBufferInfo(terminal.as_raw_handle(), &raw mut screen) } != 0;
    usize::try_from(screen.srWindow.Right - screen.srWindow.Left + 1).ok().filter(|_| is_known)
}

/// Whether the console takes escape sequences. It has to be asked to, and those before Windows 10 cannot.
pub fn takes_escapes() -> bool {
    static TAKES: LazyLock<bool> = LazyLock::new(|| {
        [io::stdout().as_raw_handle(), io::stderr().as_raw_handle()].into_iter().all(|handle| {
            let mut mode = 0;
            // SAFETY: any handle may be asked, and `mode` has room for the answer. One that is no console needs no change.
            unsafe {
                GetConsoleMode(handle, &raw mut mode) == 0
                    || SetConsoleMode(handle, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0
            }
        })
    });
    *TAKES && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Windows has one more way to say that a pipe's reader has gone than Rust knows of.
pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    let is_unread = |error: &io::Error| error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED as i32);
    file.write(bytes).map_err(|error| if is_unread(&error) { ErrorKind::BrokenPipe.into() } else { error })
}

/// Writes UTF-8 to a console, which would read plain bytes by its code page. Rust's own streams convert to UTF-16.
pub fn write_to_terminal(mut terminal: &File, bytes: &[u8]) -> io::Result<usize> {
    if io::stdout().is_terminal() {
        let mut console = io::stdout().lock();
        console.write_all(bytes).and_then(|()| console.flush()).map(|()| bytes.len())
    } else if io::stderr().is_terminal() {
        io::stderr().write(bytes)
    } else {
        terminal.write(bytes)
    }
}
