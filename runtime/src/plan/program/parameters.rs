//! A program's parameters and constants.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::value::{Datum, scalar};

/// A value of the program that the command line can set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    pub kind: ParameterKind,
    pub default: Constant,
    pub help: String,
    pub domain: Option<Domain>,
}

/// The values that a parameter may have.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Domain {
    /// The step is for sweeps and searches. A value between two steps is in the range too.
    Range {
        low: f64,
        high: f64,
        step: Option<f64>,
    },
    Choices(Vec<Constant>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ParameterKind {
    Number,
    /// A number that may be a long whole one.
    Exact,
    /// A whole number of 32 bits.
    Whole,
    /// Kept as 1 or 0.
    Truth,
    Text,
}

/// A value that is known before the program runs: a literal, or a parameter's value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    Number(f64),
    /// The plain spelling of a long whole number.
    Long(String),
    Text(String),
    List(Vec<Constant>),
}

impl Domain {
    pub fn contains(&self, value: &Constant) -> bool {
        match self {
            Domain::Range { low, high, .. } => {
                matches!(value, Constant::Number(number) if (low..=high).contains(&number))
            }
            Domain::Choices(choices) => choices.contains(value),
        }
    }
}

/// As a program writes it.
impl Display for Domain {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Domain::Range { low, high, step } => {
                write!(to, "{}..{}", Constant::Number(*low), Constant::Number(*high))?;
                step.map_or(Ok(()), |step| write!(to, ":{}", Constant::Number(step)))
            }
            Domain::Choices(choices) => Constant::List(choices.clone()).fmt(to),
        }
    }
}

impl Display for Constant {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Constant::Number(number) => to.write_str(&scalar::to_string(Datum::Number(*number))),
            Constant::Long(digits) => to.write_str(digits),
            Constant::Text(text) => write!(to, "{text:?}"),
            Constant::List(items) => {
                write!(to, "({})", Vec::from_iter(items.iter().map(Constant::to_string)).join(", "))
            }
        }
    }
}
