//! The scenarios that `--sweep` and `--scenarios` ask for. They are numbered rather than listed.

use std::path::Path;

use super::{datum_of, spelled, spelled_number};
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::base::{limits, names};
use crate::column::Column;
use crate::engine::{Execute, writable};
use crate::host::parameters;
use crate::host::runner::Runner;
use crate::plan::bind::read_files;
use crate::plan::program::{Constant, Domain, Parameter, ParameterKind, Wanted};
use crate::value::long::{self, Long};
use crate::value::number::{Decimal, Digits, Steps};
use crate::value::{Datum, Stated, Style, decimal, scalar};

/// Every combination of the axes' values, with the last axis varying fastest.
pub struct Scenarios {
    pub axes: Vec<Axis>,
    pub count: usize,
}

/// One `--sweep`, or the rows of a file.
pub struct Axis {
    pub length: usize,
    /// The columns that lead the result.
    pub labels: Vec<(String, Column)>,
    /// Each parameter that it sets, with a value for each step.
    pub settings: Vec<(usize, Vec<Constant>)>,
}

impl Scenarios {
    /// `others` are the parameters that are varied within each scenario.
    pub fn new(runner: &Runner, base: &[Constant], others: &[usize]) -> Outcome<Self> {
        let (asked, known) = (&runner.options.what_if, &runner.program().parameters);
        let listed = asked.scenarios.iter().map(|path| from_file(runner, base, path));
        let axes = listed
            .chain(asked.sweeps.iter().map(|sweep| from_sweep(runner, sweep)))
            .collect::<Outcome<Vec<_>>>()?;
        check_count(axes.iter().map(|axis| axis.length as f64).product())?;
        let scenarios = Self { count: axes.iter().map(|axis| axis.length).product(), axes };
        let varied = [&scenarios.varied(), others].concat();
        match (0..varied.len()).find(|&index| varied[..index].contains(&varied[index])) {
            Some(index) => {
                Err(Fault::usage(format!("the parameter `{}` is varied twice", known[varied[index]].name)))
            }
            None => Ok(scenarios),
        }
    }

    pub fn varied(&self) -> Vec<usize> {
        self.axes.iter().flat_map(|axis| &axis.settings).map(|&(parameter, _)| parameter).collect()
    }

    /// Each axis, and how far along it a scenario is.
    pub fn steps(&self, number: usize) -> impl Iterator<Item = (&Axis, usize)> {
        self.axes.iter().scan(self.count, move |stride, axis| {
            *stride /= axis.length;
            Some((axis, number / *stride % axis.length))
        })
    }

    pub fn parameters(&self, base: &[Constant], number: usize) -> Vec<Constant> {
        let mut values = base.to_vec();
        for (axis, step) in self.steps(number) {
            axis.settings.iter().for_each(|(parameter, series)| values[*parameter] = series[step].clone());
        }
        values
    }
}

fn check_count(count: f64) -> Outcome {
    if count > limits::SCENARIOS as f64 {
        let count = spelled_number(count);
        return Err(Fault::usage(format!("this asks for {count} scenarios, and the limit is a million"))
            .hint("take larger steps"));
    }
    Ok(())
}

/// Whether a comma in a list of numbers seems to stand inside one, as in `45,000` or `0,05`.
fn splits_a_number(values: &str) -> bool {
    let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    let is_padded = |part: &str| part.starts_with('0') && digits(part) > 1;
    let parts: Vec<&str> = values.split(',').collect();
    !is_padded(parts[0])
        && parts.windows(2).any(|pair| is_padded(pair[1]) && (digits(pair[1]) == 3 || pair[0] == "0"))
}

fn from_sweep(runner: &Runner, sweep: &str) -> Outcome<Axis> {
    let (known, digits) = (&runner.program().parameters, runner.options.write.digits);
    let own = parameters::find(known, sweep).ok().and_then(|index| known[index].domain.as_ref());
    let (name, values) = if own.is_some() {
        (sweep, "")
    } else {
        parameters::split(sweep, "--sweep", "--sweep rate=0.01..0.05:0.01")?
    };
    let index = parameters::find(known, name)?;
    let (parameter, mut series) = (&known[index], own.map(whole_domain).transpose()?.unwrap_or_default());
    for part in values.split(',').filter(|_| own.is_none()) {
        match part.split_once("..").filter(|_| parameter.kind != ParameterKind::Text) {
            Some((first, rest)) => series.extend(range(parameter, first, rest, part)?),
            None => series.push(parameters::parse(parameter, part)?),
        }
        check_count(series.len() as f64)?;
    }
    if parameter.kind != ParameterKind::Text && splits_a_number(values) {
        let read: Vec<String> = series.iter().map(spelled).collect();
        let read = names::listed(read.iter().map(String::as_str));
        let warning = Fault::warning(format!("`--sweep {sweep}` is read as the values {read}"));
        runner.reporter().show(
            &warning.hint("a comma separates values; write numbers such as 45000 and 0.05 without one"),
        );
    }
    // Labels that the output would round go in as cells, which it leaves alone.
    let shown = if let Digits::Fixed(decimals) = digits { decimals.into() } else { 6 };
    let is_finer = |value: &Constant| matches!(value, Constant::Number(number) if Decimal::printed(*number).decimals() > shown);
    let texts: Vec<String> =
        if series.iter().any(is_finer) { series.iter().map(spelled).collect() } else { Vec::new() };
    let label = |(step, value)| match (parameter.kind, datum_of(value), texts.get(step)) {
        (ParameterKind::Truth, truth, _) => {
            Datum::Text(if truth == Datum::Number(0.0) { b"false" } else { b"true" })
        }
        (_, _, Some(text)) => {
            Datum::Cell(String::as_bytes(text), Style { stated: Stated::Value, ..Style::default() })
        }
        (_, other, None) => other,
    };
    let labels = vec![(parameter.name.clone(), Column::from_data(series.iter().enumerate().map(label)))];
    Ok(Axis { length: series.len(), labels, settings: vec![(index, series)] })
}

