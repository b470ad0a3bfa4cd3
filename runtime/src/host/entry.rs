//! Where a built executable starts.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};

use super::{Options, Session};
use crate::base::os::process;
use crate::native::{Image, Module};

/// The symbol that an executable's generated `main` calls.
pub const START_SYMBOL: &str = "tgn_start";

/// # Safety
/// The arguments must be those of C's `main`, and then the executable's own image.
#[unsafe(export_name = "tgn_start")]
unsafe extern "C" fn start(count: c_int, words: *const *const c_char, image: *const Image) -> c_int {
    process::prepare();
    // SAFETY: promised by the caller; and the image was linked with this runtime.
    let (arguments, module) = unsafe { (process::arguments_of_main(count, words), Module::load(image)) };
    let mut options = Options::of_executable(&module.program, arguments);
    // A strict run shows all of the build's warnings anyway.
    if !options.is_strict {
        options.warnings.splice(..0, module.program.traps.iter().cloned());
    }
    Session::new(module).run(&options).into()
}
