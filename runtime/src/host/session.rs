//! A loaded program, which can be run any number of times, also at once.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use super::{Mode, Options, parameters, what_if};
use crate::base::cancel::CancellationToken;
use crate::base::fault::{Fault, Outcome};
use crate::base::memory::MemoryPool;
use crate::base::os::{process, stack};
use crate::base::report::{Message, Reporter, lock};
use crate::engine::{Context, Resources};
use crate::io::output::live::{Recorder, Recording};
use crate::io::output::{Buffer, Format, Output, Redirection, WriteOptions};
use crate::native::prints::Prints;
use crate::native::{InputCache, Invocation, Module, Run, Settings};
use crate::plan::program::{Constant, Program};

/// The exit status that says a check of `TGN_VERIFY` failed: a fault of tgn's own.
pub const INTERNAL_ERROR: u8 = 70;

/// Its runs share the code and the parsed input, and nothing that they change.
pub struct Session {
    module: Arc<Module>,
    inputs: Arc<InputCache>,
    /// Knows the source and the input's columns. Each invocation has its own, made from this.
    reporter: Reporter,
}

/// All that an invocation gave.
pub struct Capture {
    pub status: u8,
    /// What would have gone to standard output.
    pub output: Vec<u8>,
    reporter: Arc<Reporter>,
}

/// One invocation, while it runs.
pub(super) struct Runner<'a> {
    pub options: &'a Options,
    pub invocation: Arc<Invocation>,
    redirection: Redirection,
    sources_started: AtomicU32,
    /// What a what-if analysis first found at the start of the row that it takes results from.
    pub result_row: OnceLock<String>,
}

impl Session {
    pub fn new(module: Module) -> Self {
        Self {
            reporter: Reporter::new(module.program.source.clone()),
            module: Arc::new(module),
            inputs: Arc::default(),
        }
    }

    pub fn program(&self) -> &Program {
        &self.module.program
    }

    /// Does all that a command line asks for, on the process's own streams, and gives the exit status.
    pub fn run(&self, options: &Options) -> u8 {
        self.run_cancellably(options, &CancellationToken::default())
    }

    /// As `run`, for a caller that may want to stop it.
    pub(super) fn run_cancellably(&self, options: &Options, cancellation: &CancellationToken) -> u8 {
        self.invoke(
            options,
            Arc::new(self.reporter.fresh().strict(options.is_strict)),
            cancellation.clone(),
            Redirection::None,
        )
    }

    /// As `run`, for a caller that wants the results itself. The input stays parsed for the next call, unless
    /// its file changes. A table job can always be cancelled; the program's own loops can be if it was
    /// compiled for that.
    pub fn capture(&self, options: &Options, cancellation: &CancellationToken) -> Capture {
        let (reporter, buffer) =
            (Arc::new(self.reporter.collector().strict(options.is_strict)), Buffer::default());
        let status =
            self.invoke(options, reporter.clone(), cancellation.clone(), Redirection::Buffer(buffer.clone()));
        let output = std::mem::take(&mut *lock(&buffer));
        Capture { status, output, reporter }
    }

    /// As `capture`, but keeps the report's tables and text as they are.
    pub(super) fn record(&self, options: &Options, cancellation: &CancellationToken) -> (Capture, Recording) {
        let (reporter, recorder) =
            (Arc::new(self.reporter.collector().strict(options.is_strict)), Recorder::default());
        let mut options = options.clone();
        options.write.format = Some(Format::Html);
        let status = self.invoke(
            &options,
            reporter.clone(),
            cancellation.clone(),
            Redirection::Recorder(recorder.clone()),
        );
        (Capture { status, output: Vec::new(), reporter }, std::mem::take(&mut *lock(&recorder)))
    }

    /// Whether a file that its runs have read has changed, since this was last asked.
    pub(super) fn take_input_change(&self) -> bool {
        lock(&self.inputs.asked).take_change()
    }

    pub(super) fn reporter(&self) -> &Reporter {
        &self.reporter
    }

    fn invoke(
        &self,
        options: &Options,
        reporter: Arc<Reporter>,
        cancellation: CancellationToken,
        redirection: Redirection,
    ) -> u8 {
        let (recurses, has_scenarios) =
            (self.program().recurses, options.what_if.is_asked() && !options.explains);
        self.inputs.refresh();
        let settings = Settings {
            files: options.files.clone(),
            read: options.read.clone(),
            digits: options.write.digits,
            explains: options.explains,
            shows_progress: !has_scenarios,
            must_finish: options.is_strict,
            seed: options.seed,
        };
        let invocation = Arc::new(Invocation {
            module: self.module.clone(),
            clock: Default::default(),
            settings,
            resources: Resources {
                reporter,
                memory: MemoryPool::new(options.memory),
                cancellation,
                needs_deep_stacks: recurses,
                has_untyped_cells: has_scenarios.into(),
            },
            inputs: (has_scenarios
                || options.mode != Mode::Once
                || !matches!(redirection, Redirection::None))
            .then(|| self.inputs.clone()),
            shared: Default::default(),
            staged: Default::default(),
            rejects: Default::default(),
            leaked: Default::default(),
        });
        let runner = Runner {
            options,
            invocation,
            redirection,
            sources_started: AtomicU32::new(0),
            result_row: OnceLock::new(),
        };
        let outcome = if recurses { stack::deeply(|| runner.run_all()) } else { runner.run_all() };
        let status = runner.settle(outcome).unwrap_or_else(|fault| {
            runner.reporter().show(&fault);
            fault.status()
        });
        match runner.invocation.leaked.load(Ordering::Relaxed) {
            leaked @ 1.. if process::is_verifying() => {
                runner
                    .reporter()
                    .print_line(format!("internal error: {leaked} heap values leaked").as_bytes());
                INTERNAL_ERROR
            }
            _ => status,
        }
    }
}

