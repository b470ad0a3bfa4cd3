//! Running a program. A [`Session`] is what all runs in a process share, and holds no program state;
//! a [`Run`] is the state of one.

mod check;
mod entry;
mod help;
mod options;
mod parameters;
mod what_if;

use std::cell::RefCell;
use std::collections::hash_map::{Entry, HashMap};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use crate::base::os::{process, stack};
use crate::native::Frame;
use crate::native::prints::{Captured, Prints};
pub use check::check_columns;
pub use entry::{Code, Image, START_SYMBOL, run_image};
pub use options::Options;

use crate::base::fault::{Outcome, Severity, Span};
use crate::base::origin::Origin;
use crate::base::report::{Reporter, lock};
use crate::engine::{Node, verbs};
use crate::io::input::{ReadOptions, Spellings};
use crate::io::output::Output;
use crate::native::heap::{List, Text, Value, census};
use crate::native::sheet::Sheet;
use crate::plan::program::{Constant, Program};

/// The exit status that says a check of `TGN_VERIFY` failed: a fault of tgn's own.
pub const INTERNAL_ERROR: u8 = 70;

pub struct Session {
    pub program: Program,
    pub code: Code,
    pub options: Options,
    pub reporter: Arc<Reporter>,
    pub spellings: Spellings,
    /// The words of the program's constants, which are immortal.
    pub constants: Vec<u64>,
    sources_started: AtomicU32,
    /// By the program's read, since its columns choose the header, and by their paths and options.
    shared_tables: Mutex<HashMap<String, Arc<Node>>>,
}

pub struct Run {
    pub parameters: Vec<Constant>,
    pub sheet: RefCell<Sheet>,
    pub output: RefCell<Prints>,
    /// The most threads to use, or 0 for as many as there are cores.
    pub threads: usize,
}

impl Run {
    fn new(parameters: Vec<Constant>, output: Prints, threads: usize) -> Self {
        Self { parameters, sheet: RefCell::default(), output: RefCell::new(output), threads }
    }
}

impl Session {
    fn new(program: Program, code: Code, options: Options) -> Self {
        let reporter = Arc::new(Reporter::new(program.source.clone()));
        let constants = program.constants.iter().map(|constant| immortal(constant).word()).collect();
        Self {
            program,
            code,
            options,
            reporter,
            spellings: Spellings::default(),
            constants,
            sources_started: AtomicU32::new(0),
            shared_tables: Mutex::default(),
        }
    }

    /// A number that grows each time rows start to flow, so that rows of several sources can be ordered.
    pub fn next_source(&self) -> u32 {
        self.sources_started.fetch_add(1, Ordering::Relaxed)
    }

    /// Does all that the command line asks for, and gives the exit status.
    fn run(&self) -> u8 {
        if process::is_verifying() {
            census::start();
        }
        let outcome = if self.program.recurses { stack::deeply(|| self.run_all()) } else { self.run_all() };
        match (outcome, census::leaked()) {
            (Ok(status), 0) => status,
            (Ok(_), leaked) => {
                eprintln!("internal error: {leaked} heap values leaked");
                INTERNAL_ERROR
            }
            (Err(fault), _) => {
                self.reporter.show(&fault);
                fault.status()
            }
        }
    }

    fn run_all(&self) -> Outcome<u8> {
        let parameters = parameters::resolve(&self.program.parameters, &self.options)?;
        let mut output = Output::new(&self.options.write, &self.reporter)?;
        let status;
        if self.options.what_if.is_asked() {
            status = what_if::run(self, &parameters, &mut output).map(|()| 0);
        } else {
            let run =
                Run::new(parameters, Prints::Written(Box::new(output)), self.options.threads.unwrap_or(0));
            status = self.execute(&run);
            let Prints::Written(written) = run.output.into_inner() else {
                unreachable!("it was made so above")
            };
            output = *written;
        }
        match status {
            Ok(_) => output.finish()?,
            // The first fault is the one to report.
            Err(_) => drop(output.flush()),
        }
        status
    }

    /// Opens files as a table, for the program's read number `source`. Scenarios share the table, and
    /// so parse it once.
    pub fn read(&self, paths: &[PathBuf], options: &ReadOptions, source: usize) -> Outcome<Arc<Node>> {
        let open = || {
            verbs::read_files(paths, options, &self.program.wanted[source], &self.reporter, &self.spellings)
        };
        if !self.options.what_if.is_asked() {
            return open();
        }
        Ok(match lock(&self.shared_tables).entry(format!("{source} {paths:?} {options:?}")) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => place.insert(verbs::project::remembering(open()?)).clone(),
        })
    }

    /// Runs the program, then prints its sheet.
    fn execute(&self, run: &Run) -> Outcome<u8> {
        let frame = Frame::new(self, Some(run));
        let status = match self.code.run_main(&frame) {
            Err(fault) if fault.severity() == Severity::Done => 0,
            // Only the low byte reaches the shell, and a failure must not turn into a success there.
            outcome => {
                outcome.map(|status| if status % 256 == 0 { u8::from(status != 0) } else { status as u8 })?
            }
        };
        let sheet = run.sheet.take();
        if !sheet.is_blank() {
            run.output.borrow_mut().print_table(frame.context(), &sheet.into_table(), Span::default())?;
        }
        Ok(status)
    }
}

fn immortal(constant: &Constant) -> Value {
    match constant {
        Constant::Number(number) => Value::number(*number),
        Constant::Text(text) if text.is_empty() => Value::EMPTY,
        Constant::Text(text) => Value::immortal(Text::new(text.as_bytes(), None, Origin::UNKNOWN)),
        Constant::List(items) => Value::immortal(List::new(items.iter().map(immortal).collect())),
    }
}
