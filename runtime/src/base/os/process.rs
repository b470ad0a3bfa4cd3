//! The process as a whole: its signals, arguments, environment and cores.
#![allow(unsafe_code)]

use std::ffi::{CStr, OsStr, OsString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::LazyLock;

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
        libc::mallopt(libc::M_MMAP_THRESHOLD, super::allocator::LARGE as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 << 20);
    }
}

/// Whether to run the checks that tests want and users need not pay for.
pub fn is_verifying() -> bool {
    std::env::var_os("TGN_VERIFY").is_some()
}

/// Whether to cut tables into tiny batches, so that a small test crosses many of their boundaries.
pub fn has_small_batches() -> bool {
    static IS_SET: LazyLock<bool> = LazyLock::new(|| std::env::var_os("TGN_SMALL_BATCHES").is_some());
    *IS_SET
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

/// How many cores the process may use. Finding out is slow enough to show on a small job.
pub fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// Whether to compile without optimising, for comparison.
pub fn is_unoptimised() -> bool {
    std::env::var_os("TGN_UNOPTIMISED").is_some()
}

/// The words of the command line, in a Rust program.
pub fn arguments() -> Vec<OsString> {
    std::env::args_os().collect()
}

/// The bytes of memory that the process can count on: the machine's, unless its container or a limit allows less.
pub fn memory_allowed() -> usize {
    static ALLOWED: LazyLock<usize> = LazyLock::new(|| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: these only report, and `limit` has room for the answer.
        let (pages, page_size) = unsafe {
            libc::getrlimit(libc::RLIMIT_AS, &raw mut limit);
            (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE))
        };
        let machine = usize::try_from(pages).ok().map(|pages| pages.saturating_mul(page_size as usize));
        machine.into_iter().chain(container_limits()).fold(limit.rlim_cur as usize, usize::min)
    });
    *ALLOWED
}

/// The limits of the process's control group and of those above it, in both versions of that system.
fn container_limits() -> Vec<usize> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default());
    let files = own.ancestors().map(|group| Path::new("/sys/fs/cgroup").join(group).join("memory.max"));
    let files = files.chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".into()]);
    files.filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok()).collect()
}
