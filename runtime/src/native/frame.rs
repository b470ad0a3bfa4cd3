//! The state that generated code carries, and the only door into and out of that code.
//!
//! Nothing can unwind through Cranelift's code, so a fault leaves by `longjmp`. The matching `setjmp`
//! is in the guard, a tiny generated function, because Rust must not call what returns twice.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::mem::{MaybeUninit, offset_of};

use super::heap::{Integers, Value, census};
use crate::base::fault::{Fault, Outcome};
use crate::engine::Context;
use crate::host::{Run, Session};

/// The main program, or a kernel. The argument is the kernel's job.
pub type Entry = unsafe extern "C" fn(*const Frame, *mut c_void) -> i64;

/// Calls `setjmp` on the buffer and then the entry, and returns what the entry does.
pub type Guard = unsafe extern "C" fn(*mut JumpBuffer, Entry, *const Frame, *mut c_void) -> i64;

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

/// Every generated function gets a frame as its first argument. There is one for each run of the
/// program, and one for each thread of a row loop; nothing of a program's is process-wide.
#[repr(C)]
pub struct Frame<'a> {
    stack_limit: Cell<usize>,
    globals_start: *mut u64,
    constants: *const u64,
    globals: Box<[Cell<u64>]>,
    landing: Cell<*mut JumpBuffer>,
    fault: RefCell<Option<Fault>>,
    /// Which of a kernel's inputs or formulas was unreadable, if that is why it stopped.
    pub unreadable: Cell<Option<usize>>,
    pub session: &'a Session,
    run: Option<&'a Run>,
}

pub const STACK_LIMIT_OFFSET: usize = offset_of!(Frame, stack_limit);
pub const GLOBALS_OFFSET: usize = offset_of!(Frame, globals_start);
pub const CONSTANTS_OFFSET: usize = offset_of!(Frame, constants);

impl<'a> Frame<'a> {
    /// A frame without a run can call only pure functions.
    pub fn new(session: &'a Session, run: Option<&'a Run>) -> Self {
        let globals: Box<[Cell<u64>]> = vec![Cell::new(0); session.program.globals.len()].into();
        Self {
            stack_limit: Cell::new(0),
            globals_start: globals.as_ptr().cast::<u64>().cast_mut(),
            constants: session.constants.as_ptr(),
            globals,
            landing: Cell::new(std::ptr::null_mut()),
            fault: RefCell::new(None),
            unreadable: Cell::new(None),
            session,
            run,
        }
    }

    pub fn run(&self) -> &'a Run {
        self.run.expect("the compiler runs ordered functions on the program's own frame")
    }

    /// What the table engine needs in order to work for this run.
    pub fn context(&self) -> Context<'a> {
        let mut context = Context::new(self.session, self.run.map_or(1, |run| run.threads));
        context.counts.take_if(|_| self.session.options.what_if.is_asked());
        context
    }

    /// A global's value. A bare integer, whose bits could pass for an address, comes in a list.
    pub fn global(&self, index: usize) -> Value {
        if !self.session.program.globals[index] {
            return Value::new(Integers::new(vec![self.globals[index].get() as i64]));
        }
        // SAFETY: a global owns its value, and `ManuallyDrop` leaves it that count.
        Value::clone(&std::mem::ManuallyDrop::new(unsafe { Value::from_word(self.globals[index].get()) }))
    }

    pub fn set_global(&self, index: usize, value: Value) {
        if !self.session.program.globals[index] {
            return self.globals[index].set(value.get::<Integers>().map_or(0, |bare| bare.items()[0] as u64));
        }
        let old = self.globals[index].replace(std::mem::ManuallyDrop::new(value).word());
        // SAFETY: the global owned its old value.
        drop(unsafe { Value::from_word(old) });
    }

    /// Runs generated code, and catches the fault that it may raise.
    ///
    /// # Safety
    /// `entry` must belong to this frame's program, and `argument` must be what it expects.
    pub unsafe fn enter(&self, entry: Entry, argument: *mut c_void) -> Outcome<i64> {
        let mut buffer = MaybeUninit::<JumpBuffer>::uninit();
        let outer = self.landing.replace(buffer.as_mut_ptr());
        self.stack_limit.set(crate::base::os::stack::limit());
        // SAFETY: the guard fills the buffer before the entry can raise; the rest is the caller's promise.
        let result = unsafe { (self.session.code.guard)(buffer.as_mut_ptr(), entry, self, argument) };
        self.landing.set(outer);
        self.fault.take().map_or(Ok(result), Err)
    }

    /// Leaves generated code, so that the innermost `enter` returns the fault.
    ///
    /// # Safety
    /// No Rust frame between here and that `enter` may have anything left to drop.
    #[cold]
    pub unsafe fn raise(&self, fault: Fault) -> ! {
        census::abandon();
        self.fault.replace(Some(fault));
        // SAFETY: generated code runs only inside `enter`, whose guard is still on the stack.
        unsafe { _longjmp(self.landing.get(), 1) }
    }
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        (0..self.globals.len()).for_each(|index| self.set_global(index, Value::EMPTY));
    }
}
