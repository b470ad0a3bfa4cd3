//! `--seek column=value --by name`: finds the parameter's value that gives a wanted result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::passages::Passages;
use super::roots::{Failure, Point, Search};
use super::run_scenario;
use super::stacking::Stack;
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::column::Schema;
use crate::engine;
use crate::host::parameters;
use crate::host::session::Runner;
use crate::io::output::Output;
use crate::native::prints::{Captured, Printed};
use crate::plan::program::{Constant, Parameter, ParameterKind};
use crate::value::number::{self, Reading};
use crate::value::{Datum, DecimalMark, scalar};

pub fn run(runner: &Runner, base: &[Constant], goal: &str, by: &str, output: &mut Output) -> Outcome {
    let (column, target) = read_goal(goal)?;
    let (name, bounds) = by.split_once('=').map_or((by, None), |(name, bounds)| (name, Some(bounds)));
    let index = parameters::find(&runner.program().parameters, name)?;
    let (parameter, threads) = (&runner.program().parameters[index], runner.threads());
    let (ParameterKind::Number | ParameterKind::Exact | ParameterKind::Whole, Constant::Number(start)) =
        (parameter.kind, &base[index])
    else {
        return Err(Fault::usage(format!(
            "--by needs a parameter that is a number, and `{}` is not",
            parameter.name
        )));
    };
    let bounds = bounds.map(|bounds| read_bounds(parameter, bounds)).transpose()?;

    let run_with = |x: f64| {
        let mut values = base.to_vec();
        values[index] = Constant::Number(x);
        run_scenario(runner, values, &[index], threads)
    };
    let mut patience = Patience { start: *start, first_run: None, slow: Vec::new() };
    let mut evaluate = |x: f64| {
        let run = if bounds.is_some() { run_with(x) } else { patience.allow(x, run_with) };
        result(&run?, column)
            .map_err(|fault| fault.in_scenario(format!("{}={}", parameter.name, spelled_number(x))))
    };
    let search = Search::new(&mut evaluate, target, parameter.kind == ParameterKind::Whole);
    let solution =
        search.solve(*start, bounds).map_err(|failure| explain(failure, column, target, &parameter.name))?;

    let run = run_with(solution)?;
    run.lines.iter().try_for_each(|line| output.print_line(line))?;
    let mut passages = Passages::default();
    passages.add_run(&run.passages);
    for (place, table) in run.tables.iter().enumerate() {
        passages.print(place, output)?;
        let mut stack = Stack::new(std::iter::once(parameter.name.as_str()));
        stack.add(&[Datum::Number(solution)], table);
        let (schema, rows, look) = stack.finish();
        engine::write_shown(runner.context(), &Arc::new(schema), &rows, look, output)?;
    }
    passages.print(run.tables.len(), output)
}

/// A model that loops up to its parameter would never end if the search went on doubling that. So once a run
/// has taken far longer than the first, whatever lies beyond counts as outside the model.
struct Patience {
    start: f64,
    first_run: Option<Duration>,
    /// How far from the start the slow runs were.
    slow: Vec<f64>,
}

impl Patience {
    fn allow(&mut self, x: f64, run: impl FnOnce(f64) -> Outcome<Captured>) -> Outcome<Captured> {
        if self.slow.iter().any(|slow| (x - self.start) / slow > 1.0) {
            return Err(Fault::error("the runs take too long from here on"));
        }
        let (began, outcome) = (Instant::now(), run(x));
        let first_run = *self.first_run.get_or_insert(began.elapsed());
        self.slow.extend(
            (began.elapsed() > Duration::from_secs(1).max(first_run * 100)).then_some(x - self.start),
        );
        outcome
    }
}

fn read_goal(goal: &str) -> Outcome<(&str, f64)> {
    match goal
        .rsplit_once('=')
        .map(|(column, value)| (column, number::read(value.trim().as_bytes(), DecimalMark::Point)))
    {
        Some((column, Reading::Number(target))) => Ok((column.trim(), target)),
        _ => Err(Fault::usage(format!(
            "--seek needs a column and a number, but got {}",
            quoted(goal.as_bytes())
        ))
        .hint("write it like `--seek profit=0`")),
    }
}

fn read_bounds(parameter: &Parameter, bounds: &str) -> Outcome<(f64, f64)> {
    let refuse = || {
        Fault::usage(format!("{} is not a range from low to high", quoted(bounds.as_bytes())))
            .hint("write it like `--by rate=0..0.2`")
    };
    let (low, high) = bounds.split_once("..").ok_or_else(refuse)?;
    Some((parameters::parse_number(parameter, low)?, parameters::parse_number(parameter, high)?))
        .filter(|(low, high)| low < high)
        .ok_or_else(refuse)
}

/// The column's value in the last row of the last table.
fn result(run: &Captured, column: &str) -> Outcome<f64> {
    let Printed { schema, rows, .. } = run
        .tables
        .last()
        .ok_or_else(|| Fault::error(format!("the program printed no table to find `{column}` in")))?;
    let names: Vec<String> = schema.names().map(str::to_owned).collect();
    let cells = rows.column(Schema::of_file(&names).find_text(column)?);
    let last = rows.rows.checked_sub(1).map_or(Ok(number::EMPTY), |row| scalar::to_number(cells.get(row)))?;
    if number::is_empty(last) {
        Err(Fault::error(format!("`{column}` has no value in the last row")))
    } else {
        Ok(last)
    }
}

fn spelled_number(number: f64) -> String {
    scalar::to_string(Datum::Number(number))
}

fn explain(failure: Failure, column: &str, target: f64, name: &str) -> Fault {
    let at = |point: Point| format!("{} at {name}={}", spelled_number(point.y), spelled_number(point.x));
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
    Fault::new(
        Severity::Error,
        format!("no `{name}` makes `{column}` equal {}: {problem}", spelled_number(target)),
    )
    .hint(hint)
}
