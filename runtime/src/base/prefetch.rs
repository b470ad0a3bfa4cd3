//! Asks the processor for memory before it is needed.
#![allow(unsafe_code)]

/// How many items ahead a loop should ask for: enough to cover a miss, and no more than can be in flight.
pub const DISTANCE: usize = 24;

/// Starts to load an item into the cache. `index` need not be in range.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes nothing, whatever its address; every x86-64 has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

/// As `prefetch`, for items that may lie across two cache lines.
#[inline(always)]
pub fn prefetch_whole<T>(items: &[T], index: usize) {
    prefetch(items, index);
    prefetch(items, index + 1);
}

/// In a loop at `position` of `indexes`, asks for the item that a later turn will use.
#[inline(always)]
pub fn prefetch_ahead<T>(items: &[T], indexes: &[u32], position: usize) {
    if let Some(&index) = indexes.get(position + DISTANCE) {
        prefetch(items, index as usize);
    }
}

/// Whether `items` is too large to count on finding in the nearest caches.
pub fn is_large<T>(items: &[T]) -> bool {
    size_of_val(items) > 256 << 10
}
