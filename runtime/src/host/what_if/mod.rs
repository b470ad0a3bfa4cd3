//! What-if analysis: one compiled program, run many times with different parameters.
//!
//! Each run has its own frame, sheet and output. They share the code, the parsed input, and the table work that is
//! the same in all of them. An [`Analysis`] answers one scenario, and `sweep` gathers the answers to all.

mod distributions;
mod model;
mod optimise;
mod passages;
mod patience;
mod roots;
mod scenarios;
mod seek;
mod sensitivity;
mod simulate;
mod stacking;
mod sweep;
mod variables;

use std::path::PathBuf;

use self::distributions::Variation;
use self::model::{Answer, Model};
use self::optimise::Optimisation;
use self::seek::Seek;
use self::simulate::Simulation;
use crate::base::fault::{Fault, Outcome};
use crate::host::runner::Runner;
use crate::io::output::{Format, Output};
use crate::plan::program::Constant;
use crate::value::number::{self, Reading};
use crate::value::{Datum, DecimalMark, scalar};

/// The options of a what-if run, as they were typed.
#[derive(Clone, Debug, Default)]
pub struct WhatIf {
    pub sweeps: Vec<String>,
    pub scenarios: Option<PathBuf>,
    pub is_grid: bool,
    pub seek: Option<String>,
    /// A column, and whether it is to be maximised.
    pub objective: Option<(String, bool)>,
    pub by: Vec<String>,
    pub constraints: Vec<String>,
    pub simulate: Option<usize>,
    pub vary: Vec<String>,
    pub lists_runs: bool,
    pub sensitivity: Option<String>,
    /// The name of the row that results are taken from, if not the last.
    pub row: Option<String>,
}

impl WhatIf {
    pub fn draws_chart(&self) -> bool {
        self.simulate.is_some() || self.sensitivity.is_some()
    }

    pub fn check(&self) -> Outcome {
        if self.row.is_some() && self.seek.is_none() && self.objective.is_none() && self.sensitivity.is_none()
        {
            return Err(Fault::usage("--row is for --seek, --maximize, --minimize and --sensitivity")
                .hint("`--rows N` reads the first rows of a file"));
        }
        Ok(())
    }

    pub fn is_asked(&self) -> bool {
        let has_scenarios = !self.sweeps.is_empty() || self.scenarios.is_some() || self.is_grid;
        has_scenarios
            || self.seek.is_some()
            || self.objective.is_some()
            || self.simulate.is_some()
            || self.sensitivity.is_some()
    }
}

/// What is done in each scenario.
enum Analysis {
    Run,
    Seek(Seek),
    Optimise(Optimisation),
    Simulate(Simulation),
    Sensitivity(String),
}

/// Runs the analysis that the command line asks for. `base` are the parameters' values where no scenario says
/// otherwise.
pub fn run(runner: &Runner, base: &[Constant], output: &mut Output) -> Outcome {
    if runner.program().writes_files {
        return Err(Fault::usage("this program writes files, so its runs would overwrite each other")
            .hint("print the table instead, and save the result with `-o`"));
    }
    let (analysis, shared) = (Analysis::read(runner)?, &runner.invocation.shared);
    shared.start_recording();
    let outcome = sweep::run(runner, base, &analysis, output);
    shared.clear();
    outcome
}

impl Analysis {
    /// Checks all of the command line that can be checked without a run.
    fn read(runner: &Runner) -> Outcome<Self> {
        let (asked, known) = (&runner.options.what_if, &runner.program().parameters);
        Ok(if let Some((goal, by)) = asked.seek.as_ref().zip(asked.by.last()) {
            Self::Seek(Seek::read(known, goal, by)?)
        } else if let Some(objective) = &asked.objective {
            Self::Optimise(Optimisation::read(known, objective, &asked.by, &asked.constraints)?)
        } else if let Some(count) = asked.simulate {
            let (variations, notes): (_, Vec<_>) =
                asked.vary.iter().map(|text| Variation::read(known, text)).collect::<Outcome<_>>()?;
            notes.iter().flatten().for_each(|note| runner.reporter().show(note));
            Self::Simulate(Simulation { count, variations, lists_runs: asked.lists_runs })
        } else {
            asked.sensitivity.clone().map_or(Self::Run, Self::Sensitivity)
        })
    }

    /// The parameters whose values it finds.
    fn solved(&self) -> Vec<usize> {
        match self {
            Self::Seek(seek) => vec![seek.variable.parameter],
            Self::Optimise(optimisation) => {
                optimisation.variables.iter().map(|variable| variable.parameter).collect()
            }
            _ => Vec::new(),
        }
    }

    /// All those that it sets.
    fn varied(&self) -> Vec<usize> {
        let Self::Simulate(simulation) = self else { return self.solved() };
        simulation.variations.iter().map(|varied| varied.parameter).collect()
    }

    /// `format` is that of the output, if the analysis may draw a chart of its own there.
    fn answer(&self, model: &Model, format: Option<Format>) -> Outcome<Answer> {
        match self {
            Self::Run => model.answer(Vec::new()),
            Self::Seek(seek) => seek.solve(model),
            Self::Optimise(optimisation) => optimisation.solve(model),
            Self::Simulate(simulation) => simulation.run(model, format),
            Self::Sensitivity(column) => sensitivity::run(model, column, format),
        }
    }
}

/// A number in an option's value. It has a decimal point, whatever the input has.
fn read_number(text: &str) -> Option<f64> {
    match number::read(text.trim().as_bytes(), DecimalMark::Point) {
        Reading::Number(number) => Some(number),
        Reading::Missing | Reading::Invalid => None,
    }
}

fn spelled_number(number: f64) -> String {
    scalar::to_string(Datum::Number(number))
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
