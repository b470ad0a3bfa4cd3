//! Where a built executable starts.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};

use super::{Build, Mode, Options, Session, run_live};
use crate::base::os::process;
use crate::base::report::Reporter;
use crate::native::{Image, Module};

/// The symbol that an executable's generated `main` calls.
pub const START_SYMBOL: &str = "tgn_start";

/// # Safety
/// The arguments must be those of C's `main`, and then the executable's own two images: its usual code, and code whose
/// loops can be cancelled.
#[unsafe(export_name = "tgn_start")]
unsafe extern "C" fn start(
    count: c_int,
    words: *const *const c_char,
    image: *const Image,
    cancellable: *const Image,
) -> c_int {
    process::prepare();
    // SAFETY: promised by the caller; and the image was linked with this runtime.
    let (arguments, module) = unsafe { (process::arguments_of_main(count, words), Module::load(image)) };
    let command = Vec::from_iter(arguments.first().map(|name| name.to_string_lossy().into_owned()));
    let mut options = Options::of_executable(&module.program, arguments);
    // A strict run shows all of the build's warnings anyway.
    let traps = if options.is_strict { Vec::new() } else { module.program.traps.clone() };
    if options.mode == Mode::Once {
        options.warnings.splice(..0, traps);
        return Session::new(module).run(&options).into();
    }
    let build = || Build {
        // SAFETY: as for the first image.
        program: Some(Box::new(Session::new(unsafe { Module::load(cancellable) }))),
        source: module.program.source.clone(),
        diagnostics: traps.clone(),
        files: Vec::new(),
    };
    Reporter::conclude(run_live(command, &options, &build)).into()
}
