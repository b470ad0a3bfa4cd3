//! An executable that was started from Windows' desktop, by a double click or by dropping files on it.
//!
//! Its window closes when it ends, so it must not just print and end.

use std::ffi::OsString;

use super::{Mode, Options};
use crate::base::fault::{Fault, Outcome};
use crate::base::os::{process, streams};
use crate::base::report::Reporter;
use crate::plan::program::Program;

/// Whether the desktop started this process. An option says otherwise: a scheduled task has a console to itself too.
pub fn started_this_process(arguments: &[OsString]) -> bool {
    arguments.iter().skip(1).all(|word| !word.as_encoded_bytes().starts_with(b"-"))
        && process::has_console_to_itself()
}

/// Has `run` open the live page, or run a program that writes files once, and keeps the window open if it has something
/// to say.
pub fn start(program: &Program, mut options: Options, run: impl FnOnce(Options) -> Outcome<u8>) -> u8 {
    // A double click starts in the executable's folder, and a drop wherever Windows likes. Both should find the same files.
    if !options.files.is_empty() && options.files.iter().all(|file| file.is_absolute()) {
        process::enter_own_folder();
    }
    options.mode = if program.writes_files { Mode::Once } else { Mode::Serve(0) };
    let status =
        Reporter::conclude(match program.writes_files && program.reads_input && options.files.is_empty() {
            true => {
                Err(Fault::usage("this program needs a file to work on")
                    .hint("drag one onto the program's icon"))
            }
            false => run(options),
        });
    if program.writes_files || status != 0 {
        let outcome = if status == 0 { "Finished" } else { "It did not finish" };
        streams::write_error(format!("\n{outcome}. Press any key to close this window.\n").as_bytes());
        process::wait_for_key();
    }
    status
}
