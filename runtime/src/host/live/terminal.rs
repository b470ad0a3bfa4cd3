//! `--watch`: runs a program in the terminal, and again whenever one of its files is saved.

use super::watcher::{INTERVAL, Watcher};
use super::{Build, needs_a_file};
use crate::base::cancel::CancellationToken;
use crate::base::fault::{Fault, Outcome, Severity};
use crate::base::os::{stack, streams};
use crate::host::Options;

const CLEAR_SCREEN: &[u8] = b"\x1b[H\x1b[2J";

/// Only an interruption or a wrong command line ends it.
pub fn watch(options: &Options, mut watcher: Watcher) -> Outcome<u8> {
    loop {
        let (build, cancellation) = (watcher.build().clone(), CancellationToken::default());
        let program = build.session().map(|session| session.program());
        if program.is_some_and(|program| program.reads_input) && options.files.is_empty() {
            return Err(needs_a_file());
        }
        std::thread::scope(|scope| {
            let run = stack::spawn(scope, false, || run_once(&build, options, &cancellation))?;
            let mut has_ended = false;
            while !(watcher.follow_source() | watcher.follow_data()) {
                if !has_ended && run.is_finished() {
                    has_ended = true;
                    build
                        .reporter()
                        .show(&Fault::new(Severity::Note, "waiting for a file to be saved; Ctrl+C stops"));
                }
                std::thread::sleep(INTERVAL);
            }
            cancellation.cancel();
            Ok(())
        })?;
    }
}

fn run_once(build: &Build, options: &Options, cancellation: &CancellationToken) {
    if streams::errors_can_be_redrawn() {
        streams::write_error(CLEAR_SCREEN);
    }
    // A strict run shows the compiler's warnings itself.
    if !options.is_strict || build.program.is_none() {
        build.reporter().show_all(&build.diagnostics);
    }
    if let Some(session) = build.session() {
        session.run_cancellably(options, cancellation);
    }
}
