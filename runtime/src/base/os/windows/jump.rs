//! `setjmp` and `longjmp` for Windows' calling convention.
//!
//! The C library's `longjmp` would unwind the stack frame by frame, and generated code has no tables for that. These
//! only save and restore what a callee must preserve:
//!
//! ```text
//! 0: rbx, rbp, rdi, rsi, r12 to r15    64: the caller's rsp    72: where to return to    80: xmm6 to xmm15
//! ```

use std::arch::naked_asm;
use std::ffi::c_int;

use crate::base::os::jump::JumpBuffer;

/// # Safety
/// `buffer` must be writable. Only generated code may call this, since it returns twice.
#[unsafe(naked)]
#[unsafe(export_name = "tgn_setjmp")]
pub unsafe extern "C" fn setjmp(buffer: *mut JumpBuffer) -> c_int {
    naked_asm!(
        "mov [rcx], rbx",
        "mov [rcx + 8], rbp",
        "mov [rcx + 16], rdi",
        "mov [rcx + 24], rsi",
        "mov [rcx + 32], r12",
        "mov [rcx + 40], r13",
        "mov [rcx + 48], r14",
        "mov [rcx + 56], r15",
        "lea rax, [rsp + 8]",
        "mov [rcx + 64], rax",
        "mov rax, [rsp]",
        "mov [rcx + 72], rax",
        ".irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
        "movaps [rcx + 80 + 16 * (\\n - 6)], xmm\\n",
        ".endr",
        "xor eax, eax",
        "ret",
    )
}

/// # Safety
/// The caller of the `setjmp` that filled `buffer` must still be on the stack.
#[unsafe(naked)]
pub unsafe extern "C" fn longjmp(buffer: *mut JumpBuffer, value: c_int) -> ! {
    naked_asm!(
        "mov rbx, [rcx]",
        "mov rbp, [rcx + 8]",
        "mov rdi, [rcx + 16]",
        "mov rsi, [rcx + 24]",
        "mov r12, [rcx + 32]",
        "mov r13, [rcx + 40]",
        "mov r14, [rcx + 48]",
        "mov r15, [rcx + 56]",
        ".irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
        "movaps xmm\\n, [rcx + 80 + 16 * (\\n - 6)]",
        ".endr",
        "mov eax, edx",
        "mov rdx, [rcx + 72]",
        "mov rsp, [rcx + 64]",
        "jmp rdx",
    )
}
