//! Where a built executable starts.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};

use super::{Build, Mode, Options, Session, double_click, run_live};
use crate::base::fault::Outcome;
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
    let is_double_click = double_click::started_this_process(&arguments);
    let options = Options::of_executable(&module.program, arguments);
    // SAFETY: as for the first image.
    let load_cancellable = || unsafe { Module::load(cancellable) };
    let session = Session::new(module);
    let run = |options| run(&session, command, options, &load_cancellable);
    if is_double_click {
        double_click::start(session.program(), options, run)
    } else {
        Reporter::conclude(run(options))
    }
    .into()
}

/// Runs the program once, or for `--watch` and `--serve` keeps running its cancellable code.
fn run(
    session: &Session,
    command: Vec<String>,
    mut options: Options,
    load_cancellable: &dyn Fn() -> Module,
) -> Outcome<u8> {
    // A strict run shows all of the build's warnings anyway.
    let traps = if options.is_strict { Vec::new() } else { session.program().traps.clone() };
    if options.mode == Mode::Once {
        options.warnings.splice(..0, traps);
        return Ok(session.run(&options));
    }
    run_live(command, &options, &|| Build {
        program: Some(Box::new(Session::new(load_cancellable()))),
        source: session.program().source.clone(),
        diagnostics: traps.clone(),
        files: Vec::new(),
    })
}
