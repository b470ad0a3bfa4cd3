//! One run of a program, and what it shares with others.
//!
//! ```text
//! Module         the compiled program     lasts as long as the session
//!   Invocation   one command line         its settings, messages, memory budget and cancellation
//!     Run        one scenario             its parameters, sheet, output and heap
//!       Frame    one thread of that       its globals, and where a fault lands
//! ```
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::heap::region;
use super::prints::Prints;
use super::shared_steps::SharedSteps;
use super::sheet::Sheet;
use super::{Frame, InputCache, Module};
use crate::base::fault::{Fault, Outcome, Severity, Span};
use crate::base::report::lock;
use crate::engine::Resources;
use crate::io::input::{ReadOptions, RejectFiles, Spellings};
use crate::io::output::StagedFiles;
use crate::plan::blame::{self, Header};
use crate::plan::program::Constant;
use crate::value::number::Digits;
use crate::value::random;

/// What a command line says that a running program needs to know.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The program's input; standard input if there are none.
    pub files: Vec<PathBuf>,
    pub read: ReadOptions,
    pub digits: Digits,
    /// Whether plans are shown rather than run.
    pub explains: bool,
    pub shows_progress: bool,
    /// Whether the run must go on to its end though nobody reads its output, since any row may matter otherwise.
    pub must_finish: bool,
    /// Picks the random numbers.
    pub seed: u64,
}

/// What the runs of one command line share.
pub struct Invocation {
    pub module: Arc<Module>,
    pub settings: Settings,
    pub resources: Resources,
    /// Present if the input is to be parsed once for many runs, rather than streamed.
    pub inputs: Option<Arc<InputCache>>,
    pub shared: SharedSteps,
    /// The files that have been written, and are not yet in their places.
    pub staged: StagedFiles,
    pub rejects: RejectFiles,
    /// How many heap objects generated code has failed to release, which would be a fault of the compiler's.
    pub leaked: AtomicUsize,
    /// What the clock showed when the program first asked.
    pub clock: OnceLock<i64>,
}

/// The part of a run that all its threads see.
pub struct RunState {
    pub invocation: Arc<Invocation>,
    pub spellings: Spellings,
    pub sources_started: AtomicU32,
    /// What each of the program's reads last opened.
    pub headers: Mutex<BTreeMap<usize, Header>>,
}

/// One execution of the program, with one set of parameters.
pub struct Run {
    pub(super) state: Arc<RunState>,
    pub parameters: Vec<Constant>,
    pub(super) sheet: RefCell<Sheet>,
    pub output: RefCell<Prints>,
    /// The most threads to use, or 0 for as many as there are cores.
    pub(super) threads: usize,
    /// The stream from which all its random numbers come, and how many have been taken from that.
    pub stream: u64,
    draws: Cell<u64>,
}

impl Run {
    pub fn new(
        invocation: &Arc<Invocation>,
        parameters: Vec<Constant>,
        output: Prints,
        threads: usize,
    ) -> Self {
        let (spellings, sources_started, headers) = Default::default();
        let state =
            Arc::new(RunState { invocation: invocation.clone(), spellings, sources_started, headers });
        let (stream, draws) = (invocation.settings.seed, Cell::new(0));
        Self {
            state,
            parameters,
            sheet: RefCell::default(),
            output: RefCell::new(output),
            threads,
            stream,
            draws,
        }
    }

    /// The next random number between 0 and 1.
    pub fn draw(&self) -> f64 {
        random::draw(self.stream, self.draws.replace(self.draws.get() + 1))
    }

    /// A stream of random numbers for the rows of a table.
    pub fn new_stream(&self) -> u64 {
        random::bits(self.stream, self.draws.replace(self.draws.get() + 1))
    }

    /// Runs the program and prints its sheet. Gives the exit status that the program asks for.
    pub fn execute(&self) -> Outcome<u8> {
        let work = || {
            let status = self.run_main(&Frame::new(&self.state, Some(self)));
            self.sheet.take();
            status
        };
        // SAFETY: only the frame and the sheet hold values, and `work` drops both.
        let (status, end) = unsafe { region::run(work) };
        self.state.invocation.note_leaks(&end);
        status.map_err(|fault| self.blame(fault))
    }

    fn blame(&self, fault: Fault) -> Fault {
        let (program, headers) = (&self.state.invocation.module.program, lock(&self.state.headers));
        let fault = blame::unknown_column(fault, program, &Vec::from_iter(headers.values()));
        blame::parameter(fault, program, &self.parameters)
    }

    fn run_main(&self, frame: &Frame) -> Outcome<u8> {
        // SAFETY: `main` is the code of this frame's program, and has no argument.
        let status = match unsafe { frame.enter(frame.module().main, std::ptr::null_mut()) } {
            Err(fault) if fault.severity() == Severity::Done => 0,
            // Only the low byte reaches the shell, and a failure must not turn into a success there.
            outcome => {
                outcome.map(|status| if status % 256 == 0 { u8::from(status != 0) } else { status as u8 })?
            }
        };
        let sheet = self.sheet.take();
        if !sheet.is_blank() {
            self.output.borrow_mut().print_table(frame, &sheet.into_table(), Span::default())?;
        }
        Ok(status)
    }
}

impl Invocation {
    /// The local time, which is the same for every thread and scenario.
    pub fn now(&self) -> i64 {
        *self.clock.get_or_init(crate::base::os::clock::local_time)
    }

    pub(super) fn note_leaks(&self, end: &region::End) {
        if end.leaked > 0 {
            self.leaked.fetch_add(end.leaked, Relaxed);
        }
    }
}
