//! The C library's `setjmp` and `longjmp`, in the versions that leave signals alone.

use std::ffi::c_int;

use crate::base::os::jump::JumpBuffer;

unsafe extern "C" {
    #[link_name = "_setjmp"]
    pub fn setjmp(buffer: *mut JumpBuffer) -> c_int;
    #[link_name = "_longjmp"]
    pub fn longjmp(buffer: *mut JumpBuffer, value: c_int) -> !;
}
