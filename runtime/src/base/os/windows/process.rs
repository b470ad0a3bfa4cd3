//! The console's events, arguments and memory.

use std::ffi::{OsString, c_char, c_int};
use std::io::{self, IsTerminal};
use std::os::windows::io::AsRawHandle;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use windows_sys::Win32::Storage::FileSystem::WriteFile;
use windows_sys::Win32::System::Console::{
    FlushConsoleInputBuffer, GetConsoleProcessList, GetStdHandle, INPUT_RECORD, KEY_EVENT, ReadConsoleInputW,
    STD_ERROR_HANDLE, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::{
    GetCurrentProcess, GetStartupInfoW, STARTF_USESHOWWINDOW, STARTUPINFOW, TerminateProcess,
};

use crate::base::os::process::IS_INTERRUPTED;

/// `SW_HIDE`.
const HIDDEN: u16 = 0;
/// Windows ends a process about this long after its window is closed.
const GRACE: Duration = Duration::from_secs(5);

/// To be called first thing, by `tgn` and by an executable alike. Windows needs nothing.
pub fn prepare() {}

/// The words of the command line. The arguments of C's `main` have lost what the code page cannot spell, so they are
/// not used.
///
/// # Safety
/// There is nothing to promise here, though there is on other systems.
pub unsafe fn arguments_of_main(_count: c_int, _words: *const *const c_char) -> Vec<OsString> {
    std::env::args_os().collect()
}

pub fn catch_interrupts() {
    extern "system" fn note(_event: u32) -> i32 {
        IS_INTERRUPTED.store(true, Relaxed);
        // This has a thread of its own. If the window is closing, the process ends as soon as it returns.
        std::thread::sleep(GRACE);
        1
    }
    // SAFETY: the handler has the signature that Windows calls.
    unsafe { SetConsoleCtrlHandler(Some(note), 1) };
}

/// Whether a window was opened for this process alone, as by a double click, and will close with it. A shell would be a
/// second process of its console, and a macro that starts it may hide the window.
pub fn has_console_to_itself() -> bool {
    let (mut processes, mut start) = ([0; 2], STARTUPINFOW::default());
    // SAFETY: `start` has room for the answer.
    unsafe { GetStartupInfoW(&raw mut start) };
    if start.dwFlags & STARTF_USESHOWWINDOW != 0 && start.wShowWindow == HIDDEN {
        return false;
    }
    // SAFETY: the list has room for as many as is said.
    io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && unsafe { GetConsoleProcessList(processes.as_mut_ptr(), 2) } == 1
}

/// Waits until the user has read what is in such a window.
pub fn wait_for_key() {
    let (console, mut event, mut count) = (io::stdin().as_raw_handle(), INPUT_RECORD::default(), 0);
    // SAFETY: there is room for one event, and its kind is checked before its content is read.
    unsafe {
        FlushConsoleInputBuffer(console);
        while ReadConsoleInputW(console, &raw mut event, 1, &raw mut count) != 0
            && !(u32::from(event.EventType) == KEY_EVENT && event.Event.KeyEvent.bKeyDown != 0)
        {}
    }
}

/// The program, and its first arguments, that shows an address in the user's browser.
pub fn browser() -> &'static [&'static str] {
    &["rundll32", "url.dll,FileProtocolHandler"]
}

/// Says `message` and ends the process with status 1, without allocating.
pub fn fail_at_once(message: &[u8]) -> ! {
    let mut written = 0;
    // SAFETY: the buffer is valid for its length.
    unsafe {
        WriteFile(
            GetStdHandle(STD_ERROR_HANDLE),
            message.as_ptr(),
            message.len() as u32,
            &raw mut written,
            std::ptr::null_mut(),
        );
        TerminateProcess(GetCurrentProcess(), 1);
    }
    unreachable!("the process has ended")
}

pub fn memory_allowed() -> usize {
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: `status` has room for the answer, and says how much.
    if unsafe { GlobalMemoryStatusEx(&raw mut status) } == 0 {
        usize::MAX
    } else {
        status.ullTotalPhys as usize
    }
}