impl Capture {
    pub(super) fn reporter(&self) -> &Reporter {
        &self.reporter
    }

    /// The errors, warnings and notes, and the lines that could not go with the output, in order.
    pub fn messages(&self) -> Vec<Message> {
        self.reporter.messages()
    }

    /// Those messages, as standard error would have shown them.
    pub fn rendered_messages(&self) -> String {
        let render = |message: &Message| match message {
            Message::Fault(_, fault) => self.reporter.render(fault, false),
            Message::Line(text) => format!("{}\n", String::from_utf8_lossy(text)),
        };
        self.messages().iter().map(render).collect()
    }
}

impl Runner<'_> {
    pub fn program(&self) -> &Program {
        &self.invocation.module.program
    }

    pub fn reporter(&self) -> &Arc<Reporter> {
        &self.invocation.resources.reporter
    }

    /// The most threads to use, or 0 for as many as there are cores.
    pub fn threads(&self) -> usize {
        self.options.threads.unwrap_or(0)
    }

    /// For the table work that is no one run's.
    pub fn context(&self) -> Context<'_> {
        self.context_with(self.threads())
    }

    pub fn context_with(&self, threads: usize) -> Context<'_> {
        Context::new(&self.invocation.resources, &self.sources_started, threads)
    }

    /// Ends a strict run: it fails if it has warned, and otherwise its files take their places.
    fn settle(&self, outcome: Outcome<u8>) -> Outcome<u8> {
        match (self.reporter().check_warnings(), outcome) {
            (_, Ok(_))
                if matches!(self.options.mode, Mode::Serve(_)) && !self.invocation.rejects.is_empty() =>
            {
                Err(Fault::usage("`rejects` writes a file, which the live page would do at every change")
                    .hint("leave it out, and mend the input"))
            }
            (Ok(()), Ok(0)) if !self.options.explains => self
                .invocation
                .rejects
                .write()
                .and_then(|()| self.invocation.staged.put_in_place())
                .map(|()| 0),
            (Ok(()), outcome) => self.invocation.staged.put_in_place().and(outcome),
            (Err(_), Err(fault)) if fault.status() != 0 => Err(fault),
            (Err(refusal), _) => Err(refusal),
        }
    }

    fn run_all(&self) -> Outcome<u8> {
        let compiled = self.program().warnings.iter().filter(|_| self.options.is_strict);
        compiled.chain(&self.options.warnings).for_each(|warning| self.reporter().show(warning));
        let parameters = parameters::resolve(&self.program().parameters, self.options)?;
        self.reporter().check_warnings()?;
        self.options.what_if.check()?;
        if self.options.explains {
            return self.explain(parameters);
        }
        let write = WriteOptions {
            is_report: self.program().is_report || self.options.what_if.draws_chart(),
            ..self.options.write.clone()
        };
        let mut output = Output::redirected(&write, self.reporter(), &self.redirection)?;
        let status;
        if self.options.what_if.is_asked() {
            output.stop_with_reader(!self.options.is_strict);
            status = what_if::run(self, &parameters, &mut output).map(|()| 0);
        } else {
            let run =
                Run::new(&self.invocation, parameters, Prints::Written(Box::new(output)), self.threads());
            status = run.execute();
            let Prints::Written(written) = run.output.into_inner() else {
                unreachable!("it was made so above")
            };
            output = *written;
        }
        match status {
            Ok(_) => self.invocation.staged.finish(output)?,
            // The first fault is the one to report.
            Err(_) => drop(output.flush()),
        }
        status
    }

    /// Runs the program, but shows the plan of each table that it would print or write. No file is touched.
    fn explain(&self, parameters: Vec<Constant>) -> Outcome<u8> {
        let run = Run::new(&self.invocation, parameters, Prints::Explained(Vec::new()), self.threads());
        let status = run.execute();
        let Prints::Explained(plans) = run.output.into_inner() else { unreachable!("it was made so above") };
        let mut output = Output::redirected(&WriteOptions::default(), self.reporter(), &self.redirection)?;
        match &plans[..] {
            [] if status.is_err() => {}
            [] => output.print_line(b"the program prints and writes no table")?,
            _ => output.print_line(plans.join("\n").trim_end().as_bytes())?,
        }
        output.finish().and(status)
    }
}
