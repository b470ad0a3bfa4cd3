//! `--by`: a parameter that a search may change, and the values that it may take.

use crate::base::fault::{Fault, Outcome, quoted};
use crate::host::parameters;
use crate::plan::program::{Constant, Domain, Parameter, ParameterKind};
use crate::value::decimal;
use crate::value::number::Steps;

/// A parameter that a search changes. A search sees a *coordinate*: the value itself, or for a discrete variable
/// the number of its step or choice.
#[derive(Clone)]
pub struct Variable {
    pub parameter: usize,
    /// The ends of the coordinate. Without a range they are infinite.
    pub low: f64,
    pub high: f64,
    pub values: Values,
}

/// What a variable's coordinate stands for.
#[derive(Clone)]
pub enum Values {
    Any,
    /// From the first value, by the second.
    Steps(f64, f64),
    Choices(Vec<Constant>),
}

impl Variable {
    /// Reads `NAME[=LOW..HIGH[:STEP]]`. Without a range it has the parameter's own, and its step if `takes_own_step`.
    pub fn read(known: &[Parameter], text: &str, takes_own_step: bool) -> Outcome<Variable> {
        let (name, range) = text.split_once('=').map_or((text, None), |(name, range)| (name, Some(range)));
        let index = parameters::find(known, name)?;
        let parameter = &known[index];
        let is_number = matches!(
            (parameter.kind, &parameter.default),
            (ParameterKind::Number | ParameterKind::Exact | ParameterKind::Whole, Constant::Number(_))
        );
        let (low, high, step) = match (range, &parameter.domain) {
            (None, Some(Domain::Choices(choices))) => {
                return Ok(Variable {
                    parameter: index,
                    low: 0.0,
                    high: choices.len() as f64 - 1.0,
                    values: Values::Choices(choices.clone()),
                });
            }
            _ if !is_number => {
                return Err(Fault::usage(format!(
                    "--by needs a parameter that is a number, and `{}` is not",
                    parameter.name
                )));
            }
            (Some(_), Some(Domain::Choices(_))) => {
                let fault = Fault::usage(format!(
                    "the parameter `{}` has choices, and so takes no range",
                    parameter.name
                ));
                return Err(fault.hint(format!("write `--by {}` to try them all", parameter.name)));
            }
            (Some(range), _) => read_range(parameter, range)?,
            (None, Some(Domain::Range { low, high, step })) => (*low, *high, step.filter(|_| takes_own_step)),
            (None, None) => (f64::NEG_INFINITY, f64::INFINITY, None),
        };
        Ok(match step {
            Some(step) => Variable {
                parameter: index,
                low: 0.0,
                high: Steps::new(low, high, step)?.count - 1.0,
                values: Values::Steps(low, step),
            },
            None if parameter.kind == ParameterKind::Whole => {
                Variable { parameter: index, low, high, values: Values::Steps(0.0, 1.0) }
            }
            None => Variable { parameter: index, low, high, values: Values::Any },
        })
    }

    pub fn is_discrete(&self) -> bool {
        !matches!(self.values, Values::Any)
    }

    pub fn value_at(&self, coordinate: f64) -> Constant {
        match &self.values {
            Values::Any => Constant::Number(coordinate),
            Values::Steps(first, step) => {
                Constant::Number(decimal::add(*first, decimal::multiply(coordinate, *step)) + 0.0)
            }
            Values::Choices(choices) => choices[coordinate as usize].clone(),
        }
    }

    /// The coordinate that is nearest to a value.
    pub fn coordinate_of(&self, value: &Constant) -> f64 {
        self.nearest(match (&self.values, value) {
            (Values::Choices(choices), _) => {
                choices.iter().position(|choice| choice == value).unwrap_or(0) as f64
            }
            (Values::Steps(first, step), Constant::Number(number)) => (number - first) / step,
            (_, Constant::Number(number)) => *number,
            _ => 0.0,
        })
    }

    /// The nearest coordinate that it can have.
    pub fn nearest(&self, coordinate: f64) -> f64 {
        if self.is_discrete() { coordinate.round() } else { coordinate }.clamp(self.low, self.high) + 0.0
    }
}

fn read_range(parameter: &Parameter, range: &str) -> Outcome<(f64, f64, Option<f64>)> {
    let refuse = |problem: &str| Fault::usage(format!("{} {problem}", quoted(range.as_bytes())));
    let no_range = || refuse("is not a range from low to high").hint("write it like `--by rate=0..0.2`");
    let (low, rest) = range.split_once("..").ok_or_else(no_range)?;
    let (high, step) = rest.split_once(':').map_or((rest, None), |(high, step)| (high, Some(step)));
    let (low, high) = (parameters::parse_number(parameter, low)?, parameters::parse_number(parameter, high)?);
    match step.map(|step| parameters::parse_step(parameter, step)).transpose()? {
        _ if low >= high => Err(no_range()),
        Some(step) if step <= 0.0 || (high - low) / step > 1e15 => {
            Err(refuse("needs a step above zero, and not too fine").hint("`0..200:1` is the whole numbers"))
        }
        step => Ok((low, high, step)),
    }
}
