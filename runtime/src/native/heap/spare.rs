//! Keeps the memory of freed strings for the next ones.
//!
//! A row loop makes a batch's strings and then frees them all, which is more than the system allocator keeps at hand.
#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::mem::MaybeUninit;

use super::{Boxed, Text};

/// The most that a thread keeps: about a megabyte.
const MOST: usize = 1 << 14;

/// The memory for one string object.
pub type Room = Box<MaybeUninit<Boxed<Text>>>;

thread_local! {
    static SPARE: UnsafeCell<Vec<Room>> = const { UnsafeCell::new(Vec::new()) };
}

/// Room for a string.
#[inline(always)]
pub fn take() -> Room {
    // SAFETY: the list is this thread's, and nothing that is called while it is borrowed comes back here.
    SPARE.try_with(|spare| unsafe { &mut *spare.get() }.pop()).ok().flatten().unwrap_or_else(Box::new_uninit)
}

#[inline(always)]
pub fn give(room: Room) {
    // SAFETY: as in `take`.
    _ = SPARE.try_with(|spare| match unsafe { &mut *spare.get() } {
        spare if spare.len() < MOST => spare.push(room),
        _ => {}
    });
}
