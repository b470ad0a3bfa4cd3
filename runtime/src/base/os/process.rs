//! The process as a whole: its signals, arguments, environment and cores.

use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::system;
pub use super::system::process::{arguments_of_main, has_console_to_itself, prepare, wait_for_key};

/// Set by the system's handler, once [`catch_interrupts`] has installed it.
pub(super) static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on a request to stop, as by Ctrl+C, only makes [`is_interrupted`] true. A server can then tidy up.
pub fn catch_interrupts() {
    system::process::catch_interrupts();
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Relaxed)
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
    static ALLOWED: LazyLock<usize> = LazyLock::new(system::process::memory_allowed);
    *ALLOWED
}

/// Makes the folder of the executable the current one. If it cannot be entered, nothing changes.
pub fn enter_own_folder() {
    let _ = std::env::current_exe()
        .and_then(|own| std::env::set_current_dir(own.parent().unwrap_or(Path::new("."))));
}
