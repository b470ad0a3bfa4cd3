//! `--seek column=value --by name`: finds the parameter's value that gives a wanted result.

use std::time::Duration;

use super::model::{Answer, Model};
use super::patience::Patience;
use super::roots::{Failure, Point, Search};
use super::variables::{Values, Variable};
use super::{read_number, spelled, spelled_number};
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::plan::program::Parameter;

/// A goal seek as the command line asks for it.
pub struct Seek {
    column: String,
    target: f64,
    pub variable: Variable,
}

impl Seek {
    pub fn read(known: &[Parameter], goal: &str, by: &str) -> Outcome<Self> {
        let ((column, target), variable) = (read_goal(goal)?, Variable::read(known, by, false)?);
        if matches!(variable.values, Values::Choices(_)) {
            let name = &known[variable.parameter].name;
            let fault = Fault::usage(format!("--seek needs a range to search, and `{name}` has choices"));
            return Err(fault.hint(format!("`--sweep {name}` tries them all")));
        }
        Ok(Self { column: column.to_owned(), target, variable })
    }

    pub fn solve(&self, model: &Model) -> Outcome<Answer> {
        let variable = &self.variable;
        let (start, bounds) = (
            variable.coordinate_of(&model.base[variable.parameter]),
            variable.high.is_finite().then_some((variable.low, variable.high)),
        );
        let (mut patience, setting) =
            (Patience::new(start), |x: f64| (variable.parameter, variable.value_at(x)));
        let mut evaluate = |x: f64| {
            let run = || model.results(&[setting(x)], &[&self.column]).map(|results| results[0]);
            if bounds.is_some() { run() } else { patience.allow(x, Duration::from_secs(1), run) }
        };
        let solution = Search::new(&mut evaluate, self.target, variable.is_discrete()).solve(start, bounds);
        model.answer(vec![setting(solution.map_err(|failure| self.explain(failure, model))?)])
    }

    fn explain(&self, failure: Failure, model: &Model) -> Fault {
        let (column, target, name) =
            (&self.column, self.target, &model.parameter(self.variable.parameter).name);
        let at = |point: Point| {
            format!("{} at {name}={}", spelled_number(point.y), spelled(&self.variable.value_at(point.x)))
        };
        let (problem, hint) = match failure {
            Failure::Failed(fault) => return fault,
            Failure::Flat(point) => (
                format!("it is {} for every value tried", spelled_number(point.y)),
                format!("check that `{column}` depends on `${name}`"),
            ),
            Failure::Jump(closest, other) => (
                format!("it jumps past that, from {} to {}", at(closest), spelled_number(other.y)),
                "a result that is rounded or counted moves in steps".to_owned(),
            ),
            Failure::NoSolution(closest) => (
                format!("the closest found is {}", at(closest)),
                format!("to look elsewhere, give a range: `--by {name}=LOW..HIGH`"),
            ),
        };
        let fault = Fault::new(
            Severity::Error,
            format!("no `{name}` makes `{column}` equal {}: {problem}", spelled_number(target)),
        );
        model.blame(fault.hint(hint), &[])
    }
}

fn read_goal(goal: &str) -> Outcome<(&str, f64)> {
    match goal.rsplit_once('=').map(|(column, value)| (column, read_number(value))) {
        Some((column, Some(target))) => Ok((column.trim(), target)),
        _ => Err(Fault::usage(format!(
            "--seek needs a column and a number, but got {}",
            quoted(goal.as_bytes())
        ))
        .hint("write it like `--seek profit=0`")),
    }
}
