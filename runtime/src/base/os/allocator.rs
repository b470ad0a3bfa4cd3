//! The memory allocator.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// An allocation of this size is worth huge pages.
#[cfg(target_os = "linux")]
pub(super) const LARGE: usize = 4 << 20;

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
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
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
        super::system::process::fail_at_once(b"error: out of memory\n");
    }
    memory
}
