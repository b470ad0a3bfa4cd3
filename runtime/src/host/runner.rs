//! Carries out one command line: a plain run, `--explain`, or a what-if analysis.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use super::{Mode, Options, parameters, what_if};
use crate::base::fault::{Fault, Outcome};
use crate::base::os::{process, stack};
use crate::base::report::Reporter;
use crate::engine::Context;
use crate::io::output::{Output, Redirection, WriteOptions};
use crate::native::prints::Prints;
use crate::native::{Invocation, Run};
use crate::plan::program::{Constant, Program};

/// The exit status that says a check of `TGN_VERIFY` failed: a fault of tgn's own.
pub const INTERNAL_ERROR: u8 = 70;

/// One invocation, while it runs.
pub(super) struct Runner<'a> {
    pub options: &'a Options,
    pub invocation: Arc<Invocation>,
    redirection: Redirection,
    sources_started: AtomicU32,
    /// What a what-if analysis first found at the start of the row that it takes results from.
    pub result_row: OnceLock<String>,
}

impl<'a> Runner<'a> {
    pub fn new(options: &'a Options, invocation: Arc<Invocation>, redirection: Redirection) -> Self {
        Self {
            options,
            invocation,
            redirection,
            sources_started: AtomicU32::new(0),
            result_row: OnceLock::new(),
        }
    }

    /// Does all that the command line asks for, reports any fault, and gives the exit status.
    pub fn run(&self) -> u8 {
        let outcome = if self.program().recurses { stack::deeply(|| self.run_all()) } else { self.run_all() };
        let status = self.commit_files(outcome).unwrap_or_else(|fault| {
            self.reporter().show(&fault);
            fault.status()
        });
        match self.invocation.leaked.load(Ordering::Relaxed) {
            leaked @ 1.. if process::is_verifying() => {
                self.reporter().print_line(format!("internal error: {leaked} heap values leaked").as_bytes());
                INTERNAL_ERROR
            }
            _ => status,
        }
    }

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

    /// Puts the files that were written in their places, unless a strict run has warned, which makes it fail.
    fn commit_files(&self, outcome: Outcome<u8>) -> Outcome<u8> {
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

    /// Resolves the parameters, opens the output, and runs the program once or for each scenario.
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
