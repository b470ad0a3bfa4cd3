//! Settings of the whole process: signals and the memory allocator.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;

/// An allocation of this size is worth huge pages.
const LARGE: usize = 4 << 20;

/// To be called first thing, by `tgn` and by an executable alike.
pub fn prepare() {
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
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE as i32);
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

/// The system's allocator, but running out of memory is a message and status 1, not an abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that `System` asks for.
        settle(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        settle(unsafe { System.realloc(memory, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// Large tables are read at random, and with small pages most of that time goes on finding the page.
#[inline]
fn settle(memory: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= LARGE && !memory.is_null() {
        let before = memory.addr() % 4096;
        // SAFETY: this is only advice, on pages that the allocation lies in, and it changes no contents.
        unsafe { libc::madvise(memory.wrapping_sub(before).cast(), size + before, libc::MADV_HUGEPAGE) };
    }
    or_exit(memory)
}

#[inline]
fn or_exit(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        const MESSAGE: &[u8] = b"error: out of memory\n";
        // SAFETY: the buffer is valid for its length, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
    memory
}