fn range(parameter: &Parameter, first: &str, rest: &str, whole: &str) -> Outcome<Vec<Constant>> {
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let ([first, last], step) = (
        [first, last].map(|text| parameters::parse_number(parameter, text)),
        parameters::parse_step(parameter, step),
    );
    let refuse = |problem: &str| {
        Fault::usage(format!("the range {} {problem}", quoted(whole.as_bytes())))
            .hint("write `first..last:step`, as in `0..1:0.25` or `10..0:-5`")
    };
    let steps = Steps::new(first?, last?, step?).map_err(|_| refuse("has a step of zero"))?;
    check_count(steps.count)?;
    if steps.count == 0.0 {
        return Err(refuse("steps away from its end"));
    }
    let ends = [steps.at(0), steps.at(steps.count as usize - 1)];
    if steps.count > 1.0 && ends.iter().any(|&end| end + (steps.at(1) - steps.at(0)) == end) {
        return Err(refuse("has a step too small for numbers of its size"));
    }
    (0..steps.count as usize)
        .map(|index| parameters::check(parameter, Constant::Number(steps.at(index))))
        .collect()
}

/// A range without a step goes by 1 if that suits it, and otherwise in ten steps.
fn whole_domain(domain: &Domain) -> Outcome<Vec<Constant>> {
    let (low, high, step) = match *domain {
        Domain::Choices(ref choices) => return Ok(choices.clone()),
        Domain::Range { low, high, step } => (low, high, step),
    };
    let is_countable = low.fract() == 0.0 && high.fract() == 0.0 && (2.0..=1000.0).contains(&(high - low));
    let tenth = || decimal::multiply(decimal::add(high, -low), 0.1);
    let steps = Steps::new(low, high, step.unwrap_or_else(|| if is_countable { 1.0 } else { tenth() }))?;
    check_count(steps.count)?;
    Ok((0..steps.count as usize).map(|index| Constant::Number(steps.at(index))).collect())
}

/// A blank cell leaves its parameter as it is.
fn from_file(runner: &Runner, base: &[Constant], path: &Path) -> Outcome<Axis> {
    let options =
        crate::io::input::ReadOptions { decimal: runner.options.read.decimal, ..Default::default() };
    let table = read_files(&[path.to_owned()], &options, &Wanted::default(), runner.reporter())?;
    let rows = writable(table.collect_all(runner.context())?)?;
    check_count(rows.rows as f64)?;
    if rows.rows == 0 {
        return Err(Fault::usage(format!("{} has no scenarios under its header", path.display())));
    }
    let known = &runner.program().parameters;
    let labels: Vec<(String, Column)> =
        table.schema.names().map(str::to_owned).zip(rows.columns.into_iter().flatten()).collect();
    let mut settings = Vec::new();
    for (name, column) in labels.iter().filter(|(name, _)| names::loosely(name) != "scenario") {
        let loosely =
            known.iter().position(|parameter| names::loosely(&parameter.name) == names::loosely(name));
        let index = parameters::find(known, name).or_else(|fault| loosely.ok_or(fault))?;
        let value = |row| {
            setting(&known[index], column.get(row), &base[index])
                .map_err(|fault| fault.in_cell(column.origin(row)))
        };
        settings.push((index, (0..column.rows()).map(value).collect::<Outcome<_>>()?));
    }
    Ok(Axis { length: rows.rows, labels, settings })
}

fn setting(parameter: &Parameter, cell: Datum, otherwise: &Constant) -> Outcome<Constant> {
    let takes_numbers = !matches!(parameter.kind, ParameterKind::Text | ParameterKind::Truth);
    match cell {
        Datum::Empty => Ok(otherwise.clone()),
        _ if takes_numbers && let Some(long) = Long::of(cell) => {
            parameters::parse(parameter, long.spelling())
        }
        _ if takes_numbers && let Some(number) = scalar::number_if_any(cell) => {
            // Written out, a large float would pass for a long number.
            let text = if long::is_in_range(number) { format!("{number:e}") } else { number.to_string() };
            parameters::parse(parameter, &text)
        }
        _ if takes_numbers && let Err(mut fault) = scalar::to_number(cell) => {
            fault.0.severity = Severity::Usage;
            Err(fault)
        }
        _ => parameters::parse(parameter, &scalar::to_string(cell)),
    }
}
