//! The state that generated code carries, and the only door into and out of that code.
//!
//! Nothing can unwind through Cranelift's code, so a fault leaves by `longjmp`. The matching `setjmp`
//! is in the guard, a tiny generated function, because Rust must not call what returns twice.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::mem::{MaybeUninit, offset_of};
use std::sync::Arc;

use super::heap::{Value, region};
use super::run::RunState;
use super::{Module, Run, Settings};
use crate::base::fault::{Fault, Outcome};
use crate::base::os::jump::{self, JumpBuffer};
use crate::base::os::stack;
use crate::base::report::Reporter;
use crate::engine::Context;
use crate::plan::program::Program;
use crate::value::Datum;

/// The main program, or a kernel. The argument is the kernel's job.
pub type Entry = unsafe extern "C" fn(*const Frame, *mut c_void) -> i64;

/// Calls `setjmp` on the buffer and then the entry, and returns what the entry does.
pub type Guard = unsafe extern "C" fn(*mut JumpBuffer, Entry, *const Frame, *mut c_void) -> i64;

/// Every generated function gets a frame as its first argument. There is one for each run of the
/// program, and one for each batch that a pure kernel runs on; nothing of a program's is process-wide.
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
    pub(super) state: &'a Arc<RunState>,
    run: Option<&'a Run>,
}

pub const STACK_LIMIT_OFFSET: usize = offset_of!(Frame, stack_limit);
pub const GLOBALS_OFFSET: usize = offset_of!(Frame, globals_start);
pub const CONSTANTS_OFFSET: usize = offset_of!(Frame, constants);

impl<'a> Frame<'a> {
    /// A frame without a run can call only pure functions.
    pub(super) fn new(state: &'a Arc<RunState>, run: Option<&'a Run>) -> Self {
        let module = &state.invocation.module;
        let globals: Box<[Cell<u64>]> = vec![Cell::new(0); module.program.globals.len()].into();
        Self {
            stack_limit: Cell::new(0),
            globals_start: globals.as_ptr().cast::<u64>().cast_mut(),
            constants: module.constants.as_ptr(),
            globals,
            landing: Cell::new(std::ptr::null_mut()),
            fault: RefCell::new(None),
            unreadable: Cell::new(None),
            state,
            run,
        }
    }

    pub fn run(&self) -> &'a Run {
        self.run.expect("the compiler runs ordered functions on the program's own frame")
    }

    pub fn module(&self) -> &'a Module {
        &self.state.invocation.module
    }

    pub fn program(&self) -> &'a Program {
        &self.module().program
    }

    pub fn settings(&self) -> &'a Settings {
        &self.state.invocation.settings
    }

    pub fn reporter(&self) -> &'a Arc<Reporter> {
        &self.state.invocation.resources.reporter
    }

    /// What the table engine needs in order to work for this run.
    pub fn context(&self) -> Context<'a> {
        let threads = self.run.map_or(1, |run| run.threads);
        let mut context =
            Context::new(&self.state.invocation.resources, &self.state.sources_started, threads);
        context.progress_unit.take_if(|_| !self.settings().shows_progress);
        context
    }

    /// A global's value.
    pub fn global(&self, index: usize) -> Value {
        if !self.program().globals[index] {
            return Value::integer(self.globals[index].get() as i64);
        }
        // SAFETY: a global owns its value, and `ManuallyDrop` leaves it that count.
        Value::clone(&std::mem::ManuallyDrop::new(unsafe { Value::from_word(self.globals[index].get()) }))
    }

    pub fn set_global(&self, index: usize, value: Value) {
        if !self.program().globals[index] {
            return self.globals[index].set(match value.datum() {
                Some(Datum::Integer(integer)) => integer as u64,
                _ => value.as_number().map_or(0, |number| number as i64 as u64),
            });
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
        self.stack_limit.set(stack::limit());
        // SAFETY: the guard fills the buffer before the entry can raise; the rest is the caller's promise.
        let result = unsafe { (self.module().guard)(buffer.as_mut_ptr(), entry, self, argument) };
        self.landing.set(outer);
        self.fault.take().map_or(Ok(result), Err)
    }

    /// Leaves generated code, so that the innermost `enter` returns the fault.
    ///
    /// # Safety
    /// No Rust frame between here and that `enter` may have anything left to drop.
    #[cold]
    pub unsafe fn raise(&self, fault: Fault) -> ! {
        region::note_abandoned();
        self.fault.replace(Some(fault));
        // SAFETY: generated code runs only inside `enter`, whose guard is still on the stack.
        unsafe { jump::jump_to(self.landing.get()) }
    }
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        (0..self.globals.len()).for_each(|index| self.set_global(index, Value::EMPTY));
    }
}
