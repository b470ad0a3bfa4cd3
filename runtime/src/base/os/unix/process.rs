//! Signals, arguments and memory.

use std::ffi::{CStr, OsStr, OsString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use crate::base::os::process::IS_INTERRUPTED;

/// To be called first thing, by `tgn` and by an executable alike.
pub fn prepare() {
    super::streams::open_closed_streams();
    // SAFETY: ignoring a signal installs no code. A closed pipe or a file past its size limit then
    // shows as an error of `write`.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    // SAFETY: these only set thresholds. By default glibc gives the buffers of each batch back to the
    // kernel, and the next batch pays to fault them in again.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, crate::base::os::allocator::LARGE as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 << 20);
    }
}

/// The words of the command line, from the arguments of C's `main`.
///
/// # Safety
/// `words` must point to `count` strings that each end with a zero.
pub unsafe fn arguments_of_main(count: c_int, words: *const *const c_char) -> Vec<OsString> {
    // SAFETY: promised by the caller.
    let word = |index| OsStr::from_bytes(unsafe { CStr::from_ptr(*words.add(index)) }.to_bytes()).to_owned();
    (0..count as usize).map(word).collect()
}

pub fn catch_interrupts() {
    extern "C" fn note(_signal: c_int) {
        IS_INTERRUPTED.store(true, Relaxed);
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: the handler only stores to an atomic, which is sound at any moment.
        unsafe {
            // `nohup` asks for the closing of the terminal to be ignored.
            if libc::signal(signal, note as *const () as usize) == libc::SIG_IGN && signal == libc::SIGHUP {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

/// Whether a window was opened for this process alone, and will close with it. A file manager here opens none.
pub fn has_console_to_itself() -> bool {
    false
}

/// Waits until the user has read what is in such a window.
pub fn wait_for_key() {}

/// The program, and its first arguments, that shows an address in the desktop's browser.
pub fn browser() -> &'static [&'static str] {
    match ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some()) {
        _ if cfg!(target_os = "macos") => &["open"],
        true => &["xdg-open"],
        false => &[],
    }
}

/// Says `message` and ends the process with status 1, without allocating.
pub fn fail_at_once(message: &[u8]) -> ! {
    // SAFETY: the buffer is valid for its length.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(1)
    }
}

pub fn memory_allowed() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: these only report, and `limit` has room for the answer.
    let (pages, page_size) = unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &raw mut limit);
        (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE))
    };
    let machine = usize::try_from(pages).ok().map(|pages| pages.saturating_mul(page_size as usize));
    machine.into_iter().chain(container_limits()).fold(limit.rlim_cur as usize, usize::min)
}

/// The limits of the process's control group and of those above it, in both versions of that system.
fn container_limits() -> Vec<usize> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default());
    let files = own.ancestors().map(|group| Path::new("/sys/fs/cgroup").join(group).join("memory.max"));
    let files = files.chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".into()]);
    files.filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok()).collect()
}
