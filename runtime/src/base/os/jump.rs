//! `setjmp` and `longjmp`, by which a fault leaves generated code.
#![allow(unsafe_code)]

use std::ffi::c_int;

/// Larger than the `jmp_buf` of any C library.
#[repr(C, align(16))]
pub struct JumpBuffer([u8; 768]);

unsafe extern "C" {
    fn _setjmp(buffer: *mut JumpBuffer) -> c_int;
    fn _longjmp(buffer: *mut JumpBuffer, value: c_int) -> !;
}

pub const SETJMP_SYMBOL: &str = "_setjmp";

pub fn setjmp_address() -> *const u8 {
    _setjmp as *const u8
}

/// Makes the `setjmp` that filled `buffer` return again.
///
/// # Safety
/// Its caller must still be on the stack, and no Rust frame since may have anything left to drop.
pub unsafe fn jump_to(buffer: *mut JumpBuffer) -> ! {
    // SAFETY: promised by the caller.
    unsafe { _longjmp(buffer, 1) }
}
