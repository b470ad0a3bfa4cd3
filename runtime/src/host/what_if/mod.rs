//! What-if analysis: one compiled program, run many times with different parameters.
//!
//! Each run has its own frame, sheet and output. They share only the code and the parsed input.

mod passages;
mod roots;
mod scenarios;
mod seek;
mod stacking;
mod sweep;

use std::path::PathBuf;

use crate::base::fault::{Fault, Outcome};
use crate::host::session::Runner;
use crate::io::output::Output;
use crate::native::Run;
use crate::native::prints::{Captured, Prints};
use crate::plan::program::Constant;
use crate::value::{Datum, scalar};

#[derive(Clone, Debug, Default)]
pub struct WhatIf {
    pub sweeps: Vec<String>,
    pub scenarios: Option<PathBuf>,
    pub is_grid: bool,
    /// The values of `--seek` and `--by`.
    pub goal: Option<(String, String)>,
}

impl WhatIf {
    pub fn is_asked(&self) -> bool {
        !self.sweeps.is_empty() || self.scenarios.is_some() || self.is_grid || self.goal.is_some()
    }
}

/// `base` are the parameters' values where no scenario says otherwise.
pub fn run(runner: &Runner, base: &[Constant], output: &mut Output) -> Outcome {
    if runner.program().writes_files {
        return Err(Fault::usage("this program writes files, so its runs would overwrite each other")
            .hint("print the table instead, and save the result with `-o`"));
    }
    match &runner.options.what_if.goal {
        Some((goal, by)) => seek::run(runner, base, goal, by, output),
        None => sweep::run(runner, base, output),
    }
}

/// Runs the program once, and keeps what it prints. An error names the `varied` parameters' values.
fn run_scenario(
    runner: &Runner,
    parameters: Vec<Constant>,
    varied: &[usize],
    threads: usize,
) -> Outcome<Captured> {
    let captured = Captured { is_for_people: runner.options.write.is_for_people(), ..Captured::default() };
    let run = Run::new(&runner.invocation, parameters, Prints::Captured(captured), threads);
    if let Err(fault) = run.execute() {
        let setting = |&index: &usize| {
            format!("{}={}", runner.program().parameters[index].name, spelled(&run.parameters[index]))
        };
        return Err(fault.in_scenario(varied.iter().map(setting).collect::<Vec<_>>().join(", ")));
    }
    match run.output.into_inner() {
        Prints::Captured(captured) => Ok(captured),
        Prints::Written(_) | Prints::Explained(_) => unreachable!("a scenario's output is captured"),
    }
}

fn datum_of(value: &Constant) -> Datum<'_> {
    match value {
        Constant::Number(number) => Datum::Number(*number),
        Constant::Long(digits) => Datum::Cell(digits.as_bytes(), Default::default()),
        Constant::Text(text) => Datum::from_text(text.as_bytes()),
        Constant::List(_) => unreachable!("a parameter is one value"),
    }
}

fn spelled(value: &Constant) -> String {
    scalar::to_string(datum_of(value))
}
