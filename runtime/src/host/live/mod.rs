//! A program that stays running: `--watch` in a terminal, and `--serve` with its live page.
//!
//! Both follow the program's files. The runtime cannot compile, so `tgn jit` hands it a function that does, and an
//! executable one that gives its own code.

mod server;
mod terminal;
mod watcher;

use std::path::PathBuf;

use super::{Options, Session};
use crate::base::fault::{Fault, Outcome};
use crate::base::report::{Reporter, Source};

/// How often a program is run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mode {
    #[default]
    Once,
    Watch,
    /// On this port, or on any that is free if it is 0.
    Serve(u16),
}

/// A session, together with whatever keeps its code in memory.
pub trait Runnable: Send + Sync {
    fn session(&self) -> &Session;
}

impl Runnable for Session {
    fn session(&self) -> &Session {
        self
    }
}

/// A program as it stood when it was last compiled.
#[derive(Default)]
pub struct Build {
    /// Missing if it has errors. It must have been compiled so that its loops can be cancelled.
    pub program: Option<Box<dyn Runnable>>,
    pub source: Source,
    pub diagnostics: Vec<Fault>,
    /// The files whose change calls for a new build.
    pub files: Vec<PathBuf>,
}

impl Build {
    fn session(&self) -> Option<&Session> {
        self.program.as_deref().map(Runnable::session)
    }

    fn reporter(&self) -> Reporter {
        Reporter::new(self.source.clone())
    }
}

/// Runs until it is interrupted, and gives the exit status. `command` is what a user types to start the program.
pub fn run_live(command: Vec<String>, options: &Options, compile: &dyn Fn() -> Build) -> Outcome<u8> {
    if options.files.iter().any(|file| file.as_os_str() == "-") {
        return Err(needs_a_file());
    }
    let watcher = watcher::Watcher::new(compile, options);
    if let Some(session) = watcher.build().session() {
        super::parameters::resolve(&session.program().parameters, options)?;
    }
    match options.mode {
        Mode::Serve(port) => server::serve(port, command, options, watcher),
        Mode::Watch | Mode::Once => terminal::watch(options, watcher),
    }
}

fn needs_a_file() -> Fault {
    Fault::usage("standard input can be read only once, and this program is to run again and again")
        .hint("name its input file on the command line")
}
