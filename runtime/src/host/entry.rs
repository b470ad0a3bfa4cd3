//! Where a compiled program starts: from the JIT, or from the `main` of an executable.
#![allow(unsafe_code)]

use std::ffi::{CStr, OsStr, OsString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;

use super::{Options, Session};
use crate::base::fault::Outcome;
use crate::native::Frame;
use crate::native::frame::{Entry, Guard};
use crate::plan::program::Program;

/// The table of contents that the compiler puts in a program's data. The compiler takes the layout from this
/// type, with `offset_of!`.
#[repr(C)]
pub struct Image {
    /// The [`Program`], encoded.
    pub program: *const u8,
    pub program_length: usize,
    pub guard: Guard,
    pub main: Entry,
    pub kernel_count: usize,
    /// The kernels follow.
    pub kernels: [Entry; 0],
}

impl Image {
    /// Where the kernel with this number lies. An image with that many kernels ends there.
    pub const fn kernel_offset(number: usize) -> usize {
        std::mem::offset_of!(Image, kernels) + number * size_of::<Entry>()
    }
}

/// The symbol that an executable's generated `main` calls.
pub const START_SYMBOL: &str = "tgn_start";

/// A program's machine code.
pub struct Code {
    pub guard: Guard,
    main: Entry,
    pub kernels: Vec<Entry>,
}

impl Code {
    /// Runs the main program, and gives the exit status that it asks for.
    pub fn run_main(&self, frame: &Frame) -> Outcome<i64> {
        // SAFETY: a frame belongs to the session that holds this code, and `main` has no argument.
        unsafe { frame.enter(self.main, std::ptr::null_mut()) }
    }
}

/// Runs a compiled program to its end, and gives the exit status.
///
/// # Safety
/// `image` must come from this version of the compiler, and its code and data must stay mapped.
pub unsafe fn run_image(image: *const Image, options: impl FnOnce(&Program) -> Options) -> u8 {
    // SAFETY: the compiler wrote these pointers and lengths, and the kernels after the last field.
    let (encoded, code) = unsafe {
        let kernels = std::slice::from_raw_parts((&raw const (*image).kernels).cast(), (*image).kernel_count);
        let code = Code { guard: (*image).guard, main: (*image).main, kernels: kernels.to_vec() };
        (std::slice::from_raw_parts((*image).program, (*image).program_length), code)
    };
    let program: Program = postcard::from_bytes(encoded).expect("the compiler encoded this program");
    let options = options(&program);
    Session::new(program, code, options).run()
}

/// # Safety
/// The arguments must be those of C's `main`, and an image as for [`run_image`].
#[unsafe(export_name = "tgn_start")]
unsafe extern "C" fn start(count: c_int, words: *const *const c_char, image: *const Image) -> c_int {
    super::process::prepare();
    // SAFETY: C's `main` gets `count` pointers to strings that end with a zero.
    let word = |index| OsStr::from_bytes(unsafe { CStr::from_ptr(*words.add(index)) }.to_bytes()).to_owned();
    let arguments: Vec<OsString> = (0..count as usize).map(word).collect();
    // SAFETY: the image lies in this executable, which was linked with this runtime.
    unsafe { run_image(image, |program| Options::of_executable(program, arguments)) }.into()
}
