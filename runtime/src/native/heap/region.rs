//! Regions: frees what a fault leaves behind, and finds leaks.
//!
//! A fault jumps out of generated code without releasing the temporaries that were live. So each thread lists
//! its counted objects, and a run of the program, or of a kernel on one batch, is a *region* of that list.
//! Whatever is still listed when a region ends is freed. Unless a fault was raised in that very region, it
//! was a leak.
//!
//! ```text
//! objects   [ the run's ........ | a batch's ... ]
//!                                ^ start
//! ```
#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::mem::{ManuallyDrop, replace};

use super::value;

/// Stands for an object of an outer region that was freed while an inner one was open.
const GONE: u64 = 0;

/// One thread's counted objects.
struct Registry {
    /// Each object's word. The object knows its index here. With nothing to drop, the thread-local needs no
    /// test of whether it is alive; the outermost region frees the buffer.
    objects: ManuallyDrop<Vec<u64>>,
    /// Where the innermost region starts.
    start: usize,
    has_abandoned: bool,
}

thread_local! {
    static REGISTRY: UnsafeCell<Registry> =
        const { UnsafeCell::new(Registry { objects: ManuallyDrop::new(Vec::new()), start: 0, has_abandoned: false }) };
}

#[inline(always)]
fn with_registry<T>(use_it: impl FnOnce(&mut Registry) -> T) -> T {
    // SAFETY: it is this thread's, and no closure below makes or frees an object, so none comes back here.
    REGISTRY.with(|registry| use_it(unsafe { &mut *registry.get() }))
}

/// How a region ended.
pub struct End {
    /// Whether a fault left temporaries behind, and with them counts on what they referred to.
    pub has_abandoned: bool,
    /// How many objects were left for no such reason.
    pub leaked: usize,
}

/// Does `work`, then frees every object that it made and did not free.
///
/// # Safety
/// No value that `work` makes may outlive it.
pub unsafe fn run<T>(work: impl FnOnce() -> T) -> (T, End) {
    let (outer_start, outer_has_abandoned) = with_registry(|registry| {
        (replace(&mut registry.start, registry.objects.len()), replace(&mut registry.has_abandoned, false))
    });
    let result = work();
    let (left, has_abandoned) = with_registry(|registry| {
        let left: Vec<u64> = registry.objects.drain(registry.start..).filter(|&word| word != GONE).collect();
        if registry.objects.is_empty() {
            registry.objects.shrink_to_fit();
        }
        registry.start = outer_start;
        (left, replace(&mut registry.has_abandoned, outer_has_abandoned))
    });
    // SAFETY: they are no longer listed, and the caller promises that only they refer to each other.
    unsafe { value::free_together(&left) };
    (result, End { has_abandoned, leaked: if has_abandoned { 0 } else { left.len() } })
}

/// Says that some counts in the innermost region will never be released.
pub fn note_abandoned() {
    with_registry(|registry| registry.has_abandoned = true);
}

/// Lists a new object, and gives its index.
#[inline(always)]
pub(super) fn register(word: u64) -> u32 {
    with_registry(|registry| {
        registry.objects.push(word);
        registry.objects.len() as u32 - 1
    })
}

/// Takes an object off the list. If another is moved into its place, this gives that one's word.
#[inline(always)]
pub(super) fn unregister(index: u32) -> Option<u64> {
    with_registry(|registry| {
        let index = index as usize;
        if index < registry.start {
            registry.objects[index] = GONE;
            return None;
        }
        registry.objects.swap_remove(index);
        registry.objects.get(index).copied().filter(|&word| word != GONE)
    })
}

#[cfg(test)]
mod tests {
    use std::mem::forget;

    use super::super::Value;
    use super::*;

    #[test]
    fn a_fault_excuses_only_its_own_region() {
        let inner = |shared: &Value| {
            forget(Value::list(vec![shared.clone(), Value::text(b"abandoned")]));
            note_abandoned();
        };
        let outer = || {
            let shared = Value::text(b"shared");
            // SAFETY: `inner` lets no value out.
            let ((), end) = unsafe { run(|| inner(&shared)) };
            assert!(end.has_abandoned && end.leaked == 0 && shared.is_unique());
            forget(Value::text(b"leaked"));
        };
        // SAFETY: nor does `outer`.
        let ((), end) = unsafe { run(outer) };
        assert_eq!((end.has_abandoned, end.leaked), (false, 1));
        assert!(with_registry(|registry| registry.objects.is_empty()));
    }
}
