//! `setjmp` and `longjmp`, by which a fault leaves generated code.
#![allow(unsafe_code)]

use super::system;

/// Larger than the `jmp_buf` of any C library.
#[repr(C, align(16))]
pub struct JumpBuffer([u8; 768]);

/// The name under which generated code finds `setjmp`, on the system that it is compiled for.
pub fn setjmp_symbol(is_for_windows: bool) -> &'static str {
    if is_for_windows { "tgn_setjmp" } else { "_setjmp" }
}

pub fn setjmp_address() -> *const u8 {
    system::jump::setjmp as *const u8
}

/// Makes the `setjmp` that filled `buffer` return again.
///
/// # Safety
/// Its caller must still be on the stack, and no Rust frame since may have anything left to drop.
pub unsafe fn jump_to(buffer: *mut JumpBuffer) -> ! {
    // SAFETY: promised by the caller.
    unsafe { system::jump::longjmp(buffer, 1) }
}
