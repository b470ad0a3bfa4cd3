//! A loaded program, which can be run any number of times, also at once.

use std::sync::Arc;

use super::runner::Runner;
use super::{Mode, Options};
use crate::base::cancel::CancellationToken;
use crate::base::memory::MemoryPool;
use crate::base::os::files;
use crate::base::report::{Message, Reporter, lock};
use crate::engine::Resources;
use crate::io::input::ReadOptions;
use crate::io::output::live::{Recorder, Recording};
use crate::io::output::{Buffer, Format, Redirection};
use crate::native::{InputCache, Invocation, Module, Settings};
use crate::plan::program::Program;

/// A loaded program. Its runs share the code and the parsed input, and nothing that they change.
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

    /// Sets up what the runs of one command line share, carries it out, and gives the exit status.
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
            read: ReadOptions {
                is_let_go: options.mode != Mode::Once && files::OPEN_FILES_HINDER_SAVING,
                ..options.read.clone()
            },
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
        Runner::new(options, invocation, redirection).run()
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
