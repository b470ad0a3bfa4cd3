//! `--vary`: where a simulation draws a parameter's values from.

use super::{read_number, spelled_number};
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::host::parameters;
use crate::plan::program::{Constant, Domain, Parameter, ParameterKind};
use crate::value::number;
use crate::value::random::Distribution;

const USAGE: &str = "write normal(mean,sd), lognormal(mean,sd), uniform(low,high), triangular(low,mode,high), or a list such as 1,2,5";

/// One `--vary`: a parameter, and what its values are drawn from.
pub struct Variation {
    pub parameter: usize,
    draws: Draws,
}

/// A list to pick from, or a distribution that is cut to the parameter's range.
enum Draws {
    List(Vec<Constant>),
    Curve {
        distribution: Distribution,
        /// Whether the distribution is that of the value's logarithm.
        is_of_log: bool,
        /// The shares of the distribution between which the parameter's range lies.
        shares: [f64; 2],
        ends: [f64; 2],
        is_whole: bool,
    },
}

impl Variation {
    /// Reads `NAME=DISTRIBUTION`. It gives a note too if the parameter's range cuts off some of the distribution.
    pub fn read(known: &[Parameter], text: &str) -> Outcome<(Self, Option<Fault>)> {
        let (name, values) = parameters::split(text, "--vary", "--vary 'price=normal(4,0.5)'")?;
        let index = parameters::find(known, name)?;
        let (parameter, values) = (&known[index], values.trim());
        let call = values.strip_suffix(')').and_then(|call| call.split_once('('));
        let Some((kind, settings)) = call
            .filter(|(kind, _)| !kind.is_empty() && parameter.kind != ParameterKind::Text || is_curve(kind))
        else {
            let items =
                call.filter(|(kind, _)| kind.is_empty()).map_or(values, |(_, items)| items).split(',');
            let list = items.map(|item| {
                parameters::parse(parameter, item.trim())
                    .map_err(|fault| if fault.0.hint.is_some() { fault } else { fault.hint(USAGE) })
            });
            return Ok((Self { parameter: index, draws: Draws::List(list.collect::<Outcome<_>>()?) }, None));
        };
        let (distribution, is_of_log) = read_curve(kind.trim(), settings, values)?;
        let ends = match (&parameter.domain, parameter.kind) {
            (Some(Domain::Choices(_)), _) | (_, ParameterKind::Text | ParameterKind::Truth) => {
                return Err(Fault::usage(format!(
                    "the parameter `{}` cannot take any number",
                    parameter.name
                ))
                .hint("give --vary a list to pick from"));
            }
            (Some(Domain::Range { low, high, .. }), _) => [*low, *high],
            (None, ParameterKind::Whole) => [i32::MIN, i32::MAX].map(f64::from),
            (None, _) => [f64::MIN, f64::MAX],
        };
        let shares = match distribution {
            Distribution::Normal { mean, deviation } if deviation > 0.0 => ends.map(|end| {
                let end = if is_of_log { libm::log(end.max(0.0)) } else { end };
                libm::erfc((mean - end) / deviation / std::f64::consts::SQRT_2) / 2.0
            }),
            _ => {
                let reach = [1e-17, 1.0 - f64::EPSILON]
                    .map(|share| distribution.at(share))
                    .map(|x| if is_of_log { libm::exp(x) } else { x });
                if reach[0] < ends[0] || reach[1] > ends[1] { [0.0; 2] } else { [0.0, 1.0] }
            }
        };
        let (inside, range) = (shares[1] - shares[0], ends.map(spelled_number).join(".."));
        if inside < 0.5 {
            return Err(Fault::usage(format!(
                "{values} gives values outside the range of `{}`, {range}",
                parameter.name
            )));
        }
        let outside = spelled_number(number::round((1.0 - inside) * 100.0, 1));
        let note = (inside < 0.9995).then(|| {
            Fault::new(
                Severity::Note,
                format!(
                    "{outside}% of {values} is outside the range of `{}`, {range}, and is never drawn",
                    parameter.name
                ),
            )
        });
        let draws = Draws::Curve {
            distribution,
            is_of_log,
            shares,
            ends,
            is_whole: parameter.kind == ParameterKind::Whole,
        };
        Ok((Self { parameter: index, draws }, note))
    }

    /// The value for a draw between 0 and 1.
    pub fn value_at(&self, draw: f64) -> Constant {
        match &self.draws {
            Draws::List(values) => values[(draw * values.len() as f64) as usize].clone(),
            Draws::Curve { distribution, is_of_log, shares: [from, to], ends: [low, high], is_whole } => {
                let value = distribution.at((from + (to - from) * draw).min(1.0 - f64::EPSILON / 2.0));
                let value = if *is_of_log { libm::exp(value) } else { value }.clamp(*low, *high);
                Constant::Number(if *is_whole { value.round() } else { value })
            }
        }
    }
}

fn is_curve(kind: &str) -> bool {
    ["normal", "lognormal", "uniform", "triangular"].contains(&kind.trim())
}

/// Reads a call such as `normal(4,0.5)`, and says whether the distribution is that of the value's logarithm.
fn read_curve(kind: &str, settings: &str, whole: &str) -> Outcome<(Distribution, bool)> {
    let distribution =
        match (kind, settings.split(',').map(read_number).collect::<Option<Vec<f64>>>().as_deref()) {
            ("normal" | "lognormal", Some(&[mean, deviation])) => Distribution::Normal { mean, deviation },
            ("uniform", Some(&[low, high])) => Distribution::Uniform { low, high },
            ("triangular", Some(&[low, mode, high])) => Distribution::Triangular { low, mode, high },
            _ => {
                return Err(
                    Fault::usage(format!("{} is not a distribution", quoted(whole.as_bytes()))).hint(USAGE)
                );
            }
        };
    let checked =
        distribution.check().map_err(|fault| Fault::usage(format!("in {whole}, {}", fault.0.message)))?;
    match checked {
        Distribution::Normal { mean, deviation } if kind == "lognormal" && mean + 8.0 * deviation > 700.0 => {
            let fault = Fault::usage(format!("{whole} would give numbers that are too large"));
            Err(fault.hint("as in Excel, its mean and standard deviation are those of the value's logarithm"))
        }
        _ => Ok((checked, kind == "lognormal")),
    }
}
